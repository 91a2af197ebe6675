"""The bundled examples: each is a folder of CSV tables beside this file."""

from pathlib import Path

FOLDER = Path(__file__).parent


def names() -> list[str]:
    return sorted(path.parent.name for path in FOLDER.glob("*/routings.csv"))


def locate(source: str | Path) -> Path:
    """The user's own file if there is one of that name, else the example."""
    path = Path(source)
    return FOLDER / str(source) if not path.exists() and str(source) in names() else path


def description(name: str) -> str:
    """The first comment line of the example's settings."""
    lines = (FOLDER / name / "settings.yaml").read_text(encoding="utf-8").splitlines()
    return next((line.lstrip("# ") for line in lines if line.startswith("#")), "")
