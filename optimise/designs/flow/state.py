"""An arrangement under search: its cost and faults are kept current, and every change can be taken back."""

import math
from collections.abc import Sequence
from random import Random
from statistics import fmean

from cellwright.optimise.designs.flow.instance import Arrangement, Instance, Path
from cellwright.optimise.search.annealing import LocalSearch

NOWHERE = -1
ROUNDING = 1 + 1e-9


class State(LocalSearch[Arrangement]):
    """Faults are grains of overload at a station, copies too many or few in a cell, and cells too many."""

    def __init__(self, shop: Instance, copies: Sequence[Sequence[int]], rng: Random) -> None:
        lengths = [length for row in shop.distance for length in row if length]
        self.fare = shop.fare or 1.0
        """Free moves would leave nothing to steer by."""
        super().__init__(rng, self.fare * fmean(shop.trips or [0]) * fmean(lengths or [1]))
        self.shop, width = shop, len(shop.names)
        self.copies = [[0] * width for _ in shop.machines]
        self.stands: list[list[int]] = [[] for _ in shop.machines]
        self.members: list[list[int]] = [[] for _ in range(width)]
        """[cell]: the machine of each copy in it."""
        self.spare = [[0.0] * width for _ in shop.machines]
        self.excess = [[0] * width for _ in shop.machines]
        self.users: list[list[list[int]]] = [[[] for _ in range(width)] for _ in shop.machines]
        self.paths: list[Path] = [() for _ in shop.steps]
        self.fares = [0.0 for _ in shop.steps]
        self.visitors: list[list[int]] = [[] for _ in shop.machines]
        for j, steps in enumerate(shop.steps):
            for m in dict.fromkeys(m for times in steps for m in times):
                self.visitors[m].append(j)
        self.grain = [
            work / max(1, len(js)) / 2 or 1.0 for work, js in zip(shop.work, self.visitors, strict=True)
        ]
        most = [0.0 for _ in shop.machines]
        for m, work in (option for steps in shop.steps for times in steps for option in times.items()):
            most[m] += work
        self.room = [min(room, work) * ROUNDING for room, work in zip(shop.room, most, strict=True)]
        self.opened, self.spent = 0, -sum(p * n for p, n in zip(shop.prices, shop.owned, strict=True))
        self._moved: list[tuple[int, int, int]] = []
        self._routed: dict[int, Path] = {}
        for m, row in enumerate(copies):
            for c, count in enumerate(row):
                for _ in range(count):
                    self.move(m, NOWHERE, c)
        self.cost = shop.thrift * self.spent

    def snapshot(self) -> Arrangement:
        return Arrangement(tuple(map(tuple, self.copies)), tuple(self.paths))

    def commit(self) -> None:
        self._moved.clear()
        self._routed.clear()

    def undo(self) -> None:
        for m, origin, to in self._moved[::-1]:
            self.move(m, to, origin)
        for j, path in list(self._routed.items()):
            self.lay(j, path)
        self.commit()

    def move(self, m: int, origin: int, to: int) -> None:
        """One copy. From NOWHERE it is bought, and to NOWHERE sold."""
        self._moved.append((m, origin, to))
        for c, change in ((origin, -1), (to, 1)):
            if c == NOWHERE:
                continue
            self.faults -= self._misfit(m, c)
            self.copies[m][c] += change
            (self.members[c].append if change > 0 else self.members[c].remove)(m)
            if self.copies[m][c] == (change > 0):
                (self.stands[m].append if change > 0 else self.stands[m].remove)(c)
            if len(self.members[c]) == (change > 0) and c in self.shop.cells:
                self.opened += change
            self.faults += self._misfit(m, c)
            self._load(m, c, -change * self.room[m])
            self.spent += change * self.shop.prices[m]
            self.cost += change * self.shop.prices[m] * self.shop.thrift

    def _misfit(self, m: int, c: int) -> int:
        shop, size = self.shop, len(self.members[c])
        if c not in shop.cells:
            return 0
        apart = len(self.stands[m]) - 1 if m in shop.together and self.stands[m] else 0
        wrong = max(0, size - shop.most[c], min(size, shop.fewest[c] - size))
        return 2 * (wrong + apart + max(0, self.opened - shop.most_cells))

    def _load(self, m: int, c: int, work: float) -> None:
        self.spare[m][c] = spare = self.spare[m][c] - work
        if spare < 0 or self.excess[m][c]:
            excess = max(0, math.ceil(-spare / self.grain[m] - 1e-7))
            self.faults += excess - self.excess[m][c]
            self.excess[m][c] = excess

    def lay(self, j: int, path: Path) -> None:
        """Send a stream along a path. The empty path takes it off the floor."""
        old, steps = self.paths[j], self.shop.steps[j]
        self._routed.setdefault(j, old)
        for times, (m, c) in zip(steps, old, strict=False):
            self._load(m, c, -times[m])
            self.users[m][c].remove(j)
        for times, (m, c) in zip(steps, path, strict=False):
            self._load(m, c, times[m])
            self.users[m][c].append(j)
        fare = self.fare * self.shop.trips[j] * self.shop.length(path) if path else 0.0
        self.cost += fare - self.fares[j]
        self.paths[j], self.fares[j] = path, fare

    def reroute(self, j: int, penalty: float, home: int = NOWHERE) -> None:
        """By its cheapest path, at `penalty` a fault. Ties go to `home`, and otherwise by chance."""
        self.lay(j, ())
        fare, distance, uniform = self.fare * self.shop.trips[j], self.shop.distance, self.shop.uniform
        noise, chance = 1e-6 * self.scale, self.rng.random
        reached: dict[int, tuple[float, Path]] = {}
        for times in self.shop.steps[j]:
            before, reached = reached, {}
            least, way = min(before.values(), default=(-fare, ()))
            for m, work in times.items():
                spare = self.spare[m]
                for c in self.stands[m]:
                    if uniform or not before:
                        cost, path = before.get(c) or (math.inf, ())
                        if least + fare < cost:
                            cost, path = least + fare, way
                    else:
                        cost, path = min((x + fare * distance[a][c], p) for a, (x, p) in before.items())
                    cost += -noise if c == home else noise * chance()
                    if work > spare[c]:
                        excess = math.ceil((work - spare[c]) / self.grain[m] - 1e-7)
                        cost += penalty * (excess - self.excess[m][c])
                    if c not in reached or cost < reached[c][0]:
                        reached[c] = (cost, (*path, (m, c)))
        self.lay(j, min(reached.values())[1])
