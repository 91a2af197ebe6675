"""Layouts that save typing: blanks that mean "as above", and matrices."""

import re
from collections.abc import Sequence
from dataclasses import replace

from cellwright.scenarios.errors import warn
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.layout import Body, Unnamed
from cellwright.scenarios.reading.limits import enforce, refuse
from cellwright.scenarios.reading.vocabulary import TOTALS
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.numbers import plain
from cellwright.scenarios.values.periods import is_period_label
from cellwright.scenarios.values.text import fold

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
_AROUND_A_PERIOD = re.compile(r"\(.*?\)|\[.*?\]|qty|quantity|demand|forecast", re.IGNORECASE)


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
    across = [n for n in spare if _period_of(body.headings[n]) is not None]
    if "quantity" in raw.columns:
        if len(across) > 1:
            problem = f"it has both a column {quoted(raw.headings['quantity'])} and periods across"
            raise refuse("demand", problem, "Keep one of the two layouts; a column named Total is ignored.")
        return []
    for n in (n for n in spare if across and across[0] < n < across[-1] and n not in across):
        if any(map(_is_filled, body.columns[n])) and fold(body.headings[n]) not in TOTALS:
            problem = f"the column {quoted(body.headings[n])} stands among the periods, but names none"
            raise refuse("demand", problem, "Head it like 3, Week 3, Mar 2026 or 2026-03-02, or move it.")
    return across


def name_calendar_numbers(raw: RawTable) -> None:
    """Under a heading such as Week, 23 is a week of the year, not the 23rd period. So is 202623."""
    kind = re.search("week|wk|cw|month|quarter", raw.headings.get("period", "").lower())
    if kind:
        numbers = (re.fullmatch(r"((?:19|20)\d\d)?(\d\d?)(?:\.0)?", str(c)) for c in raw.columns["period"])
        raw.columns["period"] = [
            f"{kind[0]} {number[2]} {number[1] or ''}".strip() if number else cell
            for cell, number in zip(raw.columns["period"], numbers, strict=True)
        ]


def unpivot(raw: RawTable, body: Body, across: Sequence[int]) -> RawTable:
    """One row for each filled cell of the matrix, a column at a time."""
    label, value = _MATRICES[raw.name]
    filled = [(row, n) for n in across for row, cell in enumerate(body.columns[n]) if _is_filled(cell)]
    enforce(raw.name, len(filled), limits.ROWS, "rows")
    columns = {name: [cells[row] for row, _ in filled] for name, cells in raw.columns.items()}
    labels = {n: _period_of(body.headings[n]) if label == "period" else body.headings[n] for n in across}
    columns[label] = [labels[n] for _, n in filled]
    columns[value] = [body.columns[n][row] for row, n in filled]
    shown = {n: quoted(body.headings[n])[1:-1] for n in across}
    return replace(
        raw,
        columns=columns,
        lines=[raw.lines[row] for row, _ in filled],
        across=[shown[n] for _, n in filled],
        labels=list(labels.values()) if label == "period" else (),
    )


def _is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or plain(cell) not in ("", "-")


def _period_of(heading: Cell) -> Cell | None:
    """The "Week 3" of "Qty Week 3 (pcs)"; None if the heading names no period."""
    if isinstance(heading, Unnamed):
        return None
    label = _AROUND_A_PERIOD.sub("", heading).strip(" _-") if isinstance(heading, str) else heading
    return label if is_period_label(label) or str(label).removesuffix(".0").isdecimal() else None
