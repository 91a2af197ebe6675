"""Any source -> a Draft -> a Scenario."""

import contextlib
import gc
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from cellwright.scenarios import examples
from cellwright.scenarios.changes import change_tables, changed, split
from cellwright.scenarios.errors import InputError, warn
from cellwright.scenarios.reading.account import note_columns
from cellwright.scenarios.reading.files import existing
from cellwright.scenarios.reading.limits import gathering
from cellwright.scenarios.reading.mapping import UserMap
from cellwright.scenarios.reading.settings import given_settings
from cellwright.scenarios.reading.sources import Source, mapping_source, open_source, refuse_if_foreign
from cellwright.scenarios.reading.tables import raw_table
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import REQUIRED_TABLES, TABLES
from cellwright.scenarios.schema.wall_clock import WallClock
from cellwright.scenarios.validation import checked
from cellwright.scenarios.validation.advice import advice
from cellwright.scenarios.validation.consistency import require_rows
from cellwright.scenarios.validation.conversion import Conversion
from cellwright.scenarios.validation.dates import day_orders, has_dates
from cellwright.scenarios.validation.draft import Draft
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.validation.settings import is_blank, read_settings
from cellwright.scenarios.validation.time_unit import named_unit
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.text import fold

ScenarioSource = str | os.PathLike[str] | Mapping[str, Any] | Scenario
Origin = str | os.PathLike[str] | Mapping[str, Any]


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
    note_columns(draft)
    return with_start(scenario)


def with_start(scenario: Scenario) -> Scenario:
    """The start that its dates imply is made explicit, so that it stays dated when it is saved or changed."""
    clock = WallClock.of(scenario)
    if scenario.settings.start or not (clock and clock.has_dates):
        return scenario
    settings = scenario.settings.model_copy(update={"start": clock.start.date().isoformat()})
    return scenario.model_copy(update={"settings": settings})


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


def read_draft(origin: Origin, overrides: Mapping[str, Any], optional: Sequence[str] = ()) -> Draft:
    """`optional` names required columns of the routings that the caller can do without."""
    changes, new_values = split(overrides)
    source, given, mark, user = _opened(origin, changes)
    stated = {key: cell for key, cell in (given | changes).items() if not is_blank(cell)}
    raws = _raw_tables(source, user, optional, "start" in stated)
    unread = [name for name in TABLES if source.parts.get(name) is not None and name not in raws]
    if not unread:
        source.faults += user.unused()
    day_first = day_orders(raws, stated.get("start", ""))
    if user.day_first is not None:
        day_first = dict.fromkeys(day_first, user.day_first)
    unit, throughout = None, False
    if "time_unit" not in stated:
        unit, throughout = named_unit(raws, stated, [] if optional else source.faults)
    changes |= {"time_unit": unit} if throughout else {}
    settings, setting_faults = read_settings(given, changes, mark, day_first["settings"])
    conversion = Conversion(
        raws, settings, settings.time_unit or unit, day_first, source.faults + setting_faults
    )
    conversion.convert_units()
    draft = conversion.draft(source.name, conversion.settle_dated())
    for name in unread:
        draft.tables[name].complete = False
    change_tables(draft, new_values)
    return draft


def _opened(
    origin: Origin, changes: Mapping[str, Cell]
) -> tuple[Source, dict[str, Cell], str | None, UserMap]:
    """(the source, its settings, their decimal mark, the mapping from both the caller and those settings)."""
    place = origin if isinstance(origin, Mapping) else located(origin)
    opener: Any = mapping_source if isinstance(place, Mapping) else open_source
    user = UserMap()
    user.add(changes)
    source: Source = opener(place, user)
    given: dict[str, Cell] = {}
    mark: str | None = "."
    faults = user.faults
    with gathering(faults):
        given, mark = given_settings(source.part("settings"))
    asked = len(user.entries)
    user.add(given)
    if any(entry.meaning in (*TABLES, "ignore") for entry in user.entries[asked:]):
        source = opener(place, user)
    if any(fault.column and fault.column.startswith("map.") for fault in user.faults):
        raise InputError(*user.faults)
    if isinstance(place, Path):
        refuse_if_foreign(source, place)
    source.faults += faults
    for note in source.notes:
        warn(note)
    return source, given, mark, user


def _raw_tables(
    source: Source, user: UserMap, optional: Sequence[str], has_start: bool
) -> dict[str, RawTable]:
    raws: dict[str, RawTable] = {}
    for name in (name for name in TABLES if source.parts.get(name) is not None):
        dated = has_start or "shifts" in raws or (name == "closures" and has_dates(raws.get("demand"), "due"))
        if name == "closures" and not dated and not fold(source.titles[name]).startswith("closure"):
            # A list of holidays alone must not turn numbered periods into weeks.
            warn(f"Ignored {quoted(source.titles[name])}, as the scenario has no start, shifts or due dates.")
            del source.parts[name]
            continue
        with gathering(source.faults):
            own = optional if name == "routings" else ()
            raws[name] = raw_table(name, TABLES[name], source.part(name), own, user)
    return raws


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
