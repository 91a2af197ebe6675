"""Any source -> a Draft -> a Scenario."""

import contextlib
import gc
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from cellwright.scenarios import examples
from cellwright.scenarios.changes import change_tables, changed, split
from cellwright.scenarios.errors import warn
from cellwright.scenarios.reading.files import existing
from cellwright.scenarios.reading.limits import gathering
from cellwright.scenarios.reading.settings import given_settings
from cellwright.scenarios.reading.sources import mapping_source, open_source
from cellwright.scenarios.reading.tables import raw_table
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import REQUIRED_TABLES, TABLES
from cellwright.scenarios.validation import checked
from cellwright.scenarios.validation.advice import advice
from cellwright.scenarios.validation.consistency import require_rows
from cellwright.scenarios.validation.draft import Draft
from cellwright.scenarios.validation.rows import read_tables
from cellwright.scenarios.validation.settings import read_settings
from cellwright.scenarios.values import Cell

ScenarioSource = str | os.PathLike[str] | Mapping[str, Any] | Scenario


def read_scenario(source: ScenarioSource, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """From a path, an example's name, a Scenario, or a mapping of tables and "settings".

    `overrides` are as for `changes.changed`. All faults are raised together, in one InputError.
    """
    if isinstance(source, Scenario):
        return _reread(source, overrides or {})
    with collector_paused():
        draft = read_draft(source, overrides or {})
        require_rows(draft, *REQUIRED_TABLES)
        scenario = checked(draft)
    for message in advice(scenario):
        warn(message)
    return scenario


def _reread(source: Scenario, overrides: Mapping[str, Any]) -> Scenario:
    """It may have been put together by hand, so it is checked. Only the overrides can earn a new warning."""
    draft = Draft.of(source)
    require_rows(draft, *REQUIRED_TABLES)
    checked(draft, methods=not overrides)
    if not overrides:
        return source
    scenario, said = changed(source, overrides), advice(source)
    for message in advice(scenario):
        if message not in said:
            warn(message)
    return scenario


def read_draft(
    origin: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any],
    optional: Sequence[str] = (),
) -> Draft:
    """`optional` names required columns of the routings that the caller can do without."""
    source = mapping_source(origin) if isinstance(origin, Mapping) else open_source(located(origin))
    new_settings, new_values = split(overrides)
    given: dict[str, Cell] = {}
    mark: str | None = "."
    with gathering(source.faults):
        given, mark = given_settings(source.part("settings"))
    settings, setting_faults = read_settings(given, new_settings, mark)
    present, raws = [name for name in TABLES if source.parts.get(name) is not None], {}
    for name in present:
        with gathering(source.faults):
            raws[name] = raw_table(
                name, TABLES[name], source.part(name), optional if name == "routings" else ()
            )
    tables, cell_faults = read_tables(list(raws.values()), TABLES, settings.time_unit)
    for name in set(present) - raws.keys():
        tables[name].complete = False
    draft = Draft(source.name, settings, tables, source.faults + setting_faults + cell_faults)
    change_tables(draft, new_values)
    return draft


def located(source: object) -> Path:
    """The user's own file or folder, else the bundled example of that name."""
    return existing(
        examples.locate(source) if isinstance(source, str | Path) and source else source, examples.names()
    )


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes many objects and no cycles; looking for cycles among them would double the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
