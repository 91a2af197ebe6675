"""Other machines for a step, however an export marks them -> rows that share the step's number."""

import re
from collections import defaultdict
from collections.abc import Sequence

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.reading.body import filled, rough_number
from cellwright.scenarios.reading.mapping import how_to_map
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.text import fold

_BETWEEN_ALTERNATIVES = re.compile(r"\s*(?:[,;|/]|\bor\b)\s*")
_EITHER = re.compile(r"alt(ernate|ernative)?(no|nr|num|number|id|code)?|variant")


def settle_alternatives(raw: RawTable, stated: bool) -> None:
    """A column headed "Alt" may name other routes, or other machines for single steps. The rows show which.

    `stated`: the user mapped it as the route.
    """
    if "part" not in raw.columns:
        return
    heading = raw.headings.get("route", "")
    if not stated and "alternative_step" not in raw.columns and _EITHER.fullmatch(fold(heading)):
        shapes = _shapes(raw)
        if "step" in shapes and "route" not in shapes:
            raw.rename("route", "alternative_step")
        elif shapes & {"step", "either"}:
            problem = (
                f"the column {quoted(heading)} could name other routes, or other machines for single steps"
            )
            remedy = f"Add {how_to_map('route', heading)} or {how_to_map('alternative_step', heading)}."
            raise InputError(Fault(problem, remedy, raw.name))
    if "alternative_step" in raw.columns:
        _join_marked_steps(raw, raw.columns.pop("alternative_step"))


def _shapes(raw: RawTable) -> set[str]:
    rows: dict[Cell, dict[Cell, list[int]]] = defaultdict(lambda: defaultdict(list))
    label: Cell = ""
    for row, (part, alt) in enumerate(zip(raw.columns["part"], raw.columns["route"], strict=True)):
        # Where a part's first row is blank, a blank is the usual machine. Else it means "as above".
        label = alt if alt != "" or part not in rows or "" in rows[part] else label
        rows[part][label].append(row)
    steps = raw.columns.get("step")
    return {
        _shape(own, max(alts.values(), key=len), steps) for alts in rows.values() for own in alts.values()
    }


def _shape(rows: Sequence[int], longest: Sequence[int], steps: Sequence[Cell] | None) -> str:
    """What the rows of one label are beside the part's longest: the whole, a route, a step, or either."""
    if not steps or all(steps[row] == "" for row in rows):
        if len(rows) == len(longest):
            return "whole"
        return "step" if longest[0] < rows[0] < longest[-1] else "either" if len(rows) == 1 else "route"
    own, usual = [steps[row] for row in rows], [steps[row] for row in longest]
    if not set(own) <= set(usual):
        # A route of its own would begin where the others do.
        first, numbers = rough_number(own[0]), [n for n in map(rough_number, usual) if n is not None]
        within = first is not None and numbers and min(numbers) < first < max(numbers) + min(numbers)
        return "either" if within and len(own) < len(usual) else "route"
    if set(own) == set(usual):
        return "whole"
    return "either" if own[0] == usual[0] and (len(own) > 1 or rows[0] > longest[-1]) else "step"


def _join_marked_steps(raw: RawTable, marks: Sequence[Cell]) -> None:
    """An alternative with a step number of its own takes the one that it names, or else the one above."""
    parts = raw.columns["part"]
    usual: dict[Cell, Cell] = {}
    marked = [mark not in (usual.setdefault(part, mark), "") for part, mark in zip(parts, marks, strict=True)]
    if not any(marked):
        return
    numbered = "step" in raw.columns
    steps = raw.columns.setdefault("step", list(range(1, len(parts) + 1)))
    main = {(parts[row], rough_number(steps[row])) for row, other in enumerate(marked) if not other}
    above: dict[Cell, Cell] = {}
    joined = []
    for row, part in enumerate(parts):
        if marked[row] and (part, rough_number(steps[row])) not in main:
            number = rough_number(marks[row])
            names_a_step = numbered and usual[part] in ("", "-") and (part, number) in main and number != 1
            steps[row] = marks[row] if names_a_step else above[part]
            joined += [] if names_a_step else [raw.lines[row]]
        above[part] = steps[row]
    if joined:
        heading = quoted(raw.headings["alternative_step"])
        warn(f"routings: by {heading}, row {listed(joined)} is an alternative to the step above it.")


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
