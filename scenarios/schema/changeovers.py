"""The changeover time that a period plan allows for each lot.

It is an estimate from the demand's mix of families and the floor's rules, so no plan can change it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Protocol

from cellwright.scenarios.schema.plant import Plant

Place = tuple[str, str]
"""(machine, cell)"""
MOST_FAMILIES_BEFORE = 30


class Placed(Protocol):
    """A plan's station."""

    @property
    def machine(self) -> str: ...
    @property
    def cell(self) -> str: ...
    @property
    def count(self) -> int: ...


class Assigned(Protocol):
    """A plan's step."""

    @property
    def part(self) -> str: ...
    @property
    def cell(self) -> str: ...


class Changeovers:
    def __init__(self, plant: Plant, stations: Iterable[Placed], steps: Iterable[Assigned]) -> None:
        self._plant, self._any = plant, bool(plant.scenario.changeovers)
        self._copies = {(row.machine, row.cell): row.count for row in stations} if self._any else {}
        self._visits = {(row.part, row.cell) for row in steps} if self._any else set()
        self._known: dict[tuple[str, str, str], float] = {}

    def per_lot(self, machine: str, cell: str, part: str) -> float:
        if not self._any:
            return 0.0
        key = (machine, cell, self._plant.family(part))
        if key not in self._known:
            self._known[key] = self._mean((machine, cell), key[2])
        return self._known[key]

    def _mean(self, place: Place, family: str) -> float:
        mixes = [mix for mix in self._mixes[place].values() if family in mix]
        overall: dict[str, float] = defaultdict(float)
        for mix in self._mixes[place].values():
            for other, lots in mix.items():
                overall[other] += lots
        own = overall.pop(family, 0.0) or 1.0
        copies = self._copies.get(place, 1)
        first = min(own, copies * own / (own + sum(overall.values())))
        time = first * self._plant.changeover(place[0], None, family)
        if overall:
            later = sum(self._changes(mix, family, copies) for mix in mixes) if mixes else 1.0
            time += max(0.0, min(later, own - first)) * self._from_others(place[0], family, overall)
        return time / own

    def _changes(self, mix: Mapping[str, float], family: str, copies: int) -> float:
        """How often a period's lots of the family find a copy set up for another."""
        own, share = mix[family], mix[family] / sum(mix.values())
        return own * (1 - share)

    def _from_others(self, machine: str, family: str, lots: Mapping[str, float]) -> float:
        others = sorted(lots, key=lambda other: -lots[other])[:MOST_FAMILIES_BEFORE]
        times = sum(lots[other] * self._plant.changeover(machine, other, family) for other in others)
        return times / sum(lots[other] for other in others)

    @cached_property
    def _mixes(self) -> dict[Place, dict[int, dict[str, float]]]:
        """station -> period -> family -> lots. Lots spread evenly over routes and alternatives."""
        plant = self._plant
        cells: dict[str, list[str]] = defaultdict(list)
        for machine, cell in self._copies:
            cells[machine].append(cell)
        mixes: dict[Place, dict[int, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
        for period, part, lots in self._lots():
            routes, family = plant.routes(part, period), plant.family(part)
            for step in (step for route in routes for step in route.steps):
                for option in step.options:
                    homes = cells[option.machine]
                    for cell in [cell for cell in homes if (part, cell) in self._visits] or homes:
                        mix = mixes[option.machine, cell][period]
                        mix[family] = mix.get(family, 0.0) + lots / len(routes) / len(step.options)
        return mixes

    def _lots(self) -> Iterator[tuple[int, str, int]]:
        plant = self._plant
        units: dict[str, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for line in plant.orders:
            units[line.part][line.period] += line.quantity
        for part in plant.parts_top_down:
            for period, quantity in units[part].items():
                yield period, part, math.ceil(quantity / plant.batch(part))
                for component, each in plant.components(part).items():
                    units[component][period] += each * quantity
