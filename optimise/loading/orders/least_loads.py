"""An oven's `min_load` in a forward schedule: it waits to fill when the floor's oven would."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from cellwright.optimise.loading.orders.hours import Hours
from cellwright.optimise.loading.orders.operations import Operation
from cellwright.scenarios.schema.plant import Plant

RESERVE = 2
"""A lot keeps so many times its remaining work in hand, as on the floor."""
Rack = tuple[int, float]
"""A station and a `lot_time`."""
Visit = tuple[int, int]
"""A bundle and a position in its route."""


class LeastLoads:
    """A bundle counts as coming to the next oven on its route only."""

    def __init__(
        self,
        plant: Plant,
        hours: Hours,
        work: Sequence[Sequence[Operation]],
        dues: Sequence[float],
        releases: dict[int, float],
    ) -> None:
        """The `releases` are those that can be foreseen: of the bundles that wait for no component."""
        self.plant, self.hours, self.work, self.dues = plant, hours, work, dues
        self._coming: dict[Rack, dict[int, float]] = defaultdict(dict)
        """Bundle -> from when on it counts."""
        self._latest_start = cache(self._work_back)
        for bundle in sorted(releases, key=releases.__getitem__, reverse=True):
            self.expect(bundle, 0, (plant.period_beginning(releases[bundle]) - 1) * plant.period_length)

    def expect(self, bundle: int, position: int, since: float) -> None:
        if oven := next((op for op in self.work[bundle][position:] if op.kind == "oven"), None):
            self._coming[_rack(oven)].setdefault(bundle, since)

    def arrive(self, bundle: int, position: int) -> None:
        self._coming[_rack(self.work[bundle][position])].pop(bundle, None)

    def starts(self, time: float, queue: Sequence[Visit]) -> list[float]:
        """For each in an oven's queue, until when it is kept waiting unless more arrives."""
        racks: dict[Rack, list[Visit]] = defaultdict(list)
        keys = [_rack(self.work[bundle][position]) for bundle, position in queue]
        for key, visit in zip(keys, queue, strict=True):
            racks[key].append(visit)
        until = {key: self._until(time, key, visits) for key, visits in racks.items()}
        return [until[key] for key in keys]

    def _until(self, time: float, rack: Rack, visits: list[Visit]) -> float:
        there = [self.work[bundle][position] for bundle, position in visits]
        least = self.plant.machines[there[0].step.machine].min_load or 0
        if sum(operation.units for operation in there) >= least - 1e-9:
            return time
        if not any(since <= time for since in reversed(self._coming[rack].values())):
            return time
        latest = min(self._latest_start(*visit) for visit in visits)
        return latest if latest < math.inf else time

    def _work_back(self, bundle: int, position: int) -> float:
        date = self.dues[bundle]
        for op in self.work[bundle][position:][::-1]:
            work = op.step.setup + op.step.lot_time + op.step.time * op.units / op.lots
            date = self.hours.stations[op.station].before(date - op.lag + op.travel, RESERVE * work)
        return date


def _rack(operation: Operation) -> Rack:
    return operation.station, operation.step.lot_time
