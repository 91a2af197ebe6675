"""Atomic writes, with the operating system's complaints as input errors."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path

from cellwright.scenarios.folders import move, replace_files, write_durably
from cellwright.scenarios.folders import reported as reported

StrPath = str | os.PathLike[str]


def write_text(path: StrPath, text: str) -> Path:
    return write_bytes(path, text.encode("utf-8", "backslashreplace"))


def write_bytes(path: StrPath, data: bytes) -> Path:
    """Missing folders are made."""
    path = Path(path)
    with _beside(path) as scratch:
        write_durably(scratch, data)
    return path


def write_folder(path: Path, files: Mapping[str, bytes]) -> Path:
    """A new folder appears with all its files at once. An existing one is kept: a shell may be in it."""
    if path.is_dir():
        replace_files(path, files)
        return path
    with _beside(path) as scratch:
        scratch.mkdir()
        for name, data in files.items():
            write_durably(scratch / name, data)
    return path


@contextlib.contextmanager
def _beside(path: Path) -> Iterator[Path]:
    """A scratch name that takes the place of `path` if all goes well."""
    scratch = path.parent / f".{uuid.uuid4().hex[:12]}.part"
    with reported(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            move(scratch, path)
        finally:
            if scratch.is_dir():
                shutil.rmtree(scratch)
            scratch.unlink(missing_ok=True)
