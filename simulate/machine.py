"""One copy of a machine. It is in one state at a time, and a phase of its work is one SimPy event."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from simpy import Event
from simpy.events import NORMAL

from cellwright.simulate.clock import TIME_TOLERANCE, Alarm
from cellwright.simulate.dispatch import Lot
from cellwright.simulate.phases import Phase, Posts, phases_of
from cellwright.simulate.records import (
    BLOCKED,
    CLOSED,
    DOWN,
    IDLE,
    PROCESSING,
    WAITING_WORKER,
    pack_visit,
)

if TYPE_CHECKING:
    from cellwright.simulate.station import Station


class Machine:
    def __init__(self, station: Station, copy: int) -> None:
        self.station = station
        self.floor = station.floor
        self.clock = station.floor.clock
        self.number = station.place.first_machine + copy
        self.copy = station.place.first_copy + copy
        self.factors: dict[float, Iterator[float]] = {}

        self.lot: Lot | None = None
        self.started = 0.0
        self.last_part = -1
        self.activity = IDLE
        """The state that the work in hand calls for, were nothing in its way."""
        self.remaining = 0.0
        """Of the present phase, beyond what the alarm is set for."""
        self.posts: Posts = ()
        self.phases: list[Phase] = []

        self.alarm = Alarm(self.clock)
        self.callbacks: list[Callable[[Any], None]] = [self._ring]
        self.rings_at: float | None = None
        self.life = math.inf
        """Processing time until the next failure, under the busy clock."""
        self.stops: list[int] = []
        """A DOWN for each failure or outage in force, and CLOSED outside working hours."""

        self.visits = self.floor.log.visits
        self.state = IDLE
        self.times = array("d", [0.0])
        self.states = bytearray([IDLE])

    def show(self, state: int, now: float) -> None:
        if state != self.state:
            self.state = state
            self.times.append(now)
            self.states.append(state)

    def start(self, lot: Lot, now: float) -> None:
        """Only a machine that is up, open and empty is given a lot."""
        self.lot = lot
        self.started = now
        operation = lot.operation
        time = operation.time * lot.units
        if operation.cv:
            time *= next(self.factors.get(operation.cv) or self._open_stream(operation.cv))
        magazine = self.station.magazine
        change = magazine.claim(operation.tools, time, now) if magazine else 0.0
        setup = operation.setup if lot.part != self.last_part else 0.0
        self.last_part = lot.part
        if change or setup or operation.manned or time > self.life:
            self.phases = phases_of(operation, lot.units, change, setup, time)
            self._next_phase(now)
            return
        # The usual case, cut short: what `work` does for one unbroken phase of processing.
        self.activity = PROCESSING
        self.life -= time
        if self.state != PROCESSING:
            self.show(PROCESSING, now)
        self.rings_at = now + time
        self.alarm.callbacks = self.callbacks
        self.clock.schedule(self.alarm, NORMAL, time)

    def _open_stream(self, cv: float) -> Iterator[float]:
        name = self.station.place.machine
        self.factors[cv] = self.floor.streams.factors(name, self.copy, f"process {cv}", cv)
        return self.factors[cv]

    def work(self, now: float) -> None:
        """Go on with the present phase, as far as its end or the next failure."""
        if self.stops:
            return
        if self.posts and not self.floor.staff.muster(self):
            self.show(WAITING_WORKER, now)
            return
        stretch = self.remaining
        if self.activity == PROCESSING:
            if stretch > self.life and not math.isclose(stretch, self.life):
                stretch = max(self.life, 0.0)
            self.life -= stretch
        self.remaining -= stretch
        self.show(self.activity, now)
        self.rings_at = now + stretch
        self.alarm.callbacks = self.callbacks
        self.clock.schedule(self.alarm, NORMAL, stretch)

    def _ring(self, _alarm: Event) -> None:
        now, lot = self.rings_at, self.lot
        if now is None or lot is None:
            raise RuntimeError("an alarm rang on a machine with no work")
        self.rings_at = None
        if self.remaining:
            self.floor.breakdowns.fail(self)
        elif self.phases:
            self._next_phase(now)
        else:
            if self.posts:
                self.posts = ()
                self.floor.staff.dismiss(self)
            if self.station.magazine:
                self.station.magazine.release(lot.operation.tools)
                if self.station.sidings:
                    self.station.retry()
            buffers = self.floor.buffers
            if buffers is None:
                self.unload(lot, now)
            else:
                buffers.pass_on(self, lot, now)

    def _next_phase(self, now: float) -> None:
        manned = self.posts
        self.activity, self.remaining, self.posts = self.phases.pop()
        if manned:
            self.floor.staff.dismiss(self, keep=self.posts)
        self.work(now)

    def block(self, now: float) -> None:
        self.activity = BLOCKED
        if not self.stops:
            self.show(BLOCKED, now)

    def unload(self, lot: Lot, now: float, send: bool = True) -> None:
        """Let the lot go, on its way unless it is being set aside, and take the next."""
        floor, station = self.floor, self.station
        self.visits += pack_visit(lot.number, self.number, lot.since, self.started, now)
        self.lot = None
        lot.since = now
        following = lot.operation.next
        if following is None:
            floor.finish(lot, now)
        else:
            lot.operation = following
            if send and floor.handling:
                floor.handling.move(lot, station, now)
            elif send:
                floor.stations[following.station].receive(lot, now)
        if not self.stops:
            station.supply(self, now)

    def stop(self, reason: int) -> None:
        """Go DOWN or be CLOSED. Work is kept, and people are let go."""
        if self in self.station.idle:
            self.station.idle.remove(self)
        self.stops.append(reason)
        self.pause()
        self._show_stop()
        if reason == DOWN and self.floor.rerouter:
            self.floor.rerouter.review_soon(self.station)

    def pause(self) -> None:
        if self.rings_at is not None:
            left = self.rings_at - self.clock.now
            # Work that ends at this very instant is not held back by a rounding error.
            if left > TIME_TOLERANCE * self.rings_at or self.remaining:
                self.alarm.callbacks = []
                self.alarm = Alarm(self.clock)
                self.rings_at = None
                self.remaining += left
                if self.activity == PROCESSING:
                    self.life += left
        if self.posts:
            self.floor.staff.dismiss(self)

    def restart(self, reason: int) -> None:
        """One reason to stand still is gone; with the last, work resumes where it stopped."""
        self.stops.remove(reason)
        now = self.clock.now
        if self.stops:
            self._show_stop()
        elif self.lot is None:
            self.station.rest(self, now)
            self.station.wake_soon()
        elif self.activity == BLOCKED or self.rings_at is not None:
            self.show(self.activity, now)
        else:
            self.work(now)
        if reason == DOWN and self.floor.rerouter:
            self.floor.rerouter.review_soon(self.station)

    def _show_stop(self) -> None:
        self.show(DOWN if DOWN in self.stops else CLOSED, self.clock.now)
