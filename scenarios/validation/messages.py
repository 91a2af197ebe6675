"""The schema's complaints, in the user's terms."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from cellwright.scenarios.errors import near_miss
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.text import fold

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

MISSING = Unreadable("the value is missing", "Fill it in, or delete the row.")


def explained(error: "ErrorDetails", cell: Cell) -> Unreadable:
    """`cell` is the value as the user wrote it."""
    kind, limits, value = error["type"], error.get("ctx", {}), error["input"]
    if kind == "missing":
        return MISSING
    if kind in ("greater_than", "greater_than_equal"):
        need = f"more than {limits['gt']:g}" if "gt" in limits else f"{limits['ge']:g} or more"
        return Unreadable(
            f"{quoted(cell)} is {'negative' if value < 0 else 'too small'}", f"It must be {need}."
        )
    if kind in ("less_than", "less_than_equal"):
        most = limits["le"] if "le" in limits else limits["lt"] - 1
        most = int(most) if most >= 1 else most
        hint = " Write a share as 0.05 or 5%." if most <= 1 else ""
        return Unreadable(f"{quoted(cell)} is too large", f"The limit is {most:,}.{hint}")
    if kind == "value_error":
        problem, _, remedy = str(limits["error"]).partition(". ")
        return Unreadable(problem, remedy and f"{remedy}.")
    if kind == "extra_forbidden":
        return Unreadable("this field is unknown", "Delete it, or mend its name.")
    return Unreadable(f"{quoted(cell)} cannot be used", f"{error['msg']}.")


def suggestion(name: str, known: Collection[str]) -> str:
    """A near miss for a name, which also knows what spreadsheets do to 007 and 1.0."""
    twin = next((other for other in known if _bare(other) == _bare(name)), None)
    if twin is None:
        return near_miss(name, known)
    hint = " Format the column as text to keep such names as typed." if _bare(name).isdigit() else ""
    return f"Did you mean '{twin}'?{hint}"


def _bare(name: str) -> str:
    return fold(name.removesuffix(".0")).lstrip("0") or name
