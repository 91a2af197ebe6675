"""Routings as people and ERP systems lay them out -> one row for each step and machine."""

import re
from collections import defaultdict
from collections.abc import Sequence

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.body import filled, rough_number
from cellwright.scenarios.reading.limits import enforce
from cellwright.scenarios.reading.mapping import how_to_map
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.text import fold

_BETWEEN_STEPS = (r"\s*(?:-+>|=>|>|→|➔)\s*", r"\s*[;|]\s*", r"\s*,\s*")
# Names often hold these, so they divide only a column that is headed as a route.
_LOOSELY_BETWEEN = (r"\s+[-\N{EN DASH}]\s+", r"\s+", r"-")
_BETWEEN_ALTERNATIVES = re.compile(r"\s*(?:[,;|/]|\bor\b)\s*")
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


def settle_alternatives(raw: RawTable, stated: bool) -> None:
    """A column headed "Alt" may name other routes, or other machines for single steps. The rows show which.

    `stated`: the user mapped it as the route.
    """
    if "alternative_step" in raw.columns:
        _join_marked_steps(raw, raw.columns.pop("alternative_step"))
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
        raw.headings["alternative_step"] = raw.headings.pop("route")
        del raw.columns["route"]
    elif shapes & {"step", "either"}:
        problem = f"the column {quoted(heading)} could name other routes, or other machines for single steps"
        remedy = f"Add {how_to_map('route', heading)} or {how_to_map('alternative_step', heading)}."
        raise InputError(Fault(problem, remedy, raw.name))


def _join_marked_steps(raw: RawTable, marks: Sequence[Cell]) -> None:
    """An alternative with a step number of its own takes the one that it names, or else the one above."""
    heading, parts = raw.headings["alternative_step"], raw.columns.get("part", [])
    steps = raw.columns.get("step")
    if steps is None:
        if len(set(marks)) > 1:
            remedy = f"Add a step column, or add {how_to_map('ignore', heading)}."
            raise InputError(Fault("alternatives for a step need step numbers", remedy, raw.name))
        return
    usual: dict[Cell, Cell] = {}
    marked = [
        mark not in (usual.setdefault(part, mark), "") for part, mark in zip(parts, marks, strict=False)
    ]
    main = {(parts[row], rough_number(steps[row])) for row, other in enumerate(marked) if not other}
    joined = []
    for row in (row for row, other in enumerate(marked) if other):
        if (parts[row], rough_number(steps[row])) not in main:
            number = rough_number(marks[row])
            names_a_step = usual[parts[row]] in ("", "-") and (parts[row], number) in main and number != 1
            above = next(n for n in range(row - 1, -1, -1) if parts[n] == parts[row])
            steps[row] = marks[row] if names_a_step else steps[above]
            joined += [] if names_a_step else [raw.lines[row]]
    if joined:
        warn(f"routings: by {quoted(heading)}, row {listed(joined)} is an alternative to the step above it.")


def _shape(steps: Sequence[Cell], longest: Sequence[Cell]) -> str:
    if not set(steps) <= set(longest):
        # A route of its own would begin where the others do.
        first, usual = rough_number(steps[0]), [n for n in map(rough_number, longest) if n is not None]
        within = first is not None and usual and min(usual) < first < max(usual) + min(usual)
        return "either" if within and len(steps) < len(longest) else "route"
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
    if "alternative_time" in raw.columns and not (several or others):
        heading = raw.headings["alternative_time"]
        remedy = f"Map it as the alternative_machine, or add {how_to_map('ignore', heading)}."
        raise InputError(Fault(f"no column gives the machine for {quoted(heading)}", remedy, raw.name))
    if not (several or others) or "part" not in raw.columns or not machines:
        return raw
    options = [
        [*several.get(machine, [machine]), *(_listed(others[row], names) if others else ())]
        for row, machine in enumerate(machines)
    ]
    raw.columns.setdefault("step", list(range(1, len(machines) + 1)))
    spread = raw.only([row for row, each in enumerate(options) for _ in each])
    spread.columns["machine"] = [machine for each in options for machine in each]
    if times := raw.columns.get("alternative_time"):
        spread.columns["alternative_time"] = [
            times[row] if n else "" for row, each in enumerate(options) for n in range(len(each))
        ]
        if "time" in raw.measures:
            spread.measures.setdefault("alternative_time", raw.measures["time"])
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
