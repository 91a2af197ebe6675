"""Routings as people and ERP systems lay them out -> one row for each step and machine."""

import re
from collections import defaultdict
from collections.abc import Sequence

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.body import rough_number
from cellwright.scenarios.reading.limits import enforce
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.text import fold

_BETWEEN_STEPS = (r"\s*(?:-+>|=>|>|→|➔)\s*", r"\s*[;|]\s*", r"\s*,\s*")
# Names often hold these, so they divide only a column that is headed as a route.
_LOOSELY_BETWEEN = (r"\s+[-\N{EN DASH}]\s+", r"\s+", r"-")
_WITH_ITS_TIME = re.compile(r"(.+?) ?[(:=] ?(\d[\d.,]* ?[a-z]*)\)?")
_TIMES = ("time", "setup", "lot_time", "attended", "wait")


def spread_routes(raw: RawTable) -> RawTable:
    """A route in one cell ("1,4,8,9" or "Saw > Mill") becomes a row for each step."""
    column = next((name for name in ("machine", "route", "step") if name in raw.columns), None)
    if column is None or "part" not in raw.columns or (column == "machine" and "step" in raw.columns):
        return raw
    cells = raw.columns[column]
    headed = column != "machine" or re.search("route|routing|seq|s$", fold(raw.headings[column]))
    between = _separator(cells, _BETWEEN_STEPS + (_LOOSELY_BETWEEN if column != "machine" else ()))
    if between is None:
        return raw
    routes = [re.split(between, _unbracketed(cell)) for cell in cells]
    timed = raw.columns.get("time", [""] * len(cells))
    lists_times = any(
        rough_number(time) is None and len(_each(time, len(route))) > 1
        for route, time in zip(routes, timed, strict=True)
    )
    if not (
        headed or lists_times or ("time" not in raw.columns and len(set(raw.columns["part"])) == len(cells))
    ):
        return raw
    enforce(raw.name, sum(map(len, routes)), limits.ROWS, "rows")
    spread = raw.only([row for row, route in enumerate(routes) for _ in route])
    del spread.columns[column]
    spread.columns["machine"] = [machine for route in routes for machine in route]
    spread.headings["machine"] = spread.headings.pop(column)
    for name in set(_TIMES) & raw.columns.keys():
        spread.columns[name] = [
            time for row, route in enumerate(routes) for time in _times(raw, name, row, route)
        ]
    pairs = [_WITH_ITS_TIME.fullmatch(machine) for machine in spread.columns["machine"]]
    if "time" not in raw.columns and all(pairs):
        spread.columns["machine"], spread.columns["time"] = ([p[n] for p in pairs if p] for n in (1, 2))
        spread.headings["time"] = spread.headings["machine"]
    if "route" not in spread.columns and len(set(raw.columns["part"])) < len(cells):
        counts: dict[Cell, int] = defaultdict(int)
        spread.columns["route"] = []
        for part, route in zip(raw.columns["part"], routes, strict=True):
            counts[part] += 1
            spread.columns["route"] += [counts[part]] * len(route)
    return spread


def _unbracketed(cell: Cell) -> str:
    text = str(cell).strip()
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]", "{}") else text


def _separator(cells: Sequence[Cell], patterns: Sequence[str]) -> str | None:
    text = "\n".join(cell for cell in set(cells) if isinstance(cell, str))
    return next((p for p in patterns if any(re.search(p, line) for line in text.split("\n"))), None)


def _each(cell: Cell, steps: int) -> list[Cell]:
    splits = (re.split(pattern, str(cell).strip("()[]{} ")) for pattern in _BETWEEN_STEPS + _LOOSELY_BETWEEN)
    return next((list(times) for times in splits if len(times) == steps > 1), [cell])


def _times(raw: RawTable, column: str, row: int, route: Sequence[str]) -> list[Cell]:
    cell = raw.columns[column][row]
    times = _each(cell, len(route))
    if len(times) == len(route) or cell == "" or rough_number(cell) == 0:
        return times if len(times) == len(route) else times * len(route)
    problem = f"the route has {len(route)} steps, but {quoted(cell)} does not give a time for each"
    raise InputError(Fault(problem, "List them in order, as in 2; 6; 3.", raw.name, *raw.place(row, column)))


def drop_idle_sequence(raw: RawTable) -> None:
    """Odoo gives every operation the same "Sequence" until someone reorders them."""
    steps = raw.columns.get("step", [])
    repeats = len(set(raw.columns.get("part", ()))) < len(steps)
    idle = len(set(steps)) == 1 and repeats and "alternative_step" not in raw.headings
    if idle and fold(raw.headings.get("step", "")).endswith("sequence") and not raw.is_own("step"):
        warn(f"routings: every row has the same {quoted(raw.headings.pop('step'))}, so row order is used.")
        del raw.columns["step"]
