"""SimPy's environment, with a say in the order of events that fall at the same time."""

import math
from collections import deque
from collections.abc import Callable, Generator
from heapq import heappop, heappush
from operator import attrgetter
from typing import Any

from simpy import Environment, Event
from simpy.events import URGENT, EventPriority

Process = Generator[Event, Any, None]

# At one instant a period begins, then shifts change, then work ends, and then new work is chosen.
EARLIEST = EventPriority(-1)
FIRST = URGENT
LATE = EventPriority(2)
LAST = EventPriority(3)

# Up to this multiple of the clock it is still the same instant: 0.1 + 0.2 is not quite 0.3.
SAME_INSTANT = 1 + 1e-12


class Alarm(Event):
    """An event that may be scheduled again once it has rung, so an operation makes no new object."""

    def __init__(self, env: Environment) -> None:
        super().__init__(env)
        self._ok = True
        self._value = None


class Clock(Environment):
    def __init__(self) -> None:
        super().__init__()
        self.agenda, self.turns = self._queue, self._eid
        """SimPy's heap of (time, priority, turn, event). A plain operation uses it without a call."""
        self.choices: deque[Callable[[], None]] = deque()
        """Those that wait for all else that happens at this instant."""
        self._choosing = False
        self._chooser = Alarm(self)
        # So that the agenda always has a first entry to look at.
        self.until(math.inf, LAST)

    # SimPy's own, without a call in Python each time that it is read.
    now: float = property(attrgetter("_now"))  # type: ignore[assignment]

    def run_to(self, end: Event) -> None:
        """As `run(until=end)`, without a call for each event."""
        agenda = self.agenda
        while True:
            self._now, _, _, event = heappop(agenda)
            callbacks, event.callbacks = event.callbacks, None  # type: ignore[assignment]
            for callback in callbacks:
                callback(event)
            if event is end:
                return
            if not event._ok:
                raise event._value

    def until(self, time: float, priority: EventPriority = FIRST) -> Event:
        event = Alarm(self)
        heappush(self.agenda, (max(time, self.now), priority, next(self.turns), event))
        return event

    def soon(self, action: Callable[[], None]) -> None:
        """Do something at this instant, once what is under way has been dealt with."""
        self.until(self.now).callbacks.append(lambda _event: action())

    def expect_more(self) -> None:
        """Several lots are about to arrive together, so no machine is to take the first."""
        self.until(self.now)

    def choose_later(self, choice: Callable[[], None], first: bool = False) -> None:
        """Make a choice once all that happens at this instant has happened."""
        if first:
            self.choices.appendleft(choice)
        else:
            self.choices.append(choice)
        if not self._choosing:
            self._choosing = True
            self._choose_at(self.now)

    def _choose_at(self, time: float) -> None:
        self._chooser.callbacks = [self._choose]
        heappush(self.agenda, (time, LATE, next(self.turns), self._chooser))

    def _choose(self, _event: Event) -> None:
        choices, agenda, instant = self.choices, self.agenda, self.now * SAME_INSTANT
        while choices:
            if agenda[0][0] <= instant and agenda[0][1] < LATE:
                self._choose_at(agenda[0][0])
                return
            choices.popleft()()
        self._choosing = False
