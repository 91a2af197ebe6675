"""Layouts that save typing: blanks that mean "as above", and matrices."""

import re
from collections.abc import Sequence
from dataclasses import replace

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.body import Body, Unnamed, filled, holds_numbers
from cellwright.scenarios.reading.limits import enforce, refuse
from cellwright.scenarios.reading.mapping import how_to_map
from cellwright.scenarios.reading.vocabulary import TOTALS
from cellwright.scenarios.validation.dates import OVERDUE
from cellwright.scenarios.validation.extras import unit_column
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.moments import serial_date
from cellwright.scenarios.values.numbers import plain
from cellwright.scenarios.values.periods import is_period_label
from cellwright.scenarios.values.text import fold

CLOSED = "closed"
"""The column that says whether a row's status leaves it out."""
# Table -> the column that heads a block of rows.
_LEADS = {
    "routings": "part",
    "demand": "part",
    "labour": "part",
    "components": "part",
    "tool_limits": "machine",
    "skills": "worker",
    "distances": "from",
}
# Table -> (the column whose values may be headings, the column whose values then stand under them).
_MATRICES = {"demand": ("period", "quantity"), "distances": ("to", "distance"), "changeovers": ("to", "time")}
_AROUND_A_PERIOD = re.compile(r"\(.*?\)|\[.*?\]|qty|quantity|demand|forecast", re.IGNORECASE)
_SHIFTS = re.compile(r"(\d[.,]?\d?)[ -]?(?:shifts?|schicht(?:en|ig)?)(?: ?(?:/|per|a) ?day)?", re.IGNORECASE)
_DITTO = {'"', "''", '-"-', "\N{DITTO MARK}", "\N{RIGHT DOUBLE QUOTATION MARK}", "ditto", "Ditto", "dto."}
_REPEATED = ("part", "machine", "route", "order", "customer", "worker", "cell", "family")
_BEYOND = re.compile("later|future|beyond|thereafter|rest|später")
_ABLE = re.compile(r"[x✓✔☑√●■•*+y1-5]|[1-5]\.0|yes|true|ok|ja|trained|qualified|certified|expert|100%?")
_NO_MACHINE = (*TOTALS, "shift", "team", "cell", "id", "no", "count", "level", "grade", "dept")
_UNABLE = re.compile(r"[-0n○□✗✘]?|0\.0|no|false|nein|n/a")


def fill_down(raw: RawTable) -> None:
    """A blank part is the one above. An export may also give an order's own fields only on its first line."""
    for cells in (raw.columns[name] for name in _REPEATED if name in raw.columns):
        for index in range(1, 0 if _DITTO.isdisjoint(cells) else len(cells)):
            cells[index] = cells[index - 1] if cells[index] in _DITTO else cells[index]
    leads = raw.columns.get(_LEADS.get(raw.name, ""), [])
    routes, periods = (raw.columns.get(c) if raw.name == "routings" else None for c in ("route", "period"))
    for index in range(1, len(leads) if "" in leads else 0):
        if leads[index] == "":
            leads[index] = leads[index - 1]
            if periods and periods[index] == "" and not (routes and routes[index] != ""):
                periods[index] = periods[index - 1]
    orders = (
        raw.columns.get("order", []) if raw.name == "demand" and raw.headings.get("order") != "order" else []
    )
    shared = [
        raw.columns[c]
        for c in ("order", "customer", "due", "release", "priority", CLOSED)
        if c in raw.columns
    ]
    dues = raw.columns.get("due") or raw.columns.get("customer")
    for index in range(1, len(orders)):
        if orders[index] == "" and dues and dues[index] == "":
            for cells in shared:
                cells[index] = cells[index - 1] if cells[index] == "" else cells[index]


def fill_routes_down(raw: RawTable) -> None:
    """A blank route is that of the row above, within one part."""
    parts, routes = raw.columns.get("part", []), raw.columns.get("route", [])
    for index in range(1, min(len(parts), len(routes))):
        if routes[index] == "" and parts[index] == parts[index - 1]:
            routes[index] = routes[index - 1]


def across_columns(raw: RawTable, body: Body, spare: Sequence[int]) -> list[int]:
    """The columns of a matrix: periods across the demand, or places or families across a from-to chart."""
    named = [n for n in spare if not isinstance(body.headings[n], Unnamed)]
    if raw.name == "skills" and not {"worker", "machine"} <= raw.columns.keys() and spare:
        if raw.columns.keys().isdisjoint(("worker", "machine")):
            _take(raw, "worker", body, spare[0])
            named = [n for n in named if n != spare[0]]
        return [
            n for n in named if _holds_marks(body.columns[n]) and fold(body.headings[n]) not in _NO_MACHINE
        ]
    if (
        raw.name in ("distances", "changeovers")
        and raw.columns.keys().isdisjoint(_MATRICES[raw.name])
        and spare
    ):
        corner = spare[0] if "from" not in raw.columns else None
        if corner is not None:
            _take(raw, "from", body, corner)
        return [n for n in named if n != corner]
    if (
        raw.name != "demand"
        or "period" in raw.columns
        or ("due" in raw.columns and "quantity" in raw.columns)
    ):
        return []
    across = [n for n in spare if _period_of(body.headings[n]) is not None]
    if "quantity" in raw.columns:
        if len(across) > 1:
            problem = f"it has both a column {quoted(raw.headings['quantity'])} and periods across"
            raise refuse("demand", problem, "Keep one of the two layouts; a column named Total is ignored.")
        return []
    overdue = _overdue_columns(raw, body) if across else []
    for n in (n for n in spare if across and across[0] < n and n not in across + overdue):
        heading = body.headings[n]
        inside = n < across[-1] or (_BEYOND.match(fold(heading)) and holds_numbers(body.columns[n]))
        if inside and any(map(_is_filled, body.columns[n])) and fold(heading) not in TOTALS:
            problem = f"the column {quoted(heading)} stands among the periods, but names none"
            remedy = (
                f"Head it like 3, Week 3, Mar 2026 or 2026-03-02, or add {how_to_map('ignore', heading)}."
            )
            raise refuse("demand", problem, remedy)
    return across + overdue


def _overdue_columns(raw: RawTable, body: Body) -> list[int]:
    """Beside periods across, a backlog is demand of its own, not what is open of the rest."""
    overdue = [n for n, heading in enumerate(body.headings) if OVERDUE.fullmatch(fold(heading))]
    for column in ("open_quantity", "delivered"):
        if column in raw.columns and any(raw.columns[column] is body.columns[n] for n in overdue):
            del raw.columns[column], raw.headings[column]
        elif column in raw.columns:
            heading = raw.headings[column]
            problem = f"it has periods across, and it is unclear which of them {quoted(heading)} belongs to"
            raise refuse("demand", problem, f"Head it Past due, or add {how_to_map('ignore', heading)}.")
    return [n for n in overdue if quoted(body.headings[n])[1:-1] not in raw.ignored]


def _take(raw: RawTable, column: str, body: Body, n: int) -> None:
    raw.columns[column], raw.headings[column] = body.columns[n], column


def name_calendar_numbers(raw: RawTable) -> None:
    """Under a heading such as Week, 23 is a week of the year, not the 23rd period. So is 202623."""
    kind = re.search("week|wk|cw|kw|month|quarter", raw.headings.get("period", "").lower())
    if kind:
        numbers = (re.fullmatch(r"((?:19|20)\d\d)?(\d\d?)(?:\.0)?", str(c)) for c in raw.columns["period"])
        raw.columns["period"] = [
            f"{kind[0]} {number[2]} {number[1] or ''}".strip() if number else cell
            for cell, number in zip(raw.columns["period"], numbers, strict=True)
        ]
    if "year" in raw.columns and "period" in raw.columns:
        years = (str(year).removesuffix(".0") for year in raw.columns["year"])
        raw.columns["period"] = [
            f"{cell} {year}" if is_period_label(f"{cell} {year}") and not str(cell).isdigit() else cell
            for cell, year in zip(raw.columns["period"], years, strict=True)
        ]


def take_out_shifts(raw: RawTable) -> None:
    """A capacity of "2 shifts" is a number of shifts, and so is the 2 of "2 shifts" in their own column."""
    name = "shifts" if "shifts" in raw.columns else "capacity"
    cells = raw.columns.get(name, [])
    units = raw.columns.get(unit_column(name)) or [""] * len(cells)
    counts = [_SHIFTS.fullmatch(f"{cell} {unit}".strip()) for cell, unit in zip(cells, units, strict=True)]
    if any(counts):
        pairs = list(zip(cells, counts, strict=True))
        raw.columns[name] = ["" if count else cell for cell, count in pairs]
        raw.columns["shifts"] = [
            count[1] if count else cell if name == "shifts" else "" for cell, count in pairs
        ]
        raw.headings["shifts"] = raw.headings[name]


def spread_skills(raw: RawTable) -> RawTable:
    """Under "Machines", a worker's cell may list several."""
    if not fold(raw.headings.get("machine", "")).endswith("s"):
        return raw
    lists = [re.split(r"\s*[,;]\s*", c) if isinstance(c, str) else [c] for c in raw.columns["machine"]]
    spread = raw.only([row for row, machines in enumerate(lists) for _ in machines])
    spread.columns["machine"] = [machine for machines in lists for machine in machines]
    return spread


def unpivot(raw: RawTable, body: Body, across: Sequence[int]) -> RawTable:
    """One row for each filled cell of the matrix, a column at a time."""
    if raw.name == "skills":
        label, value = "worker" if "machine" in raw.columns else "machine", None
        cells = [(row, n) for n in across for row in _marked(raw, body, n)]
    else:
        label, value = _MATRICES[raw.name]
        cells = [(row, n) for n in across for row, cell in enumerate(body.columns[n]) if _is_filled(cell)]
    enforce(raw.name, len(cells), limits.ROWS, "rows")
    long = raw.only([row for row, _ in cells])
    labels = {n: _period_of(body.headings[n]) if label == "period" else body.headings[n] for n in across}
    periods = [period for period in labels.values() if period is not None] if label == "period" else []
    long.columns[label] = ["past due" if labels[n] is None else labels[n] for _, n in cells]
    if value:
        long.columns[value] = [body.columns[n][row] for row, n in cells]
    shown = {n: quoted(body.headings[n])[1:-1] for n in across}
    return replace(long, across=[shown[n] for _, n in cells], labels=periods)


def _holds_marks(cells: Sequence[Cell]) -> bool:
    """As against a column of names or remarks."""
    values = [str(cell).lower() for cell in filled(cells)]
    return all(len(value) < 3 for value in values) or any(_ABLE.fullmatch(value) for value in values)


def _marked(raw: RawTable, body: Body, n: int) -> list[int]:
    marks = [str(cell).lower().removesuffix("\N{VARIATION SELECTOR-16}") for cell in body.columns[n]]
    for row, mark in enumerate(marks):
        if not (_ABLE.fullmatch(mark) or _UNABLE.fullmatch(mark)):
            heading = body.headings[n]
            problem = f"it is unclear whether {quoted(body.columns[n][row])} means able to run the machine"
            remedy = (
                "Write x or leave it blank. If the column is no machine, add "
                f"{how_to_map('ignore', heading)}."
            )
            raise InputError(Fault(problem, remedy, raw.name, body.lines[row], quoted(heading)[1:-1]))
    return [row for row, mark in enumerate(marks) if _ABLE.fullmatch(mark)]


def _is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or plain(cell) not in ("", "-")


def _period_of(heading: Cell) -> Cell | None:
    """The "Week 3" of "Qty Week 3 (pcs)"; None if the heading names no period."""
    if isinstance(heading, Unnamed):
        return None
    label = _AROUND_A_PERIOD.sub("", heading).strip(" _-") if isinstance(heading, str) else heading
    label = serial_date(label) or label
    return label if is_period_label(label) or str(label).removesuffix(".0").isdecimal() else None
