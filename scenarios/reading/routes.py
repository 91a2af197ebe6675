"""Routings as people and ERP systems lay them out -> one row for each step and machine."""

import re
from collections import defaultdict
from collections.abc import Sequence

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.body import filled, rough_number
from cellwright.scenarios.reading.limits import enforce
from cellwright.scenarios.reading.mapping import how_to_map
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.text import fold

_BETWEEN_STEPS = (r"\s*(?:-+>|=>|>|→|➔)\s*", r"\s*[;|]\s*", r"\s*,\s*")
# Names often hold these, so they divide only a column that is headed as a route.
_LOOSELY_BETWEEN = (r"\s+[-\N{EN DASH}]\s+", r"\s+", r"-")
_BETWEEN_ALTERNATIVES = re.compile(r"\s*(?:[,;|/]|\bor\b)\s*")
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
    routes = [re.split(between, str(cell).strip("()[]{} ")) for cell in cells]
    timed = raw.columns.get("time", [""] * len(cells))
    listed = any(
        rough_number(time) is None and len(_each(time, len(route))) > 1
        for route, time in zip(routes, timed, strict=True)
    )
    if not (headed or listed or ("time" not in raw.columns and len(set(raw.columns["part"])) == len(cells))):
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
    if "route" not in spread.columns and len(set(raw.columns["part"])) < len(cells):
        counts: dict[Cell, int] = defaultdict(int)
        spread.columns["route"] = []
        for part, route in zip(raw.columns["part"], routes, strict=True):
            counts[part] += 1
            spread.columns["route"] += [counts[part]] * len(route)
    return spread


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


def settle_alternatives(raw: RawTable, stated: bool) -> None:
    """A column headed "Alt" may name other routes, or other machines for single steps. The rows show which.

    `stated`: the user mapped it as the route.
    """
    if raw.columns.pop("alternative_step", None) is not None and "step" not in raw.columns:
        raise InputError(Fault("alternatives for a step need step numbers", "Add a step column.", raw.name))
    heading = raw.headings.get("route", "")
    if stated or "step" not in raw.columns or "route" not in raw.columns or "part" not in raw.columns:
        return
    if not re.fullmatch(r"alt(ernate|ernative)?(no|nr|num|number|id|code)?|variant", fold(heading)):
        return
    steps: dict[Cell, dict[Cell, list[Cell]]] = defaultdict(lambda: defaultdict(list))
    label: Cell = ""
    for part, alt, step in zip(*(raw.columns[name] for name in ("part", "route", "step")), strict=True):
        # Where a part's first row is blank, a blank is the usual machine. Else it means "as above".
        label = alt if alt != "" or part not in steps or "" in steps[part] else label
        steps[part][label].append(step)
    shapes = {
        _shape(other, max(routes.values(), key=len)) for routes in steps.values() for other in routes.values()
    }
    if "step" in shapes and "route" not in shapes:
        del raw.columns["route"]
        raw.headings["alternative_step"] = raw.headings.pop("route")
    elif shapes & {"step", "either"}:
        problem = f"the column {quoted(heading)} could name other routes, or other machines for single steps"
        remedy = f"Add {how_to_map('route', heading)} or {how_to_map('alternative_step', heading)}."
        raise InputError(Fault(problem, remedy, raw.name))


def _shape(steps: Sequence[Cell], longest: Sequence[Cell]) -> str:
    if not set(steps) <= set(longest):
        return "route"
    if set(steps) == set(longest):
        return "whole"
    return "either" if len(steps) > 1 and steps[0] == longest[0] else "step"


def spread_alternatives(raw: RawTable) -> RawTable:
    """Other machines for a step, in a column of their own or as "M1 or M2", get a row each."""
    machines, others = raw.columns.get("machine", []), raw.columns.pop("alternative_machine", None)
    names = set(machines)
    several = {
        cell: pieces
        for cell in names
        if isinstance(cell, str) and " or " in cell and all(pieces := _BETWEEN_ALTERNATIVES.split(cell))
    }
    if not (several or others) or "part" not in raw.columns or not machines:
        return raw
    options = [
        [*several.get(machine, [machine]), *(_listed(others[row], names) if others else ())]
        for row, machine in enumerate(machines)
    ]
    raw.columns.setdefault("step", list(range(1, len(machines) + 1)))
    spread = raw.only([row for row, each in enumerate(options) for _ in each])
    spread.columns["machine"] = [machine for each in options for machine in each]
    return spread


def _listed(cell: Cell, names: set[Cell]) -> list[Cell]:
    whole = cell in names or not isinstance(cell, str)
    return filled([cell] if whole else _BETWEEN_ALTERNATIVES.split(cell))


def drop_idle_sequence(raw: RawTable) -> None:
    """Odoo gives every operation the same "Sequence" until someone reorders them."""
    steps = raw.columns.get("step", [])
    repeats = len(set(raw.columns.get("part", ()))) < len(steps)
    idle = len(set(steps)) == 1 and repeats and "alternative_step" not in raw.headings
    if idle and fold(raw.headings.get("step", "")).endswith("sequence") and not raw.is_own("step"):
        warn(f"routings: every row has the same {quoted(raw.headings.pop('step'))}, so row order is used.")
        del raw.columns["step"]
