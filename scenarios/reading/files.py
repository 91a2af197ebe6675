"""Bytes from the disk, with the operating system's complaints as input errors."""

from pathlib import Path

from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.limits import enforce, refuse

TEXT_TABLES = (".csv", ".tsv", ".txt")
DOCUMENTS = (".yaml", ".yml", ".json")
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
ZIP_SIGNATURE = b"PK\x03\x04"
OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"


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


def unreadable(path: Path, error: OSError) -> Exception:
    remedy = "Close it in other programs, and check its permissions." * isinstance(error, PermissionError)
    return refuse(str(path), f"it cannot be read ({error.strerror})", remedy or "Check the path.")
