"""Stations that wait on each other for tools: the circle is broken by lending."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cellwright.simulate.clock import LAST, Process
from cellwright.simulate.leftovers import can_move

if TYPE_CHECKING:
    from cellwright.simulate.floor import Floor


class Standstill:
    """Watches the floor only while some lot lacks a tool, so that other plants pay nothing."""

    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        self._watching = False

    def watch(self) -> None:
        if not self._watching:
            self._watching = True
            self.floor.clock.process(self._look())

    def lend_if_still(self) -> None:
        """With nothing under way or to come, the work that a copy is kept for may never reach it."""
        floor = self.floor
        if not (floor.crib.sharing or can_move(floor) or floor.release.is_pending):
            floor.crib.sharing = True
            floor.offer_tools()

    def _look(self) -> Process:
        floor, clock = self.floor, self.floor.clock
        yield clock.until(clock.now, LAST)
        while any(station.sidings for station in floor.stations):
            self.lend_if_still()
            ends = (machine.rings_at for machine in floor.machines if machine.rings_at is not None)
            yield clock.until(max(ends, default=clock.peek()), LAST)
        self._watching = False
