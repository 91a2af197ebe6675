"""How long machines spent in each state, over any stretches of time."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from cellwright.scenarios.results.performance import MACHINE_STATES
from cellwright.simulate.records import DOWN, IDLE, Floats, Ints, Records


def overlap(start: Floats, end: Floats, low: float, high: float) -> Floats:
    """How much of each stretch lies between `low` and `high`."""
    within = np.minimum(end, high)
    within -= np.maximum(start, low)
    return np.asarray(np.maximum(within, 0.0, out=within))


def _running(values: Floats) -> Floats:
    """The sum of the values before each, and then of all."""
    totals = np.zeros(len(values) + 1)
    values.cumsum(out=totals[1:])
    return totals


class Timeline:
    """The machines' histories are laid end to end on one axis, so that one look-up serves them all."""

    def __init__(self, records: Records) -> None:
        self.machine, self.start, self.state = records.states
        self.run_end = records.end
        self.machines = int(self.machine[-1]) + 1
        self._lasts = self.machine.searchsorted(np.arange(self.machines, dtype=np.int32), "right") - 1
        self.end = np.append(self.start[1:], records.end)
        self.end[self._lasts] = records.end
        self.length = self.end - self.start
        self._axis = np.append(self.machine * records.end + self.start, self.machines * records.end)

    def totals(self, start: float, end: float) -> Floats:
        """[machine, state]: the time between `start` and `end`."""
        within = overlap(self.start, self.end, start, end)
        states = len(MACHINE_STATES)
        flat = np.bincount(self.machine * states + self.state, within, self.machines * states)
        return flat.reshape(self.machines, states).astype(float)

    def time_in(self, chosen: tuple[int, ...], machine: Ints, time: Floats) -> Floats:
        """A running total of time in the chosen states; the difference of two on a machine is a duration."""
        counted = np.zeros(len(MACHINE_STATES))
        counted[list(chosen)] = 1.0
        curve = _running(self.length * counted[self.state])
        return np.asarray(np.interp(machine * self.run_end + time, self._axis, curve))

    def split(self, machine: Ints, start: Floats, end: Floats, rate: Floats) -> Iterator[tuple[int, Floats]]:
        """For each state that occurs, the time that each stretch spent in it, at each record's `rate`."""
        first, last = self._record_at(machine, start), self._record_at(machine, end)
        before, after = (start - self.start[first]) * rate[first], (end - self.start[last]) * rate[last]
        first_state, last_state = self.state[first], self.state[last]
        for state in self._states:
            curve = self._running_total(state, rate)
            whole = curve[last] - curve[first]
            yield state, whole + after * (last_state == state) - before * (first_state == state)

    def down_since_idle(self, machine: Ints, time: Floats, rate: Floats) -> Floats:
        """How long the machine has been down since it last had nothing to do: what it has yet to catch up."""
        down = self._running_total(DOWN, rate)
        record = self._record_at(machine, time)
        behind = down[record] - down[self._caught_up[self._caught_up.searchsorted(record, "right") - 1]]
        ongoing = (time - self.start[record]) * rate[record] * (self.state[record] == DOWN)
        return np.asarray(behind + ongoing)

    @cached_property
    def _states(self) -> list[int]:
        return list(np.bincount(self.state).nonzero()[0].tolist())

    @cached_property
    def _caught_up(self) -> Ints:
        """The records in which a machine is idle, and each machine's first."""
        caught_up = (self.state == IDLE) & (self.length > 0)
        caught_up[0] = caught_up[self._lasts[:-1] + 1] = True
        return np.flatnonzero(caught_up)

    def _running_total(self, state: int, rate: Floats) -> Floats:
        """Up to the start of each record."""
        return _running(self.length * rate * (self.state == state))

    def _record_at(self, machine: Ints, time: Floats) -> Ints:
        found = np.searchsorted(self._axis, machine * self.run_end + time, side="right") - 1
        return np.asarray(np.minimum(found, self._lasts[machine]))
