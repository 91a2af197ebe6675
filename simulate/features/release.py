"""When lots enter the floor."""

from bisect import bisect_right
from collections.abc import Callable
from heapq import heappush
from typing import Any

import numpy as np
from simpy import Event

from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.core.clock import FIRST, Alarm
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.lots import Lots
from cellwright.simulate.records import TIME_TOLERANCE, Floats, Ints
from cellwright.simulate.streams import Streams


def timetable(blueprint: Blueprint, streams: Streams) -> Lots:
    """The lots of one replication with their release times, in that order."""
    lots, rule = blueprint.lots, blueprint.settings.release
    by_rule = np.flatnonzero(np.isnan(lots.release))
    period = lots.period[by_rule]
    offsets: Floats | float = 0.0
    if rule == "even":
        first, beyond = (np.searchsorted(period, period + step) for step in (0, 1))
        offsets = blueprint.period_length * (np.arange(len(first)) - first) / (beyond - first)
    elif rule == "poisson":
        offsets = blueprint.period_length * _uniform_shares(blueprint, streams, lots.part[by_rule], period)
    times = lots.release.copy()
    times[by_rule] = blueprint.edges[period - 1] + offsets
    return lots._replace(release=times).in_turn(np.argsort(times, kind="stable"))


def _uniform_shares(blueprint: Blueprint, streams: Streams, parts: Ints, periods: Ints) -> Floats:
    """How far into its period each lot comes. A part's lots come in the order that they are due."""
    shares = np.empty(len(parts))
    by_part = np.argsort(parts, kind="stable")
    starts = np.searchsorted(parts[by_part], np.arange(1, len(blueprint.parts)))
    for part, own in zip(blueprint.parts, np.split(by_part, starts), strict=True):
        if len(own):
            drawn = streams.generator(part, 0, "release").random(len(own))
            shares[own] = drawn[np.lexsort((drawn, periods[own]))]
    return shares


class Release(Feature):
    """Every lot comes through here, so it is a callback on one event, as a machine is."""

    def __init__(self, floor: ShopFloor) -> None:
        self.floor, self.clock = floor, floor.clock
        self.released, self.planned = 0, floor.lots.planned
        self._times = floor.lots.released
        self._alarm = Alarm(floor.clock)
        self._callbacks: list[Callable[[Any], None]] = [self._ring]

    def is_pending(self, before: float) -> bool:
        return self.released < self.planned and self._times[self.released] < before * (1 - TIME_TOLERANCE)

    def begin_period(self, period: int) -> None:
        if period == 1 and self.planned:
            self.clock.until(self._times[0]).callbacks.append(self._ring)

    def _ring(self, _alarm: Event) -> None:
        first, times, clock = self.released, self._times, self.clock
        now, beyond = times[first], first + 1
        if beyond < self.planned and times[beyond] == now:
            beyond = bisect_right(times, now, beyond, self.planned)
            clock.expect_more()
        self.released = beyond
        if beyond < self.planned:
            self._alarm.callbacks = self._callbacks
            heappush(clock.agenda, (times[beyond], FIRST, next(clock.turns), self._alarm))
        for number in range(first, beyond):
            self.floor.release(number, now)
