"""A plan's tables -> a Plan. They go the way of a scenario's tables, so edits are read as tolerantly."""

import datetime
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, Literal, NamedTuple

from pydantic import ValidationError

from cellwright.scenarios.errors import Fault, InputError, near_miss
from cellwright.scenarios.reading.limits import gathering, refuse
from cellwright.scenarios.reading.tables import raw_table
from cellwright.scenarios.results.plan import PLAN_TABLES, STAGE_LISTS, Control, Plan, Stage
from cellwright.scenarios.schema.columns import Column, columns_of
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.moments import SECONDS_IN
from cellwright.scenarios.schema.wall_clock import WallClock
from cellwright.scenarios.validation.draft import Table
from cellwright.scenarios.validation.messages import explained
from cellwright.scenarios.validation.notation import notations
from cellwright.scenarios.validation.rows import typed_tables
from cellwright.scenarios.validation.units import each
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.cells import Notation, read_cell
from cellwright.scenarios.values.moments import is_date, read_moment

NOT_A_PLAN = "Give the plan.json, result.json or result.xlsx that --out wrote, or its folder."


class _StageRow(Stage):
    stage: Literal["design", "loading", "operators"]


class _TermRow(Record):
    stage: Literal["design", "loading", "operators"]
    term: str
    value: float


_SHEET_ROWS: dict[str, type[Record]] = {"stages": _StageRow, "terms": _TermRow, **PLAN_TABLES}
_MOMENTS = {"jobs": ("release", "due", "finish")}
SHEETS = ("summary", *_SHEET_ROWS)


class SavedPlan(NamedTuple):
    plan: Plan
    tables: Mapping[str, Table]
    """Where each row stands in the file."""


def plan_of_json(name: str, plan: object) -> SavedPlan:
    if not isinstance(plan, dict):
        raise refuse(name, "it holds no plan", NOT_A_PLAN)
    tables, faults = _tables(plan, PLAN_TABLES, _clock(plan.get("start"), plan.get("time_unit")))
    return _assembled({key: value for key, value in plan.items() if key not in PLAN_TABLES}, tables, faults)


def plan_of_sheets(name: str, grids: Mapping[str, Any], summary: Mapping[Cell, Cell]) -> SavedPlan:
    """`summary` has the single values by dotted name."""
    for needed in ("stages", "stations"):
        if needed not in grids:
            raise refuse(name, f"the table '{needed}' is missing", "Copy it back from the original result.")
    tables, faults = _tables(
        grids, _SHEET_ROWS, _clock(summary.get("plan.start"), summary.get("plan.time_unit"))
    )
    if faults:
        raise InputError(*faults)
    fields: dict[str, Any] = {"scenario": str(summary.get("plan.scenario", "")), "control": _control(summary)}
    fields |= {
        name: _single(summary, f"plan.{name}", columns_of(Plan)[name]) for name in ("start", "time_unit")
    }
    listed = [pair for pair in grids["summary"].rows if len(pair) > 1] if "summary" in grids else []
    for row in tables["stages"].rows:
        terms = {term.term: term.value for term in tables["terms"].rows if term.stage == row.stage}
        counts = {term: int(terms[term]) for term in terms.keys() & {"voids", "exceptions"}}
        fields[row.stage] = row.model_dump(exclude={"stage"}) | {"terms": terms | counts}
        for field in STAGE_LISTS:
            fields[row.stage][field] = [pair[1] for pair in listed if pair[0] == f"plan.{row.stage}.{field}"]
    return _assembled(fields, tables, faults)


def record_faults(error: ValidationError, table: str) -> Iterator[Fault]:
    """For records that are nested rather than tabular: the place is a dotted path, counting from 1."""
    for detail in error.errors(include_url=False):
        place = ".".join(str(step + 1 if isinstance(step, int) else step) for step in detail["loc"])
        found = explained(detail, detail["input"])
        hint = near_miss(place, Plan.model_fields) if detail["type"] == "extra_forbidden" else ""
        remedy = "Add it." if detail["type"] == "missing" else hint or found.remedy
        yield Fault(f"at {quoted(place)}, {found.problem}", remedy, table)


def _tables(
    parts: Mapping[str, Any], schema: Mapping[str, type[Record]], clock: WallClock | None
) -> tuple[dict[str, Table], list[Fault]]:
    raws = []
    faults: list[Fault] = []
    for name in (name for name in schema if parts.get(name) is not None):
        with gathering(faults):
            raws.append(raw_table(name, schema[name], parts[name]))
    for raw in raws:
        for name in _MOMENTS.get(raw.name, ()):
            if clock and name in raw.columns:
                raw.columns[name] = each(partial(_since_the_start, clock, name == "due"), raw.columns[name])
    tables, cell_faults = typed_tables(raws, schema, notations(raws, schema, None))
    return tables, faults + cell_faults


def _clock(start: Cell, unit: Cell) -> WallClock | None:
    """None also for a start that is faulty, which is reported with the plan's other fields."""
    try:
        begins = datetime.datetime.fromisoformat(read_moment(start))
    except Unreadable:
        return None
    return WallClock(begins, unit if isinstance(unit, str) and unit in SECONDS_IN else "hours")


def _since_the_start(clock: WallClock, end_of_day: bool, cell: Cell) -> Cell:
    """A date that was typed over a time."""
    dated = isinstance(cell, datetime.date) or (isinstance(cell, str) and is_date(cell))
    return clock.time(read_moment(cell), end_of_day) if dated else cell


def _control(summary: Mapping[Cell, Cell]) -> dict[str, object] | None:
    values = {name: _single(summary, f"plan.control.{name}", c) for name, c in columns_of(Control).items()}
    return {name: value for name, value in values.items() if value is not None} or None


def _single(summary: Mapping[Cell, Cell], key: str, column: Column) -> object:
    cell = summary.get(key, "")
    try:
        if key == "plan.start" and cell != "":
            # A plan states its start to the minute, though a spreadsheet may have made a date of it.
            return datetime.datetime.fromisoformat(read_moment(cell)).isoformat(" ")
        return None if cell == "" else read_cell(cell, column, Notation())
    except Unreadable as error:
        raise refuse("summary", f"at {key}, {error.problem}", error.remedy) from None


def _assembled(fields: dict[str, Any], tables: Mapping[str, Table], faults: list[Fault]) -> SavedPlan:
    try:
        plan = Plan.model_validate(fields | {name: tables[name].rows for name in PLAN_TABLES})
    except ValidationError as error:
        raise InputError(*record_faults(error, "plan"), *faults) from None
    if faults:
        raise InputError(*faults)
    return SavedPlan(plan, tables)
