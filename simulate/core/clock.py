"""SimPy's environment, with a say in the order of events that fall at the same time."""

from collections.abc import Callable, Generator
from typing import Any

from simpy import Environment, Event
from simpy.events import URGENT, EventPriority

Process = Generator[Event, Any, None]

# At one instant a period begins, then shifts change, then work ends, and then new work is chosen.
EARLIEST = EventPriority(-1)
FIRST = URGENT
LATE = EventPriority(2)
LAST = EventPriority(3)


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

    def until(self, time: float, priority: EventPriority = FIRST) -> Event:
        event = Alarm(self)
        self.schedule(event, priority, max(time - self.now, 0.0))
        return event

    def soon(self, action: Callable[[], None], priority: EventPriority) -> None:
        """Do something at this instant, once what is under way has been dealt with."""
        self.until(self.now, priority).callbacks.append(lambda _event: action())
