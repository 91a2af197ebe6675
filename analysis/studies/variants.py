"""What sets variants of a scenario apart, named as `--set` would name it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import TABLES, Row

# With more rows than this changed, the column is named instead.
MOST_ROWS_NAMED = 2
NAMED_ROWS = ("machines", "tools", "parts", "cells", "workers")

Varied = dict[str, list[Any] | None]
"""Key -> its value in each variant, or None where it stands for many values."""


def varied(scenarios: Sequence[Scenario]) -> Varied:
    settings = [dict(_flat(scenario.settings)) for scenario in scenarios]
    found: Varied = {key: [own[key] for own in settings] for key in settings[0]}
    found = {key: values for key, values in found.items() if _differ(values or ())}
    for table in TABLES:
        if _differ(rows := [getattr(scenario, table) for scenario in scenarios]):
            found |= _in_table(table, rows)
    return found


def described(found: Varied, variant: int) -> str:
    """One variant's values."""
    values = ((key, values[variant]) for key, values in found.items() if values)
    return ", ".join(f"{key} = {_text(value)}" for key, value in values)


def _text(value: object) -> str:
    return "blank" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _flat(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record:
        yield from _flat(value, f"{prefix}{name}.") if isinstance(value, Record) else [(prefix + name, value)]


def _differ(values: Sequence[Any]) -> bool:
    return any(value != values[0] for value in values)


def _in_table(table: str, variants: Sequence[Sequence[Row]]) -> Varied:
    kind = TABLES[table]
    if table in NAMED_ROWS:
        # A row that is left out has the defaults.
        named = [
            {(getattr(row, kind.KEY[0]), getattr(row, "period", None)): row for row in own}
            for own in variants
        ]
        keys = dict.fromkeys(key for own in named for key in own)
        variants = [
            [own.get(key) or kind.model_validate({kind.KEY[0]: key[0]}) for key in keys] for own in named
        ]
    if _differ([len(rows) for rows in variants]):
        return {table: None}
    changed: dict[str, Varied] = defaultdict(dict)
    for rows in filter(_differ, zip(*variants, strict=True)):
        for column, field in kind.model_fields.items():
            if column != "period" and _differ(values := [getattr(row, column) for row in rows]):
                name = field.alias or column
                changed[name][f"{table}.{getattr(rows[0], kind.KEY[0])}.{name}"] = values
    found: Varied = {}
    for column, cells in changed.items():
        few = table in NAMED_ROWS and len(cells) <= MOST_ROWS_NAMED
        found |= cells if few else {f"{table}.{column}": None}
    return found or {table: None}
