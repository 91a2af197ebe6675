"""Settings as people write them -> Settings. They are handled flat, by dotted key."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from pydantic import BaseModel, ValidationError

from cellwright.scenarios.errors import Fault, near_miss
from cellwright.scenarios.schema.columns import Column, setting_columns
from cellwright.scenarios.schema.settings import USUAL_REPLICATIONS, Settings
from cellwright.scenarios.schema.tables import TABLES
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.messages import explained
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.cells import Notation, read_cell
from cellwright.scenarios.values.numbers import read_number
from cellwright.scenarios.values.python import as_cell

MAP = "map."
"""Begins the settings that say how to read the files. They are no part of the scenario that is read."""
MOST_UNKNOWN = 5


def flattened(settings: Mapping[Any, Any] | BaseModel, prefix: str = "") -> dict[str, Cell]:
    """Dotted key -> value, with the keys spelt as the schema spells them."""
    flat: dict[str, Cell] = {}
    items = settings.model_dump(exclude_unset=True) if isinstance(settings, BaseModel) else settings
    for name, value in items.items():
        key = setting_key(f"{prefix}{name}")
        if isinstance(value, Mapping | BaseModel) and key not in setting_columns():
            flat |= flattened(value, f"{key}.")
        else:
            flat[key] = as_cell(value)
    return flat


def setting_key(text: str) -> str:
    words = unicodedata.normalize("NFKC", text).lower().split(".")
    return ".".join(re.sub(r"[\s\-]+", "_", word.strip()) for word in words).removeprefix("settings.")


def nested(flat: Mapping[str, Any]) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for key, value in flat.items():
        *groups, name = key.split(".")
        branch = tree
        for group in groups:
            branch = branch.setdefault(group, {})
        branch[name] = value
    return tree


def read_settings(
    given: Mapping[str, Cell],
    changes: Mapping[str, Cell],
    mark: str | None = ".",
    day_first: bool | None = None,
) -> tuple[Settings, list[Fault]]:
    """`given` with `changes` laid over it. A faulty setting is reported and left at its default."""
    values: dict[str, Any] = {}
    problems: dict[str, Unreadable] = {}
    cells = {key: cell for key, cell in {**given, **changes}.items() if not key.startswith(MAP)}
    unknown = [key for key in given if key in cells and key not in setting_columns() and key not in _groups()]
    if len(unknown) > max(MOST_UNKNOWN, len(given) / 2):
        problem = f"these are not Cellwright's settings: {listed([quoted(key) for key in unknown])}"
        remedy = "If the sheet or file is for something else, rename it, or add --map ignore=ITS_NAME."
        return read_settings({}, changes)[0], [Fault(problem, remedy, "settings")]
    # Durations depend on the time unit, so it is read first.
    for key in sorted(cells, key=lambda key: key != "time_unit"):
        notation = Notation(mark, values.get("time_unit"), day_first=day_first)
        try:
            if key in _groups() and is_blank(cells[key]):
                values = {k: v for k, v in values.items() if not k.startswith(f"{key}.") or k in changes}
            elif key in changes:
                values[key] = _changed(key, given.get(key, ""), changes[key], notation)
            else:
                values[key] = _read(key, given[key], notation)
        except Unreadable as error:
            problems[key] = error
    settings = _validated({k: v for k, v in values.items() if v is not None}, cells, problems)
    faults = [Fault(e.problem, e.remedy, "settings", None, quoted(key)[1:-1]) for key, e in problems.items()]
    return settings, faults


def is_blank(cell: Cell, column: Column | None = None) -> bool:
    """Whether it asks for the default. "none" does, unless it is one of the choices."""
    word = cell.strip().lower() if isinstance(cell, str) else None
    return word in ("", "null", "~") or (word == "none" and not (column and column.kind == "choice"))


def factor(cell: Cell) -> float | None:
    """The 1.2 of "*1.2"; None for an absolute value."""
    return read_number(cell[1:]) if isinstance(cell, str) and cell.startswith("*") else None


def scaled(value: object, times: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise Unreadable("there is no number to multiply", "Give the value itself.")
    return float(f"{value * times:.12g}")


def _changed(key: str, old: Cell, new: Cell, notation: Notation) -> object:
    times = factor(new)
    if times is not None:
        value = _read(key, old, notation)
        default = USUAL_REPLICATIONS if key == "simulation.replications" else setting_columns()[key].default
        new = scaled(default if value is None else value, times)
    return _read(key, new, replace(notation, mark="."))


def _read(key: str, cell: Cell, notation: Notation) -> object:
    column = setting_columns().get(key)
    if column is None:
        raise _unknown(key)
    return None if is_blank(cell, column) else read_cell(cell, column, notation)


def _validated(
    values: dict[str, Any], cells: Mapping[str, Cell], problems: dict[str, Unreadable]
) -> Settings:
    try:
        return Settings.model_validate(nested(values))
    except ValidationError as error:
        for detail in error.errors(include_url=False):
            place = ".".join(map(str, detail["loc"]))
            key = next(key for key in values if f"{place}.".startswith(f"{key}."))
            problems.setdefault(key, explained(detail, cells[key]))
    return Settings.model_validate(nested({k: v for k, v in values.items() if k not in problems}))


def _unknown(key: str) -> Unreadable:
    known = list(setting_columns())
    if key in _groups():
        example = next(other for other in known if other.startswith(f"{key}."))
        return Unreadable("this is a group of settings", f"Name one of them, such as {example}.")
    head, name = key.partition(".")[0][:100], key.rpartition(".")[2][:100]
    elsewhere = " or ".join(f"'{other}'" for other in known if other.rpartition(".")[2] == name)
    remedy = (
        (near_miss(head, TABLES) if key.count(".") > 1 and head not in _groups() else "")
        or (f"Did you mean {elsewhere}?" if elsewhere else "")
        or near_miss(key[:100], known)
        or "Delete it, or look its name up in the list of settings."
    )
    return Unreadable("there is no such setting", remedy)


@cache
def _groups() -> set[str]:
    return {key.rpartition(".")[0] for key in setting_columns()} - {""}
