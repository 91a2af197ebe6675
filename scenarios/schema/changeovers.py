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
GROUPING = ("same_part", "same_family")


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


class _Mix:
    """The lots that come to a station in one period, by family."""

    def __init__(self) -> None:
        self.lots: dict[str, float] = defaultdict(float)
        self.parts: dict[str, set[str]] = defaultdict(set)
        self.sources: dict[str, set[str | None]] = defaultdict(set)
        """The machines that they come from; None for a first step."""
        self._arriving: dict[str, float] = defaultdict(float)

    def add(self, family: str, part: str, source: str | None, lots: float) -> None:
        self.lots[family] += lots
        self.parts[family].add(part)
        self.sources[family].add(source)
        if source:
            self._arriving[source] += lots

    @cached_property
    def interleaving(self) -> float:
        """The chance that two lots come from different machines, whose streams then mix in the queue."""
        shares = [lots / sum(self.lots.values()) for lots in self._arriving.values()]
        return sum(shares) ** 2 - sum(share**2 for share in shares)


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
        mixes, copies = self._mixes[place].values(), self._copies.get(place, 1)
        others: dict[str, float] = defaultdict(float)
        for mix in mixes:
            for other, lots in mix.lots.items():
                others[other] += lots
        own = others.pop(family, 0.0) or 1.0
        first = min(own, copies * own / (own + sum(others.values())))
        time = first * self._plant.changeover(place[0], None, family)
        if others:
            changes = sum(self._changes(mix, family, copies) for mix in mixes if family in mix.lots)
            later = min(max(changes, 1.0, first), own) - first
            time += later * self._from_others(place[0], family, others)
        return time / own

    def _changes(self, mix: _Mix, family: str, copies: int) -> float:
        """How often a period's lots of the family find a copy set up for another.

        It lies between once for each run of the family and what a random order gives. The factors were
        fitted to the floor; benchmarks/changeovers.py measures them on other shops.
        """
        rules, own = self._plant.settings.simulation, mix.lots[family]
        if len(mix.lots) == 1:
            return min(own, copies / 2)
        strangers = 1 - own / sum(mix.lots.values())
        if rules.release != "period_start":
            order = (1.1 if rules.release == "even" else 1.0) * (0.9 if rules.dispatch in GROUPING else 1.0)
            return float(own * min(order * strangers ** (copies**0.25), 1.0))
        mixed = own * min(1.1 * strangers, 1.0)
        if rules.dispatch == "same_family":
            return min(max(mixed, 0.85), 0.85 * copies)
        by_part = rules.dispatch in ("same_part", "shortest")
        runs = copies * max(0.85, 1.2 * strangers * len((mix.parts if by_part else mix.sources)[family]))
        interleaved = mix.interleaving * {"same_part": 0.0, "shortest": 0.3}.get(rules.dispatch, 1.0)
        return min(max(mixed, 0.85), runs + interleaved * max(mixed - runs, 0.0))

    def _from_others(self, machine: str, family: str, lots: Mapping[str, float]) -> float:
        others = sorted(lots, key=lambda other: -lots[other])[:MOST_FAMILIES_BEFORE]
        times = sum(lots[other] * self._plant.changeover(machine, other, family) for other in others)
        return times / sum(lots[other] for other in others)

    @cached_property
    def _mixes(self) -> dict[Place, dict[int, _Mix]]:
        """By station and period. Lots spread evenly over routes and alternatives."""
        plant = self._plant
        cells: dict[str, list[str]] = defaultdict(list)
        for machine, cell in self._copies:
            cells[machine].append(cell)
        mixes: dict[Place, dict[int, _Mix]] = defaultdict(lambda: defaultdict(_Mix))
        for period, part, lots in self._lots():
            routes = plant.routes(part, period)
            for route in routes:
                for step, source in zip(route.steps, (None, *(s.machine for s in route.steps)), strict=False):
                    share = lots / len(routes) / len(step.options)
                    for machine in (option.machine for option in step.options):
                        for cell in [c for c in cells[machine] if (part, c) in self._visits] or cells[
                            machine
                        ]:
                            mixes[machine, cell][period].add(plant.family(part), part, source, share)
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
