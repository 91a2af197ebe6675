"""The periods, one after another, and the end of the run."""

import math
from itertools import count

from cellwright.simulate.core.clock import EARLIEST, LAST, Process
from cellwright.simulate.core.shop_floor import ShopFloor
from cellwright.simulate.core.standstill import Standstill, can_move

MOST_FURTHER_PERIODS = 10_000


def keep_periods(floor: ShopFloor, standstill: Standstill) -> Process:
    clock, blueprint = floor.clock, floor.blueprint
    for period in count(1):
        further = period - blueprint.periods
        yield clock.until((period - 1) * blueprint.period_length, EARLIEST)
        if further > 0 and (floor.all_finished or further > MOST_FURTHER_PERIODS):
            floor.end(cut_off=not floor.all_finished)
            return
        floor.period, floor.period_end = min(period, blueprint.periods), period * blueprint.period_length
        earliest_due = floor.lots.earliest_due() if floor.dispatcher.is_by_date else math.inf
        for station in floor.stations:
            station.earliest_due = earliest_due
            station.cell = station.place.cells[floor.period - 1]
        for feature in floor.features:
            feature.begin_period(period)
        if further > 0:
            yield clock.until(clock.now, LAST)
            standstill.relieve()
            yield clock.until(clock.now, LAST)
            if not can_move(floor, math.inf):
                floor.end(cut_off=False)
