"""When lots enter the floor."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from simpy import Event
from simpy.events import NORMAL

from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.clock import Alarm
from cellwright.simulate.dispatch import Lot
from cellwright.simulate.lots import Lots
from cellwright.simulate.records import Floats, LotRecords
from cellwright.simulate.streams import Streams

if TYPE_CHECKING:
    from cellwright.simulate.floor import Floor


def timetable(blueprint: Blueprint, streams: Streams) -> LotRecords:
    """The lots of one replication with their release times, in that order."""
    lots, rule = blueprint.lots, blueprint.settings.release
    starts = blueprint.edges[lots.period - 1]
    if rule == "even":
        first, beyond = (np.searchsorted(lots.period, lots.period + step) for step in (0, 1))
        times = starts + blueprint.period_length * (np.arange(len(first)) - first) / (beyond - first)
    elif rule == "poisson":
        times = starts + blueprint.period_length * _uniform_shares(blueprint, streams)
        turn = np.argsort(times, kind="stable")
        lots, times = Lots(*(column[turn] for column in lots)), times[turn]
    else:
        times = starts
    # Rerouting changes a lot's path, in this replication only.
    lots = lots._replace(path=lots.path.copy())
    return LotRecords(*lots, times, np.full(len(times), math.inf), np.full(len(times), math.inf))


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


class Release:
    def __init__(self, floor: Floor) -> None:
        blueprint, lots = floor.blueprint, floor.lots
        self.floor = floor
        settings = blueprint.settings
        self.limit = settings.wip_limit if settings.release == "conwip" else None
        self.entered = 0
        self.released = 0
        """The lots of the periods so far, entered or not."""
        self._alarm = Alarm(floor.clock)
        # Views give plain Python numbers, without a list of them all.
        self._path, self._units, self._due = lots.path.data, lots.units.data, lots.due.data
        self._released_at, self._entered_at = lots.released.data, lots.entered.data
        self._period_ends = blueprint.edges.tolist()

    @property
    def is_pending(self) -> bool:
        """Lots of this period are still to come at their set times."""
        return self.limit is None and self.entered < self.released

    def open_period(self, period: int) -> None:
        floor, before = self.floor, self.released
        self.released = int(np.searchsorted(floor.lots.period, period, side="right"))
        if self.released == before:
            return
        if floor.blueprint.settings.release not in ("even", "poisson"):
            # No machine chooses before all of the period's lots are there to choose from.
            for station in floor.stations:
                station.wake_soon()
            self.top_up(floor.clock.now)
        elif self.entered == before:
            self._await_next(floor.clock.now)

    def _await_next(self, now: float) -> None:
        wait = self._released_at[self.entered] - now
        self._alarm.callbacks = [self._ring]
        self.floor.clock.schedule(self._alarm, NORMAL, wait if wait > 0 else 0.0)

    def _ring(self, _alarm: Event) -> None:
        now = self.floor.clock.now
        self._enter(now)
        if self.entered < self.released:
            self._await_next(now)

    def top_up(self, now: float) -> None:
        """Let in the released lots, as far as a conwip limit allows."""
        room = math.inf if self.limit is None else self.floor.finished + self.limit
        while self.entered < self.released and self.entered < room:
            self._enter(now)

    def _enter(self, now: float) -> None:
        floor, number = self.floor, self.entered
        self.entered += 1
        self._entered_at[number] = now  # type: ignore[call-overload]
        path = floor.blueprint.paths[self._path[number]]
        due = self._period_ends[self._due[number]]
        lot = Lot(number, path.part, self._units[number], due, path.operations[0], now)
        if floor.rerouter:
            floor.rerouter.watch(lot, path)
        floor.admit(lot, now)
