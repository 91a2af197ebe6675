"""A folder that one run at a time may write in, and whose files are replaced together or not at all.

The folder itself stays, as it may hold the user's own files, or a shell. New files are written to
`.replacing/new`; the old ones move to `.replacing/old`; `new` is renamed `ready`; its files move in.
So old and new files are never side by side, and that one rename tells whoever comes after a kill
whether to bring the old ones back or the rest of the new ones in.
"""

import errno
import os
import shutil
import stat
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from cellwright.scenarios.errors import Fault, InputError

LOCK_FILE, STAGING = ".cellwright.lock", ".replacing"
RETRY_SECONDS = (0.05, 0.2, 0.5, 1.0) if os.name == "nt" else ()
"""On Windows a virus scanner or a sync client holds a fresh file for a moment, and then it cannot move."""
WRITER_SECONDS = 10
"""How long a reader waits for a replacement that is under way."""


@contextmanager
def reported(path: Path) -> Iterator[None]:
    """The operating system's complaint about writing, as an input error."""
    try:
        yield
    except OSError as error:
        remedy = "Choose another place."
        if isinstance(error, PermissionError):
            remedy = "Close it in other programs, or choose another place."
        elif error.errno in (errno.ENOSPC, errno.EDQUOT):
            remedy = "Free some space, or choose another place."
        raise InputError(Fault(f"cannot write '{path}' ({error.strerror or error})", remedy)) from None


@contextmanager
def locked(folder: Path, wait: float = 0) -> Iterator[None]:
    """Keep other processes and threads out. The system frees the lock of a process that is killed.

    A folder that is made for the purpose goes again if it stays empty.
    """
    import filelock

    with ExitStack() as undo:
        with reported(folder):
            folder = folder.resolve()
            missing = list(takewhile(lambda place: not place.exists(), (folder, *folder.parents)))
            undo.callback(_remove_if_empty, missing)
            folder.mkdir(parents=True, exist_ok=True)
            lock = filelock.FileLock(folder / LOCK_FILE, is_singleton=True)
            try:
                undo.enter_context(lock.acquire(timeout=wait))
            except filelock.Timeout:
                remedy = "Wait until it ends, or choose another folder."
                raise InputError(Fault(f"another run is writing in '{folder}'", remedy)) from None
            if lock.lock_counter == 1:
                undo.callback(_remove_lock_file, folder)
                _recover(folder)
        yield


def settle(folder: Path) -> None:
    """Before reading: finish or undo a replacement that was cut off."""
    if os.path.isdir(folder / STAGING):  # noqa: PTH112 (this form never raises)
        with locked(folder, WRITER_SECONDS):
            pass


def replace_files(folder: Path, files: Mapping[str, bytes], stale: Iterable[str] = ()) -> list[Path]:
    """Write `files` (name -> content) and remove the `stale` ones. Other files are left alone."""
    new, old, ready = _stages(folder)
    with locked(folder), reported(folder):
        try:
            new.mkdir(parents=True)
            old.mkdir()
            for name, data in files.items():
                with reported(folder / name):
                    write_durably(new / name, data)
            for name in dict.fromkeys((*files, *stale)):
                with reported(folder / name):
                    if (folder / name).is_dir() and name in files:
                        raise IsADirectoryError(errno.EISDIR, "it is a folder")
                    if (folder / name).is_file():
                        # On Windows this is the step that fails for a file that is open in Excel.
                        move(folder / name, old / name)
            move(new, ready)
            _move_all(ready, folder)
        except BaseException:
            with suppress(OSError):
                _undo(folder, files)
            raise
        with suppress(OSError):
            _discard(folder / STAGING)
    return [folder / name for name in files]


def write_durably(path: Path, data: bytes) -> None:
    """A full disk or network share may say so only when the data is flushed."""
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def move(source: Path, target: Path) -> None:
    for pause in RETRY_SECONDS:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _stages(folder: Path) -> tuple[Path, Path, Path]:
    return folder / STAGING / "new", folder / STAGING / "old", folder / STAGING / "ready"


def _undo(folder: Path, names: Iterable[str]) -> None:
    new, _, ready = _stages(folder)
    if ready.exists():
        for name in names:
            if not (ready / name).exists():
                move(folder / name, ready / name)
        move(ready, new)
    _recover(folder)


def _recover(folder: Path) -> None:
    new, old, ready = _stages(folder)
    if ready.exists():
        _move_all(ready, folder)
    elif new.exists() and old.exists():
        _move_all(old, folder)
    if (folder / STAGING).exists():
        _discard(folder / STAGING)


def _discard(staging: Path) -> None:
    if os.name == "nt":  # It will not delete a read-only file.
        for path in staging.glob("*/*"):
            path.chmod(stat.S_IWRITE)
    shutil.rmtree(staging)


def _move_all(source: Path, folder: Path) -> None:
    for path in sorted(source.iterdir()):
        move(path, folder / path.name)


def _remove_lock_file(folder: Path) -> None:
    """While it is still held, which the library allows for. On Windows the library removes it afterwards."""
    with suppress(OSError):
        (folder / LOCK_FILE).unlink()


def _remove_if_empty(folders: Iterable[Path]) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()
