"""Child processes that exchange pickles with their parent: solvers, workers and the workbook reader.

Each is a fresh Python that runs one script. It imports nothing from the user's folder, never writes to
the parent's stdout, does not see Ctrl-C, and ends when the parent does. `multiprocessing` is not used:
it would import from the current folder, and fix the start method of the caller's program.
"""

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

Inbox = queue.SimpleQueue[tuple["Child", Any]]
"""Who sent what. A child's last message is None."""


class Child:
    """`modules` are those of the caller's that the child needs. Several children may share an `inbox`."""

    def __init__(
        self, script: Path, inbox: Inbox | None = None, modules: Iterable[str] = (), quiet: bool = True
    ) -> None:
        path = os.pathsep.join(library_path(modules))
        apart: dict[str, Any] = {"process_group": 0}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        self._process = subprocess.Popen(
            [sys.executable, "-P", script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            **apart,
        )
        self._inbox = inbox or Inbox()
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        # Pipes block, so threads serve them and the caller only ever waits on a clock.
        threading.Thread(target=self._write, args=(self._process.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: object) -> None:
        self._outbox.put(pickle.dumps(message))

    def receive(self, deadline: float = math.inf) -> Any:
        """The next message, or None if the child has ended. TimeoutError at `deadline`, by perf_counter."""
        while (left := deadline - time.perf_counter()) > 0:
            # In short waits, because Windows lets no Ctrl-C into one.
            with suppress(queue.Empty):
                return self._inbox.get(timeout=min(left, 0.1))[1]
        raise TimeoutError

    def kill(self) -> None:
        """With the programs that it has started."""
        if self.alive:
            with suppress(OSError):
                _kill_tree(self._process.pid)
        self._process.kill()
        self._process.wait()
        self._outbox.put(None)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            for message in iter(self._outbox.get, None):
                pipe.write(message)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with suppress(Exception), pipe:
            while True:
                self._inbox.put((self, pickle.load(pipe)))
        self._inbox.put((self, None))


def library_path(modules: Iterable[str] = ()) -> list[str]:
    """`sys.path` without the current folder and the script's, unless a needed module is installed there."""
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    users = {Path(script).resolve().parent} if script else set()
    with suppress(OSError):  # The current folder may have been deleted.
        users.add(Path.cwd().resolve())
    entries = [Path(entry).resolve() for entry in sys.path if entry and isinstance(entry, str)]
    tops = [sys.modules.get(name.partition(".")[0]) for name in ("cellwright", *modules)]
    files = [Path(file) for top in tops if (file := getattr(top, "__file__", None))]
    homes = {file.parents[file.stem == "__init__"].resolve() for file in files}
    return [str(entry) for entry in entries if entry not in users - homes]


def parent() -> tuple[Callable[[], Any], Callable[[object], None]]:
    """In the child, before anything else: how to receive from the parent, and how to send to it."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Nothing else may use the pipes. On Windows, a library that loads while stdin is being read hangs.
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                messages.put(pickle.load(incoming))
        finally:
            _end()

    def send(message: object) -> None:
        try:
            pickle.dump(message, outgoing)
            outgoing.flush()
        except OSError:
            _end()

    threading.Thread(target=listen, daemon=True).start()
    return messages.get, send


def _end() -> None:
    """The parent is gone, so this process goes too, even in the middle of its work."""
    with suppress(OSError):
        _kill_tree(os.getpid())
    os._exit(0)


def _kill_tree(pid: int) -> None:
    if sys.platform == "win32":
        program = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
        subprocess.run([program, "/F", "/T", "/PID", str(pid)], capture_output=True)
    else:
        os.killpg(pid, signal.SIGKILL)
