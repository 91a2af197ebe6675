"""The people in a schedule: when each is next free, and how long an operation waits for them."""

import math

from cellwright.optimise.loading.orders.hours import Forward, Hours
from cellwright.optimise.loading.orders.operations import Operation


class Crews:
    def __init__(self, hours: Hours, stints: list[tuple[int, int, float]]) -> None:
        """Each (person, bundle, time) is added to `stints`."""
        self.hours, self._stints = hours, stints
        self._free = [-math.inf] * len(hours.people)

    def staffed(
        self, bundle: int, operation: Operation, time: float, work: float, setup: float
    ) -> tuple[float, float]:
        """Start and end. Once its last lot has had its people, the operation runs on alone."""
        hours = self.hours.stations[operation.station]
        start, end, lots = time, hours.after(time, work), operation.lots
        for crew, each, labour in operation.calls:
            present = [
                (person, both) for person in crew if (both := self.hours.joint(operation.station, person))
            ]
            needed = each * lots if labour else min(each * lots, work)
            alone = max((work - setup) / lots + (setup if lots == 1 else 0.0) - each, 0.0)
            if present and needed:
                held = max(work - alone, needed)
                began, left = self._attend(bundle, present, time, held, needed / held)
                start, end = max(start, began), max(end, hours.after(left, alone))
        return start, end

    def _attend(
        self, bundle: int, crew: list[tuple[int, Forward]], time: float, held: float, share: float
    ) -> tuple[float, float]:
        """Whoever can come first comes, and hands over when their shift ends."""
        free, began, at, left = self._free, None, time, held
        while left > 1e-9 * held:
            comes, person, both = min((both.opening(max(at, free[n])), n, both) for n, both in crew)
            if comes == math.inf:
                break
            stint = both.stint(comes, left)
            free[person] = self.hours.people[person].after(max(free[person], time), stint * share)
            self._stints.append((person, bundle, stint * share))
            began, at, left = comes if began is None else began, comes + stint, left - stint
        return time if began is None else began, at
