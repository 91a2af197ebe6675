"""The whole import."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

from cellwright.scenarios.changes import split
from cellwright.scenarios.errors import InputError
from cellwright.scenarios.joblog.account import Account, Imported, Notes
from cellwright.scenarios.joblog.columns import Log, open_log
from cellwright.scenarios.joblog.dated import DatedShop
from cellwright.scenarios.joblog.periods import PeriodShop
from cellwright.scenarios.joblog.reports import Entries, read_entries, usable_reports
from cellwright.scenarios.joblog.shop import Shop
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.settings import Settings
from cellwright.scenarios.validation.settings import read_settings
from cellwright.scenarios.values.durations import in_unit


class Opened(NamedTuple):
    log: Log
    entries: Entries
    settings: Settings
    notes: Notes

    @property
    def name(self) -> str:
        return PurePath(self.log.name.removesuffix(".gz")).stem

    @property
    def unit(self) -> str:
        return self.settings.time_unit or "hours"


def read_log(source: Any, columns: Mapping[str, str] | None, overrides: Mapping[str, Any] | None) -> Opened:
    """From a text file, a workbook, an XES file, a frame, or the example's name."""
    settings, faults = read_settings({"time_unit": "hours"}, split(overrides or {})[0])
    if faults:
        raise InputError(*faults)
    mapped = {field.strip().lower(): str(heading).strip() for field, heading in (columns or {}).items()}
    log, notes = open_log(source, mapped), Notes()
    return Opened(log, read_entries(log, mapped, settings.time_unit or "hours", notes), settings, notes)


def import_log(
    source: Any,
    columns: Mapping[str, str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    periods: bool = False,
) -> Imported:
    """`columns` maps a field to the log's heading. `overrides` are as for `changes.changed`."""
    opened = read_log(source, columns, overrides)
    log, notes, shop = opened.log, opened.notes, _shop(opened, periods)
    scenario = read_scenario({"name": opened.name, **shop.tables()}, overrides)
    account = Account(
        reports=len(log.lines),
        orders=len(shop.orders),
        read_as=log.headings,
        ignored=log.ignored,
        assumed=(*notes.assumed, *shop.assumptions()),
        left_out=notes.left_out(),
        machines=tuple(sorted(shop.reconciled(), key=lambda row: (-row.logged, row.machine))),
    )
    return Imported(scenario=scenario, account=account)


def _shop(opened: Opened, periods: bool) -> Shop:
    reports, length = usable_reports(opened.entries, opened.notes), opened.settings.period_length
    if reports.first_day and not periods:
        return DatedShop(reports, reports.first_day, opened.unit, opened.notes)
    if not periods:
        opened.notes.assume("The log counts time from zero and has no dates, so the demand is by period.")
    return PeriodShop(reports, opened.unit, length and in_unit(length, opened.unit, "hours"), opened.notes)
