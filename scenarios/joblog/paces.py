"""How run time grows with an order's size: a part of it is fixed, and the rest is per unit."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import median

from cellwright.scenarios.joblog.cut_off import CutOff
from cellwright.scenarios.joblog.orders import MOST_OF_AN_ORDER, Operation, Order, Visit

FIXED_SHARES = [step / 20 for step in range(20)]
"""Those tried, of the run time of an order of median size."""
OWN_EVIDENCE = 3
"""The whole shop counts for so many orders in the choice for one machine."""
CLEARLY = 4
"""Twice the log of a likelihood ratio that chance reaches about one time in forty."""
Runs = list[tuple[float, float]]
"""The (units, hours) of one part's visits to one machine."""


class Paces:
    def __init__(self, orders: Sequence[Order], ends: CutOff) -> None:
        self.ends = ends
        self.fixed = _fixed_work(orders, ends)
        """Machine -> how many units' time an order takes there, whatever its size."""
        self._run: dict[tuple[str, str], float] = defaultdict(float)
        self._size: dict[tuple[str, str], float] = defaultdict(float)
        for order in filter(ends.is_whole, orders):
            for (machine, _), done in order.operations.items():
                for part in (order.part, ""):
                    self._run[part, machine] += done.run
                    self._size[part, machine] += self.size(order, machine)

    def size(self, order: Order, machine: str) -> float:
        """Its units, and as many more as the fixed work is worth."""
        return order.units + self.fixed.get(machine, 0.0)

    def whole_run(self, order: Order, machine: str, done: Operation) -> float:
        """With what the log's ends cut off. The first pieces are slow, so the rest go at the usual pace."""
        key = (order.part if (order.part, machine) in self._size else "", machine)
        usual = self._run[key] / self._size[key] if key in self._size else 0.0
        under_way = self.ends.cuts_end(order, done)
        if done.count <= 0:
            return max(done.run, usual * self.size(order, machine) * under_way)
        cut = under_way or self.ends.cuts_start(order, done)
        return done.run + usual * max(order.units - done.count, 0.0) * cut


def _fixed_work(orders: Sequence[Order], ends: CutOff) -> dict[str, float]:
    """What makes the paces of a part's large and small orders most alike. None, unless that clearly helps."""
    runs: dict[tuple[str, Visit], Runs] = defaultdict(list)
    for order in orders:
        for visit, done in order.operations.items():
            partial = 0 < done.count < MOST_OF_AN_ORDER * order.units
            if done.run and not (partial or ends.cuts_start(order, done) or ends.cuts_end(order, done)):
                runs[order.part, visit].append((order.units, done.run))
    usual = median(order.units for order in orders)
    tried = [usual * share / (1 - share) for share in FIXED_SHARES]
    scatter: dict[str, list[float]] = defaultdict(lambda: [0.0] * len(tried))
    freedom: dict[str, int] = defaultdict(int)
    for (_, (machine, _)), own in runs.items():
        if len({units for units, _ in own}) > 1:
            found = [_scatter(own, fixed) for fixed in tried]
            for name in (machine, ""):
                scatter[name] = [a + b for a, b in zip(scatter[name], found, strict=True)]
                freedom[name] += len(own) - 1
    if freedom[""] <= OWN_EVIDENCE:
        return {}

    def best(machine: str) -> float:
        weight = OWN_EVIDENCE / freedom[""]
        losses = [own + weight * shop for own, shop in zip(scatter[machine], scatter[""], strict=True)]
        return tried[losses.index(min(losses))] if is_clear(machine) or is_clear("") else 0.0

    def is_clear(machine: str) -> bool:
        losses = scatter[machine]
        return freedom[machine] > OWN_EVIDENCE and losses[0] > 1e-9 + min(losses) * math.exp(
            CLEARLY / freedom[machine]
        )

    return {machine: best(machine) for order in orders for machine, _ in order.operations}


def _scatter(runs: Runs, fixed: float) -> float:
    paces = [math.log(hours / (units + fixed)) for units, hours in runs]
    mean = sum(paces) / len(paces)
    return sum((pace - mean) ** 2 for pace in paces)
