"""Among arrangements of equal cost, one that keeps families together and spreads the load."""

import time
from collections import Counter
from random import Random

from cellwright.optimise.designs.flow.instance import Arrangement, Instance, Path
from cellwright.optimise.designs.flow.local_search import FlowSearch

MOVES_A_STREAM = 6
LEAST_MOVES = 300
EVENNESS = 1e-3
"""The weight of even loads, beside that of whole families."""


def tidied(shop: Instance, arrangement: Arrangement, rng: Random, seconds: float) -> Arrangement:
    if not shop.steps or not shop.movable or len(shop.cells) == 1:
        return arrangement
    search, end = Gathering(shop, arrangement, rng), time.perf_counter() + seconds
    for _ in range(LEAST_MOVES + MOVES_A_STREAM * len(shop.steps)):
        if time.perf_counter() > end:
            break
        search.step(0.0)
    return search.snapshot()


class Gathering(FlowSearch):
    """A descent that takes no move that costs anything."""

    def __init__(self, shop: Instance, arrangement: Arrangement, rng: Random) -> None:
        self.family = [shop.plant.family(stream.route.part) for stream in shop.streams]
        self.kin: dict[str, list[int]] = {}
        for j, family in enumerate(self.family):
            self.kin.setdefault(family, []).append(j)
        self.steps_in: Counter[tuple[str, int]] = Counter()
        self.cohesion = 0
        """The sum of squares of each family's steps in each cell."""
        super().__init__(shop, arrangement.copies, rng)
        for j, path in enumerate(arrangement.paths):
            self.lay(j, path)
        self.commit()
        self.penalty = 1e4 * self.scale
        self.disorder = self._disorder()

    def lay(self, j: int, path: Path) -> None:
        for stops, change in ((self.paths[j], -1), (path, 1)):
            for _, c in stops:
                self.cohesion += 2 * change * self.steps_in[self.family[j], c] + 1
                self.steps_in[self.family[j], c] += change
        super().lay(j, path)

    def _disorder(self) -> float:
        crowding = sum(
            (self.copies[m][c] - self.spare[m][c] / self.room[m]) ** 2 / self.copies[m][c]
            for m in self.shop.movable
            for c in self.stands[m]
            if self.room[m]
        )
        return EVENNESS * crowding - self.cohesion

    def step(self, allowance: float) -> None:
        cost, draw, j = self.cost, self.rng.random(), self.below(len(self.paths))
        kin = self.kin[self.family[j]]
        _, home = self.pick(self.paths[self.pick(kin)])
        if draw < 0.6:
            self.push(j, self.pick((0.0, self.penalty)), home if len(kin) > 1 else -1)
        elif draw < 0.6 + 0.3 / len(kin):
            self._gather(kin, home)
        elif draw > 0.9:
            self.shift(*self._wish())
        free = not self.faults and self.cost <= cost + 1e-9 * self.scale
        if free and (disorder := self._disorder()) <= self.disorder + allowance:
            self.disorder = disorder
        else:
            self.undo()
        self.commit()

    def _gather(self, kin: list[int], home: int) -> None:
        """The family has the first claim on the cell, and those who were there choose again."""
        there = {j for m in self.members[home] for j in self.users[m][home]}
        others = sorted(there - set(kin), key=lambda j: -self.shop.trips[j])
        for j in (*kin, *others):
            self.lay(j, ())
        for j in kin:
            self.reroute(j, self.penalty, home)
        for j in others:
            self.reroute(j, self.penalty)
