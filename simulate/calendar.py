"""The periods, one after another: what changes as each starts, closing time, and the end of the run."""

from __future__ import annotations

from collections import defaultdict
from itertools import count
from typing import TYPE_CHECKING

from cellwright.simulate.clock import LAST, TIME_TOLERANCE, Process
from cellwright.simulate.leftovers import can_move
from cellwright.simulate.records import CLOSED
from cellwright.simulate.station import Station

if TYPE_CHECKING:
    from cellwright.simulate.floor import Floor

MOST_FURTHER_PERIODS = 10_000


def keep_calendar(floor: Floor) -> Process:
    clock, blueprint = floor.clock, floor.blueprint
    for period in count(1):
        start = (period - 1) * blueprint.period_length
        further = period - blueprint.periods
        yield clock.until(start)
        if further > 0 and (floor.all_finished or further > MOST_FURTHER_PERIODS):
            floor.end(cut_off=not floor.all_finished)
            return
        closings = _open_period(floor, period)
        if further > 0:
            yield from _end_if_stuck(floor)
        for hours, stations in sorted(closings.items()):
            yield clock.until(start + hours)
            for station in stations:
                _set_open(station, False)


def _open_period(floor: Floor, period: int) -> dict[float, list[Station]]:
    """Returns the stations that close early, by their hours."""
    blueprint = floor.blueprint
    floor.period = min(period, blueprint.periods)
    if blueprint.tooled:
        floor.crib.renew(period)
    closings = defaultdict(list)
    for station in floor.stations:
        station.cell = station.place.cells[floor.period - 1]
        hours = station.place.hours[floor.period - 1]
        if not hours:
            _set_open(station, False)
        elif hours < blueprint.period_length * (1 - TIME_TOLERANCE):
            closings[hours].append(station)
    for station in floor.stations:
        if station.place.hours[floor.period - 1]:
            _set_open(station, True)
        if floor.rerouter:
            floor.rerouter.review_soon(station)
    floor.staff.serve()
    floor.release.open_period(period)
    return closings


def _set_open(station: Station, is_open: bool) -> None:
    for machine in station.machines:
        if is_open and CLOSED in machine.stops:
            machine.restart(CLOSED)
        elif not is_open and CLOSED not in machine.stops:
            machine.stop(CLOSED)


def _end_if_stuck(floor: Floor) -> Process:
    """Further periods are all alike: if nothing can move as one starts, nothing ever will."""
    yield floor.clock.until(floor.clock.now, LAST)
    floor.standstill.lend_if_still()
    yield floor.clock.until(floor.clock.now, LAST)
    if not can_move(floor):
        floor.end(cut_off=False)
