"""A scenario with some settings or table values changed.

A key is a setting (`simulation.mtbf`) or a column of some rows: `machines.capacity` for all of them,
`machines.M3.capacity` by their key, `demand.SO-7.due` by order,
 `demand[part=P1,period=2].quantity` by any columns.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from cellwright.scenarios.errors import Fault, near_miss
from cellwright.scenarios.schema.columns import Column, columns_of
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import TABLES, Row, columns
from cellwright.scenarios.schema.wall_clock import WallClock
from cellwright.scenarios.validation import checked
from cellwright.scenarios.validation.draft import Draft
from cellwright.scenarios.validation.messages import explained, suggestion
from cellwright.scenarios.validation.settings import factor, flattened, is_blank, read_settings, scaled
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.cells import Notation, read_cell
from cellwright.scenarios.values.python import as_cell
from cellwright.scenarios.values.text import fold

_KEY = re.compile(r"(?P<table>\w+)(?:\[(?P<where>.*)\]|\.(?P<names>.+))?\.(?P<column>\w+)")
_TABLE_NAMES = {fold(name).removesuffix("s"): name for name in TABLES}
# A row of these tables is a fact about names that other tables define, so a change may add one.
_OPEN_TABLES = (
    "demand",
    "tool_limits",
    "skills",
    "labour",
    "outages",
    "shifts",
    "closures",
    "wip",
    "changeovers",
    "components",
)


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Validated again. A value may be text as on the command line, or relative, as in "*1.2"."""
    settings, values = split(changes)
    draft = Draft.of(scenario)
    draft.settings, draft.faults = read_settings(flattened(scenario.settings), settings)
    change_tables(draft, values)
    return checked(draft, tables=bool(values))


def simulating(scenario: Scenario, **changes: object) -> Scenario:
    """With other simulation settings, not validated again: for values that a study derives itself."""
    simulation = scenario.settings.simulation.model_copy(update=changes)
    settings = scenario.settings.model_copy(update={"simulation": simulation})
    return scenario.model_copy(update={"settings": settings})


def split(changes: Mapping[str, Any]) -> tuple[dict[str, Cell], dict[str, Cell]]:
    """(changes of settings, changes of table values)."""
    values = {key: as_cell(value) for key, value in changes.items() if _table_of(key)}
    return flattened({key: value for key, value in changes.items() if key not in values}), values


def change_tables(draft: Draft, changes: Mapping[str, Cell]) -> None:
    for key, cell in changes.items():
        table = draft.tables[_table_of(key)]
        try:
            if table.complete:
                table.rows = _changed_rows(draft, table.name, key.strip(), cell)
        except Unreadable as error:
            draft.faults.append(Fault(f"cannot set {quoted(key)}: {error.problem}", error.remedy))


def _table_of(key: str) -> str:
    """The table that a key is about, in the singular or the plural; "" for a setting."""
    head, *rest = re.split(r"[.\[]", key)
    return _TABLE_NAMES.get(fold(head).removesuffix("s"), "") if rest else ""


def _changed_rows(draft: Draft, table: str, key: str, cell: Cell) -> list[Row]:
    parts = _KEY.fullmatch(key)
    if parts is None:
        raise Unreadable("no column is named", "Write table.column, table.NAME.column or table[a=1].column.")
    column, notation = _column(table, parts["column"]), Notation(time_unit=draft.settings.time_unit)
    rows = _with_implied_rows(draft, table)
    if parts["where"]:
        pairs = [pair.partition("=")[::2] for pair in re.split(r",(?=\s*\w+\s*=)", parts["where"])]
    else:
        pairs = _by_key(table, rows, parts["names"])
    selectors = [(_column(table, name), text.strip()) for name, text in pairs]
    wanted = {c.name: None if not text else read_cell(text, c, notation) for c, text in selectors}
    chosen = _matching(table, rows, wanted)
    times = factor(cell)
    if times is not None:
        chosen = chosen or _no_row(table, rows, wanted)
        if column.name == "batch" and WallClock.of(draft.scenario()):
            chosen = _with_a_batch(rows, chosen)
        values = _multiplied(table, rows, chosen, column, times)
    else:
        value = None if is_blank(cell, column) else read_cell(cell, column, notation)
        if not chosen and _may_add(table, rows, wanted):
            return [*rows, _row(table, {**wanted, column.name: value}, cell)]
        values = dict.fromkeys(chosen or _no_row(table, rows, wanted), value)
    for index, value in values.items():
        rows[index] = _row(table, rows[index].model_dump(exclude_unset=True) | {column.name: value}, value)
    return rows


def _column(table: str, name: str) -> Column:
    known = columns_of(TABLES[table])
    column = known.get(name.strip().lower())
    if column is None:
        remedy = near_miss(name, known) or f"Its columns are {', '.join(known)}."
        raise Unreadable(f"{table} has no column {quoted(name)}", remedy)
    return column


def _with_implied_rows(draft: Draft, table: str) -> list[Row]:
    """Machines, tools, parts and cells exist without a row of their own, and can be changed all the same."""
    rows, record = list(draft.rows(table)), TABLES[table]
    if table == "parts":
        names = [row.part for row in draft.rows("routings")]
    elif table == "cells":
        plant = Plant(draft.scenario())
        names = list(plant.sites) or [row.cell for row in plant.machines.values() if row.cell]
    elif table in ("machines", "tools") and not rows:
        names = list(getattr(Plant(draft.scenario()), table))
    else:
        return rows
    key = record.KEY[0]
    stated = {getattr(row, key) for row in rows}
    return rows + [record.model_validate({key: name}) for name in dict.fromkeys(names) if name not in stated]


def _by_key(table: str, rows: Sequence[Row], names: str | None) -> list[tuple[str, str]]:
    """The M4.J2 of tool_limits.M4.J2.limit as (column, name) pairs. A name may hold dots itself."""
    record = TABLES[table]
    headings = {field: heading for heading, field in columns(record).items()}
    keys = [headings[field] for field in record.KEY if not (field == "period" and table == "routings")]
    firsts = {getattr(row, record.KEY[0]) for row in rows}
    for field in ("order", "days") if names not in firsts else ():
        if names and any(getattr(row, field, None) == names for row in rows):
            return [(field, names)]
    words = names.split(".") if names else []
    length = next((n for n in range(len(words), 1, -1) if ".".join(words[:n]) in firsts), 1)
    found = [".".join(words[:length])] if words else []
    if len(keys) > 1 and words[length:]:
        found += ".".join(words[length:]).split(".", len(keys) - 2)
    elif words:
        found = [".".join(words)]
    return list(zip(keys, found, strict=False))


def _matching(table: str, rows: Sequence[Row], wanted: Mapping[str, object]) -> list[int]:
    fields = [(columns(TABLES[table])[name], value) for name, value in wanted.items()]
    return [i for i, row in enumerate(rows) if all(getattr(row, field) == value for field, value in fields)]


def _may_add(table: str, rows: Sequence[Row], wanted: Mapping[str, object]) -> bool:
    """A first row of tool_limits or skills would forbid every other pair, so those must exist already."""
    record = TABLES[table]
    if record.BY_PERIOD and wanted.get("period"):
        return bool(_matching(table, rows, {record.KEY[0]: wanted.get(record.KEY[0])}))
    if table in ("tool_limits", "skills") and not rows:
        return False
    return table in _OPEN_TABLES and (bool(wanted) or table in ("closures", "changeovers"))


def _no_row(table: str, rows: Sequence[Row], wanted: Mapping[str, object]) -> list[int]:
    if not rows:
        raise Unreadable(f"there is no {table} table", "Add one to the scenario.")
    fields = columns(TABLES[table])
    known = {name: [str(getattr(row, fields[name])) for row in rows] for name in wanted}
    hints = (suggestion(str(v), dict.fromkeys(known[n])) for n, v in wanted.items() if str(v) not in known[n])
    place = " and ".join(f"{name} {quoted(value)}" for name, value in wanted.items())
    raise Unreadable(f"no row has {place}", next(hints, ""))


def _with_a_batch(rows: Sequence[Row], chosen: Sequence[int]) -> list[int]:
    """With dates, a blank batch is one lot for each order, and stays so."""
    stated = [index for index in chosen if "batch" in rows[index].model_fields_set]
    if not stated:
        raise Unreadable("there is no number to multiply, as each order is one lot", "Give the batch itself.")
    return stated


def _multiplied(
    table: str, rows: Sequence[Row], chosen: Sequence[int], column: Column, times: float
) -> dict[int, object]:
    """A blank stays blank: no limit is still no limit."""
    olds = {index: getattr(rows[index], columns(TABLES[table])[column.name]) for index in chosen}
    stated = {index: old for index, old in olds.items() if old is not None} or olds
    return {index: read_cell(scaled(old, times), column, Notation()) for index, old in stated.items()}


def _row(table: str, values: Mapping[str, object], cell: Cell) -> Row:
    try:
        return TABLES[table].model_validate({name: v for name, v in values.items() if v is not None})
    except ValidationError as error:
        detail = error.errors(include_url=False)[0]
        if detail["type"] == "missing":
            raise Unreadable(f"the row would have no {detail['loc'][0]}", "Give one.") from None
        raise explained(detail, cell) from None
