"""HiGHS runs in a child process, because it can overrun its time limit and it swallows Ctrl-C.

A child can be killed at any moment, and it has already reported its best solution and bound.
"""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import IO, Any

Message = dict[str, Any]
_idle: list["Child"] = []


class Child:
    def __init__(self) -> None:
        script = Path(__file__).with_name("worker.py")
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(_library_path()),
            "OPENBLAS_NUM_THREADS": "1",
        }
        pipe, mute = subprocess.PIPE, subprocess.DEVNULL
        self._process = subprocess.Popen(
            [sys.executable, "-P", script], stdin=pipe, stdout=pipe, stderr=mute, env=environment
        )
        self._jobs: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._reports: queue.SimpleQueue[Message] = queue.SimpleQueue()
        # Pipes block, so threads serve them and the caller only ever waits on a clock.
        threading.Thread(target=self._write, args=(self._process.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def run(self, job: Message, seconds: float) -> Message:
        """All that the child has reported when it finishes, or when it is killed after `seconds`."""
        deadline = time.perf_counter() + seconds
        news: Message = {}
        try:
            self._jobs.put(job)
            while "status" not in news and (left := deadline - time.perf_counter()) > 0:
                with contextlib.suppress(queue.Empty):
                    news |= self._reports.get(timeout=min(left, 0.1))
        finally:
            if "status" not in news:
                self.kill()
        return {"status": "stopped"} | news

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._jobs.put(None)

    def _write(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            for job in iter(self._jobs.get, None):
                pickle.dump(job, pipe)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
            while True:
                self._reports.put(pickle.load(pipe))
        self._reports.put({"status": "its process ended unexpectedly"})


def _library_path() -> list[str]:
    """Where the child finds what this process found, without the user's own scripts."""
    return [
        entry for entry in sys.path if (Path(entry) / "highspy").is_dir() or (Path(entry) / "numpy").is_dir()
    ]


def hire() -> Child:
    """An idle child if there is one, since a new one takes a tenth of a second to start."""
    with contextlib.suppress(IndexError):
        while not (child := _idle.pop()).alive:
            child.kill()
        return child
    return Child()


def release(child: Child) -> None:
    _idle.append(child)


@atexit.register
def _dismiss_all() -> None:
    while _idle:
        _idle.pop().kill()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
