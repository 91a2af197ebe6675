"""When lots enter the floor."""

from bisect import bisect_right

import numpy as np
from simpy import Event
from simpy.events import NORMAL

from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.core.clock import Alarm
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.lots import Lots
from cellwright.simulate.records import Floats
from cellwright.simulate.streams import Streams


def timetable(blueprint: Blueprint, streams: Streams) -> Lots:
    """The lots of one replication with their release times, in that order."""
    lots, rule = blueprint.lots, blueprint.settings.release
    starts = blueprint.edges[lots.period - 1]
    if rule == "even":
        first, beyond = (np.searchsorted(lots.period, lots.period + step) for step in (0, 1))
        times = starts + blueprint.period_length * (np.arange(len(first)) - first) / (beyond - first)
    elif rule == "poisson":
        times = starts + blueprint.period_length * _uniform_shares(blueprint, streams)
        turn = np.argsort(times, kind="stable")
        lots, times = lots.in_turn(turn), times[turn]
    else:
        times = starts
    return lots._replace(release=times)


def _uniform_shares(blueprint: Blueprint, streams: Streams) -> Floats:
    """How far into its period each lot comes. A part's lots come in the order that they are due."""
    lots = blueprint.lots
    shares = np.empty(len(lots.part))
    by_part = np.argsort(lots.part, kind="stable")
    starts = np.searchsorted(lots.part[by_part], np.arange(1, len(blueprint.parts)))
    for part, own in zip(blueprint.parts, np.split(by_part, starts), strict=True):
        if len(own):
            drawn = streams.generator(part, 0, "release").random(len(own))
            shares[own] = drawn[np.lexsort((drawn, lots.period[own]))]
    return shares


class Release(Feature):
    def __init__(self, floor: ShopFloor) -> None:
        self.floor = floor
        self.released = 0
        self.known = 0
        """The lots of the periods so far."""
        self._alarm = Alarm(floor.clock)
        self._times = floor.lots.released

    def is_pending(self, before: float) -> bool:
        return self.released < self.known

    def begin_period(self, period: int) -> None:
        floor, before = self.floor, self.known
        self.known = bisect_right(floor.lots.period, period, hi=floor.lots.planned)
        if self.known == before:
            return
        if floor.blueprint.settings.release not in ("even", "poisson"):
            # No machine chooses before all of the period's lots are there to choose from.
            for station in floor.stations:
                station.wake_soon()
            for number in range(before, self.known):
                floor.release(number, floor.clock.now)
            self.released = self.known
        elif self.released == before:
            self._await_next(floor.clock.now)

    def _await_next(self, now: float) -> None:
        wait = self._times[self.released] - now
        self._alarm.callbacks = [self._ring]
        self.floor.clock.schedule(self._alarm, NORMAL, wait if wait > 0 else 0.0)

    def _ring(self, _alarm: Event) -> None:
        now = self.floor.clock.now
        self.released += 1
        self.floor.release(self.released - 1, now)
        if self.released < self.known:
            self._await_next(now)
