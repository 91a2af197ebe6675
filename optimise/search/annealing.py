"""Simulated annealing over any state that can make a random move and take it back."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import Generic, TypeVar

T = TypeVar("T")

BATCH = 100
"""Moves between two looks at the clock, the temperature and the penalty."""


@dataclass(frozen=True)
class Found(Generic[T]):
    cost: float
    solution: T


def cheapest(*found: Found[T] | None) -> Found[T] | None:
    return min(filter(None, found), key=lambda each: each.cost, default=None)


class LocalSearch(ABC, Generic[T]):
    """A state that may break some limits on its way: `faults` counts by how much, at `penalty` each."""

    def __init__(self, rng: Random, scale: float) -> None:
        self.rng = rng
        self.scale = scale or 1.0
        """What a typical move costs; temperatures are multiples of it."""
        self.penalty = self.scale
        self.cost = 0.0
        self.faults = 0

    @property
    def energy(self) -> float:
        return self.cost + self.penalty * self.faults

    def below(self, count: int) -> int:
        """Several times quicker than Random.randrange."""
        return int(self.rng.random() * count)

    def span(self, period: int, periods: int) -> range:
        """A random run of periods around this one: a change often pays only if it lasts."""
        if periods == 1 or self.rng.random() < 0.4:
            return range(period, period + 1)
        first = max(0, self.below(2 * period + 1) - period)
        return range(first, min(periods, period + 1 + self.below(2 * (periods - period))))

    @abstractmethod
    def step(self, allowance: float) -> None:
        """Try a random move, and keep it if the energy rises by no more than the allowance."""

    @abstractmethod
    def snapshot(self) -> T: ...


def cooling(steps: int, seconds: float, hot: float, cold: float) -> Iterator[float]:
    """Falling temperatures. They follow the steps, and the clock only if the steps lag well behind it."""
    start, progress = time.perf_counter(), 0.0
    for done in range(1, steps + 1) if seconds > 0 else ():
        yield hot * (cold / hot) ** progress
        progress = max(done / steps, 1.2 * (time.perf_counter() - start) / seconds - 0.2)
        if progress >= 1:
            return


def anneal(search: LocalSearch[T], moves: int, seconds: float, hot: float, cold: float) -> Found[T] | None:
    """The cheapest faultless state met."""
    best = None if search.faults else Found(search.cost, search.snapshot())
    record, uniform = best.cost if best else math.inf, search.rng.random
    for temperature in cooling(math.ceil(moves / BATCH), seconds, hot * search.scale, cold * search.scale):
        for _ in range(BATCH):
            search.step(-temperature * math.log(1 - uniform()))
            if not search.faults and search.cost < record - 1e-9:
                record, best = search.cost, Found(search.cost, search.snapshot())
        # The search is best off on the edge of what is allowed, so the penalty hunts for that edge.
        penalty = search.penalty * (1.1 if search.faults else 0.95)
        search.penalty = min(max(penalty, search.scale / 4), search.scale * 1e4)
    return best
