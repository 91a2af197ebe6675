"""The unit of all times, where the settings do not give it and headings do."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import repeat

from cellwright.scenarios.errors import Fault, warn
from cellwright.scenarios.schema.columns import setting_columns
from cellwright.scenarios.schema.tables import TABLES
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.extras import all_columns
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.validation.units import row_measures
from cellwright.scenarios.values import Cell
from cellwright.scenarios.values.measures import Measure

Place = tuple[str, str]
"""(table, column)."""


def named_unit(
    raws: Mapping[str, RawTable], settings: Mapping[str, Cell], faults: list[Fault]
) -> tuple[str | None, bool]:
    """(the unit to read times in, whether every time states its own).

    Plain numbers are taken to be in the one unit that headings name, unless the routings speak against it.
    """
    units = dict(_units(raws))
    named = {place: found for place, found in units.items() if set(found) - {None}}
    if not named:
        return None, False
    plain = [
        raws[table].headings.get(column, column) for (table, column), found in units.items() if None in found
    ]
    plain += [key for key, cell in settings.items() if _is_plain_time(key, cell)]
    run_time = named.get(("routings", "time")) or next(iter(named.values()))
    unit = next(unit for unit, _ in run_time.most_common() if unit)
    unit = "hours" if unit in ("days", "weeks") else unit
    if not plain:
        return unit, True
    places = {u: place for place, found in reversed(named.items()) for u in found if u}
    shown = " and ".join(f"{t} column {raws[t].headings.get(c, c)} is in {u}" for u, (t, c) in places.items())
    unlike = ("routings", "time") not in named and any(table == "routings" for table, _ in named)
    derived = any(
        c in ("shifts", "hours_per_shift") or raws[t].measures.get(c, Measure()).is_rate for t, c in named
    )
    if len(places) > 1 or unlike or derived or unit not in places:
        remedy = (
            f"Set it to the unit of {listed(plain)}, as in --set time_unit=minutes. The rest is converted."
        )
        faults.append(Fault(f"it is not set, but {shown}", remedy, "settings", None, "time_unit"))
    else:
        warn(f"time_unit is not set and {shown}, so {listed(plain)} must be in {unit} too.")
    return unit, False


def _units(raws: Mapping[str, RawTable]) -> Iterator[tuple[Place, Counter[str | None]]]:
    """For each column of times: how many plain numbers, other than 0, it has in each unit."""
    for table, raw in raws.items():
        for name, column in all_columns(table, TABLES[table]).items():
            if name in ("shifts", "hours_per_shift") and name in raw.columns:
                yield (table, name), Counter(["hours"])
            elif column.is_time and name in raw.columns:
                cells, measures = raw.columns[name], row_measures(raw, name)
                alike = measures and measures.count(measures[0]) == len(measures)
                pairs = (
                    zip(set(cells), repeat(measures[0])) if alike else set(zip(cells, measures, strict=True))
                )
                units = ((cell, m.time_unit) for cell, m in pairs if isinstance(m, Measure))
                found = Counter(unit for cell, unit in units if (unit and cell != "") or _is_plain(cell))
                yield (table, name), Counter(dict(sorted(found.items(), key=str)))


def _is_plain_time(key: str, cell: Cell) -> bool:
    return key in setting_columns() and setting_columns()[key].is_time and _is_plain(cell)


def _is_plain(cell: Cell) -> bool:
    text = str(cell)
    return text.strip("0.,-") != "" and ":" not in text and not text[-1].isalpha()
