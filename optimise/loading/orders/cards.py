"""CONWIP in a schedule: a bundle enters once it has a card for each of its lots."""

import math
from collections.abc import Iterator
from heapq import heappop, heappush

from cellwright.scenarios.schema.plant import Plant


def wip_limit(plant: Plant) -> float:
    control = plant.settings.simulation
    return control.wip_limit if control.release == "conwip" and control.wip_limit else math.inf


class Cards:
    def __init__(self, limit: float) -> None:
        self._limit = self._free = limit
        self._backlog: list[tuple[tuple[float, ...], int]] = []
        self._held: dict[int, float] = {}

    def ask(self, bundle: int, lots: int, turn: tuple[float, ...]) -> None:
        self._held[bundle] = min(lots, self._limit)
        heappush(self._backlog, (turn, bundle))

    def give_back(self, bundle: int) -> None:
        self._free += self._held.pop(bundle)

    def admitted(self) -> Iterator[int]:
        while self._backlog and self._held[self._backlog[0][1]] <= self._free:
            _, bundle = heappop(self._backlog)
            self._free -= self._held[bundle]
            yield bundle
