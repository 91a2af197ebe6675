"""The bundled examples: each is a folder of CSV tables beside this file."""

import os
from pathlib import Path

FOLDER = Path(__file__).parent


def names() -> list[str]:
    return sorted(path.parent.name for path in FOLDER.glob("*/routings.csv"))


def description(name: str) -> str:
    """The first comment line of the example's settings."""
    lines = (FOLDER / name / "settings.yaml").read_text(encoding="utf-8").splitlines()
    return next((line.lstrip("# ") for line in lines if line.startswith("#")), "")


def locate(source: str | Path) -> Path:
    """The user's own file or folder if there is one of that name, else the example."""
    if str(source) in names() and not Path(source).exists():
        return FOLDER / source
    return Path(os.path.expanduser(source))  # noqa: PTH111 - Path.expanduser raises for an unknown user
