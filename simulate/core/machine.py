"""One copy of a machine. It is in one state at a time, and a phase of its work is one SimPy event."""

import math
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from heapq import heappush
from typing import Any, NamedTuple

from simpy import Event
from simpy.events import NORMAL

from cellwright.simulate.core.clock import Alarm, Clock
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.places import Place
from cellwright.simulate.records import (
    BLOCKED,
    CLOSED,
    DOWN,
    IDLE,
    PROCESSING,
    SETUP,
    TIME_TOLERANCE,
    TOOL_CHANGE,
)
from cellwright.simulate.routes import NOTHING
from cellwright.simulate.streams import Streams

Needs = tuple[str, ...]


class Phase(NamedTuple):
    state: int
    time: float
    needs: Needs = ()
    """What must be there besides the machine, in the words of the feature that asked for it."""


@dataclass(slots=True, init=False)
class Work:
    """The times of an operation that is about to start. Features may change them, but must not keep it."""

    processing: float
    factor: float
    """The chance that is in `processing`."""
    setup: float
    attended: float
    repeats: float
    """Units that are done over again, each times its own factor."""
    lots: int
    """How many lots begin their step with it."""
    tool_change: float
    phases: list[Phase] | None
    """In place of the setup and the processing, with the last first."""

    def of(self, processing: float, factor: float, setup: float, attended: float) -> "Work":
        """A machine fills in the same one each time, which is quicker than making another."""
        self.processing, self.factor, self.setup = processing, factor, setup
        self.attended, self.lots, self.phases = attended, 1, None
        self.repeats = self.tool_change = 0.0
        return self

    def stack(self) -> list[Phase]:
        phases = self.phases or [Phase(PROCESSING, self.processing)]
        if self.setup and not self.phases:
            phases.append(Phase(SETUP, self.setup))
        if self.tool_change:
            phases.append(Phase(TOOL_CHANGE, self.tool_change))
        return phases


@dataclass(slots=True)
class MachineHooks:
    """Where features plug into the copies of one station."""

    before_start: list[Callable[["Machine", Lot, Work], None]] = field(default_factory=list)
    before_phase: list[Callable[["Machine"], bool]] = field(default_factory=list)
    """For a phase with needs. One that says no calls `work` when it has them."""
    after_phase: list[Callable[["Machine", Needs], None]] = field(default_factory=list)
    """A phase with needs has ended or is broken off. It is told which are still needed."""
    after_work: list[Callable[[Lot], None]] = field(default_factory=list)
    worn_out: list[Callable[["Machine"], None]] = field(default_factory=list)
    """The machine has used up its `life`."""
    on_stop: list[Callable[["Machine", int], None]] = field(default_factory=list)
    """A reason to stand still has come or gone."""


class Machine:
    done: Callable[["Machine", Lot, float], None]
    """Its station takes the finished lot off."""

    def __init__(self, clock: Clock, streams: Streams, place: Place, copy: int, hooks: MachineHooks) -> None:
        self.clock, self.streams, self.place, self.hooks = clock, streams, place, hooks
        self.station = place.number
        self.number = place.first_machine + copy
        self.copy = place.first_copy + copy
        self.factors: dict[float, Iterator[float]] = {}

        self.lot: Lot | None = None
        self.started = 0.0
        self.units = 0
        """As many as the lot had at the start."""
        self.last = NOTHING
        """The operation that it is set up for."""
        self.activity = IDLE
        """The state that the work in hand calls for, were nothing in its way."""
        self.remaining = 0.0
        """Of the present phase, beyond what the alarm is set for."""
        self.needs: Needs = ()
        self.phases: list[Phase] = []
        self._work = Work()

        self.alarm = Alarm(clock)
        self.callbacks: list[Callable[[Any], None]] = [self._ring]
        self.rings_at: float | None = None
        self.life = math.inf
        """Processing time until it is worn out."""
        self.stops: list[int] = []
        """A DOWN for each failure or outage in force, and CLOSED outside working hours."""

        self.state = IDLE
        self.times = array("d", [0.0])
        self.states = bytearray([IDLE])

    def show(self, state: int, now: float) -> None:
        if state != self.state:
            self.state = state
            self.times.append(now)
            self.states.append(state)

    def start(self, lot: Lot, now: float) -> None:
        """The machine must be empty."""
        self.lot = lot
        self.started = now
        operation = lot.operation
        time = operation.time * lot.units + operation.lot_time
        factor = next(self.factors.get(operation.cv) or self.stream(operation.cv)) if operation.cv else 1.0
        time *= factor
        setup = operation.setup if operation.setup and operation.kind != self.last.kind else 0.0
        if setup or self.hooks.before_start or time > self.life:
            work = self._work.of(time, factor, setup, operation.attended)
            for hook in self.hooks.before_start:
                hook(self, lot, work)
            time = work.processing
            if work.setup or work.tool_change or work.phases or time > self.life or (time and self.stops):
                self.last, self.units, self.phases = operation, lot.units, work.stack()
                self._next_phase(now)
                return
        # The usual case, cut short: what `work` does for one unbroken phase of processing.
        self.last = operation
        self.units = lot.units
        self.activity = PROCESSING
        self.life -= time
        if self.state != PROCESSING:
            self.show(PROCESSING, now)
        self.rings_at = end = now + time
        alarm, clock = self.alarm, self.clock
        alarm.callbacks = self.callbacks
        heappush(clock.agenda, (end, NORMAL, next(clock.turns), alarm))

    def stream(self, cv: float) -> Iterator[float]:
        """The random factors of its processing times."""
        if cv not in self.factors:
            self.factors[cv] = self.streams.factors(self.place.machine, self.copy, f"process {cv}", cv)
        return self.factors[cv]

    def work(self, now: float) -> None:
        """Go on with the present phase, as far as its end or the end of the machine's life."""
        if self.stops:
            return
        for provides in self.hooks.before_phase if self.needs else ():
            if not provides(self):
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
        heappush(self.clock.agenda, (self.rings_at, NORMAL, next(self.clock.turns), self.alarm))

    def _ring(self, _alarm: Event) -> None:
        now, lot = self.rings_at, self.lot
        if now is None or lot is None:
            raise RuntimeError("an alarm rang on a machine with no work")
        self.rings_at = None
        if self.remaining:
            for worn_out in self.hooks.worn_out:
                worn_out(self)
        elif self.phases:
            self._next_phase(now)
        else:
            if self.needs:
                self.needs = ()
                self._let_go()
            if self.hooks.after_work:
                for hook in self.hooks.after_work:
                    hook(lot)
            self.done(self, lot, now)

    def _next_phase(self, now: float) -> None:
        needed = self.needs
        self.activity, self.remaining, self.needs = self.phases.pop()
        if needed:
            self._let_go(keep=self.needs)
        self.work(now)

    def _let_go(self, keep: Needs = ()) -> None:
        for hook in self.hooks.after_phase:
            hook(self, keep)

    def block(self, now: float) -> None:
        self.activity = BLOCKED
        if not self.stops:
            self.show(BLOCKED, now)

    def pause(self) -> None:
        """Break off the phase under way. What is left of it is kept."""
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
        if self.needs:
            self._let_go()

    def resume(self, now: float) -> None:
        if self.activity == BLOCKED or self.rings_at is not None:
            self.show(self.activity, now)
        else:
            self.work(now)

    def show_stop(self, now: float) -> None:
        self.show(DOWN if DOWN in self.stops else CLOSED, now)
