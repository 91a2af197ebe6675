"""How long machines spent in each state, over any stretches of time."""

from collections.abc import Iterator

import numpy as np

from cellwright.scenarios.results.performance import MACHINE_STATES
from cellwright.simulate.records import Floats, Ints, Records


class Timeline:
    """The machines' histories are laid end to end on one axis, so that one look-up serves them all."""

    def __init__(self, records: Records) -> None:
        self.machine, self.start, self.state = records.states
        self.run_end = records.end
        self.end = np.append(self.start[1:], records.end)
        self.end[np.flatnonzero(np.diff(self.machine))] = records.end
        self.length = self.end - self.start
        self.machines = int(self.machine[-1]) + 1
        self._axis = np.append(self.machine * records.end + self.start, self.machines * records.end)

    def totals(self, start: float, end: float) -> Floats:
        """[machine, state]: the time between `start` and `end`."""
        within = np.clip(self.end, start, end) - np.clip(self.start, start, end)
        states = len(MACHINE_STATES)
        flat = np.bincount(self.machine * states + self.state, within, self.machines * states)
        return flat.reshape(self.machines, states).astype(float)

    def time_in(self, chosen: tuple[int, ...], machine: Ints, time: Floats) -> Floats:
        """A running total of time in the chosen states; the difference of two on a machine is a duration."""
        counted = np.zeros(len(MACHINE_STATES))
        counted[list(chosen)] = 1.0
        curve = np.append(0.0, np.cumsum(self.length * counted[self.state]))
        return np.asarray(np.interp(machine * self.run_end + time, self._axis, curve))

    def split(self, machine: Ints, start: Floats, end: Floats) -> Iterator[tuple[int, Floats]]:
        """For each state that occurs, the time that each stretch spent in it."""
        both = np.stack([start, end])
        for state in np.flatnonzero(np.bincount(self.state)).tolist():
            before, after = self.time_in((state,), machine, both)
            yield state, after - before
