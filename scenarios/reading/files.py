"""Bytes from the disk, with the operating system's complaints as input errors."""

import os
from collections.abc import Sequence
from pathlib import Path

from cellwright.scenarios.errors import Fault, InputError, near_miss
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.limits import enforce, refuse
from cellwright.scenarios.values import quoted

TEXT_TABLES = (".csv", ".tsv", ".txt")
DOCUMENTS = (".yaml", ".yml", ".json")
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
ZIP_SIGNATURE = b"PK\x03\x04"
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"


def existing(source: object, examples: Sequence[str] = ()) -> Path:
    """The path, if there is such a file or folder; else an error with a near miss."""
    if not isinstance(source, str | os.PathLike) or not str(source).strip():
        raise InputError(Fault(f"{quoted(source)} is not a path", "Give a file or a folder."))
    path = Path(source)
    try:
        if path.exists():
            return path
        beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    except OSError as error:
        raise unreadable(path, error) from None
    fallback = f"The bundled examples are {', '.join(examples)}." if examples else "Check the path."
    remedy = near_miss(path.name, [*beside[:1_000], *examples]) or fallback
    raise InputError(Fault(f"there is no file or folder '{source}'", remedy))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    enforce(path.name, len(data), limits.FILE_BYTES, "bytes")
    return data


def files_in(folder: Path) -> list[Path]:
    """Without hidden files, and the lock files that office programs leave."""
    try:
        return sorted(p for p in folder.iterdir() if not p.name.startswith((".", "~")) and not p.is_dir())
    except OSError as error:
        raise unreadable(folder, error) from None


def unreadable(path: Path, error: OSError) -> InputError:
    locked = isinstance(error, PermissionError)
    remedy = "Close it in other programs, and check its permissions." if locked else "Check the path."
    return refuse(str(path), f"it cannot be read ({error.strerror})", remedy)
