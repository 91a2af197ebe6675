"""Layouts that save typing: blanks that mean "as above", and matrices."""

from collections.abc import Sequence
from dataclasses import replace

from cellwright.scenarios.errors import warn
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.layout import Body, Unnamed
from cellwright.scenarios.reading.limits import enforce, refuse
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.numbers import plain
from cellwright.scenarios.values.periods import is_period_label

# Table -> the column that heads a block of rows.
_LEADS = {
    "routings": "part",
    "demand": "part",
    "labour": "part",
    "tool_limits": "machine",
    "skills": "worker",
    "distances": "from",
}
# Table -> (the column whose values may be headings, the column whose values then stand under them).
_MATRICES = {"demand": ("period", "quantity"), "distances": ("to", "distance")}


def fill_down(raw: RawTable) -> None:
    """A blank part is the one above. In routings, so is a blank route of the same part."""
    leads = raw.columns.get(_LEADS.get(raw.name, ""), [])
    routes, periods = (raw.columns.get(c) if raw.name == "routings" else None for c in ("route", "period"))
    for index in range(1, len(leads)):
        continues = leads[index] == ""
        if continues:
            leads[index] = leads[index - 1]
        if periods and continues and periods[index] == "" and not (routes and routes[index] != ""):
            periods[index] = periods[index - 1]
        if routes and routes[index] == "" and leads[index] == leads[index - 1]:
            routes[index] = routes[index - 1]
    due = raw.columns.get("period", []) if raw.name == "demand" else []
    if 0 < due.count("") < len(due):
        blank = [line for line, period in zip(raw.lines, due, strict=True) if period == ""]
        warn(f"demand: a blank period counts as period 1 (row {listed(blank)}).")


def across_columns(raw: RawTable, body: Body, spare: Sequence[int]) -> list[int]:
    """The columns of a matrix: periods across the demand, or places across the distances."""
    if raw.name == "distances" and not raw.columns.keys() & {"to", "distance"} and spare:
        raw.columns.setdefault("from", body.columns[spare[0]])
        raw.headings.setdefault("from", "from")
        others = (n for n in spare if body.columns[n] is not raw.columns["from"])
        return [n for n in others if not isinstance(body.headings[n], Unnamed)]
    if raw.name != "demand" or "period" in raw.columns:
        return []
    across = [n for n in spare if _names_a_period(body.headings[n])]
    if "quantity" not in raw.columns:
        return across
    if len(across) > 1:
        problem = f"it has both a column {quoted(raw.headings['quantity'])} and periods across"
        raise refuse("demand", problem, "Keep one of the two layouts; a column named Total is ignored.")
    return []


def unpivot(raw: RawTable, body: Body, across: Sequence[int]) -> RawTable:
    """One row for each filled cell of the matrix, a column at a time."""
    label, value = _MATRICES[raw.name]
    filled = [(row, n) for n in across for row, cell in enumerate(body.columns[n]) if _is_filled(cell)]
    enforce(raw.name, len(filled), limits.ROWS, "rows")
    columns = {name: [cells[row] for row, _ in filled] for name, cells in raw.columns.items()}
    columns[label] = [body.headings[n] for _, n in filled]
    columns[value] = [body.columns[n][row] for row, n in filled]
    shown = {n: quoted(body.headings[n])[1:-1] for n in across}
    return replace(
        raw,
        columns=columns,
        lines=[raw.lines[row] for row, _ in filled],
        across=[shown[n] for _, n in filled],
        labels=[body.headings[n] for n in across] if label == "period" else (),
    )


def _is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or plain(cell) not in ("", "-")


def _names_a_period(heading: Cell) -> bool:
    if isinstance(heading, Unnamed):
        return False
    return is_period_label(heading) or str(heading).removesuffix(".0").isdecimal()
