"""Checks of each table against itself."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from operator import attrgetter
from typing import Any

from cellwright.scenarios.errors import Fault
from cellwright.scenarios.schema.tables import TABLES, Row, columns
from cellwright.scenarios.validation.draft import Draft
from cellwright.scenarios.values import quoted

_RANGES = {
    "machines": ("min_workers", "max_workers"),
    "cells": ("min_machines", "max_machines"),
    "workers": ("min_machines", "max_machines"),
}
_FOR_DUPLICATES = {
    "routings": "Rows that share a step are alternatives, so each needs another machine. Else renumber it.",
}
# Order lines and lots on the floor add up, and closures may overlap.
_MAY_REPEAT = ("demand", "wip", "closures")


def check_rows(draft: Draft) -> None:
    for name, table in TABLES.items():
        if name not in _MAY_REPEAT:
            _keys_are_unique(draft, name, table)
        if table.BY_PERIOD:
            _period_rows_agree(draft, name, table)
    _steps_are_numbered_throughout(draft)
    _ranges_are_in_order(draft)
    _outages_name_one_thing(draft)


def require_rows(draft: Draft, *names: str) -> None:
    for name in names:
        if draft.tables[name].complete and not draft.rows(name):
            needed = ", ".join(c for c, field in TABLES[name].model_fields.items() if field.is_required())
            draft.faults.append(Fault("the table is missing or has no rows", f"Give it {needed}.", name))
            draft.tables[name].complete = False


def grouped(rows: Sequence[Any], key: Callable[[Any], Hashable]) -> dict[Any, list[int]]:
    """Key -> the indices of its rows."""
    groups = defaultdict(list)
    for index, value in enumerate(map(key, rows)):
        groups[value].append(index)
    return groups


def _keys_are_unique(draft: Draft, name: str, table: type[Row]) -> None:
    rows = draft.rows(name)
    headings = {field: heading for heading, field in columns(table).items()}
    fields = (*table.KEY, "machine") if name == "routings" else table.KEY
    if len(set(map(attrgetter(*fields), rows))) == len(rows):
        return
    for first, *repeats in grouped(rows, attrgetter(*fields)).values():
        if repeats and not (name == "routings" and rows[first].step is None):
            values = {headings[field]: getattr(rows[first], field) for field in fields}
            key = ", ".join(f"{c} {quoted(value)}" for c, value in values.items() if value is not None)
            problem = f"duplicate of row {draft.tables[name].place(first)[0]}: both have {key}"
            draft.report(name, repeats, None, problem, _FOR_DUPLICATES.get(name, "Keep one of them."))


def _period_rows_agree(draft: Draft, name: str, table: type[Row]) -> None:
    rows, key = draft.rows(name), table.KEY[0]
    fixed = [field for field in table.model_fields if field not in (*table.KEY, *table.BY_PERIOD)]
    for owner, indices in grouped(rows, attrgetter(key)).items():
        for field in fixed if len(indices) > 1 else ():
            stated = [index for index in indices if field in rows[index].model_fields_set]
            values = {getattr(rows[index], field): index for index in reversed(stated)}
            values.pop(None, None)
            if len(values) > 1 and len({rows[index].period for index in values.values()}) > 1:
                first, other = sorted(values.values())[:2]
                old, new = (quoted(getattr(rows[index], field)) for index in (first, other))
                problem = f"{key} {quoted(owner)} has {new} here and {old} in row "
                remedy = f"Only {table.BY_PERIOD[0]} may differ by period."
                draft.report(name, [other], field, f"{problem}{draft.tables[name].place(first)[0]}", remedy)


def _steps_are_numbered_throughout(draft: Draft) -> None:
    rows, route = draft.rows("routings"), attrgetter("part", "route", "period")
    if len({row.step is None for row in rows}) < 2:
        return
    numbered = {route(row) for row in rows if row.step is not None}
    gaps = grouped(rows, lambda row: route(row) if row.step is None and route(row) in numbered else None)
    gaps.pop(None, None)
    for (part, name, _), indices in gaps.items():
        problem = f"the step has no number, while others of part {quoted(part)}, route {quoted(name)} have"
        draft.report("routings", indices, "step", problem, "Number all steps of the route, or none.")


def _ranges_are_in_order(draft: Draft) -> None:
    for name, (low, high) in _RANGES.items():
        for index, row in enumerate(draft.rows(name)):
            fewest, most = getattr(row, low), getattr(row, high)
            if fewest is not None and most is not None and fewest > most:
                draft.report(name, [index], low, f"{fewest} is above {high} ({most})", "Change one of them.")


def _outages_name_one_thing(draft: Draft) -> None:
    for index, row in enumerate(draft.rows("outages")):
        named = [name for name in (row.machine, row.tool, row.worker) if name]
        if len(named) != 1:
            problem = f"the outage names {' and '.join(map(quoted, named)) or 'nothing'}"
            draft.report("outages", [index], None, problem, "Give each row one machine, tool or worker.")
