"""Late units as convex curves of load and of stock, fitted to what the floor showed for one plan."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from cellwright.optimise.loading.shop import OrderKey, Shop, StationKey

# Where a curve bends, in spreads from its limit.
BENDS = (-6.0, -4.5, -3.5, -2.5, -1.75, -1.0, -0.25, 0.5, 1.5, 3.0)
# Even where nothing is random, lots wait for each other. A share of the period.
LEAST_SPREAD = 0.04


@dataclass(frozen=True)
class Lateness:
    """Late units, as means over replications."""

    at_stations: Mapping[StationKey, float]
    """Shared out by where the late units lost their time."""
    of_parts: Mapping[tuple[int, str], tuple[float, float]]
    """By (period, part): the mean, and the mean over those replications that had any."""


class Outlook(NamedTuple):
    """One way to read the lateness. No one way suits every plant, so a search tries several."""

    trust: float = 0.5
    """How far the observed lateness of each station overrules the estimate from its load."""
    crowding: float = 0.5
    """How much work for stock counts toward a station's load, as against work that is due."""
    cover: float = 0.3
    """The weight on stock of the parts that were late; the rest is on load."""


class Curve(NamedTuple):
    """Nothing well below `limit`, and `slope` late units for each unit well above it."""

    limit: float
    spread: float
    slope: float

    @classmethod
    def through(cls, at: float, late: float, spread: float, slope: float) -> "Curve":
        height = max(late / (slope * spread), 1e-12)
        return cls(at - spread * (height + math.log(-math.expm1(-height))), spread, slope)

    def late(self, at: float) -> float:
        excess = (at - self.limit) / self.spread
        return self.slope * self.spread * (max(excess, 0.0) + math.log1p(math.exp(-abs(excess))))

    def at(self, late: float) -> float:
        """The inverse of `late`."""
        return self.limit - Curve.through(0.0, late, self.spread, self.slope).limit

    def pieces(self) -> tuple[float, list[tuple[float | None, float]]]:
        """Where the straight pieces start, and each one's (width, slope). The last has no end."""
        bends = [self.limit + bend * self.spread for bend in BENDS]
        chords = [(b - a, (self.late(b) - self.late(a)) / (b - a)) for a, b in pairwise(bends)]
        return bends[0], [*chords, (None, self.slope)]


def load_curves(
    shop: Shop, production: Mapping[OrderKey, float], seen: Lateness, outlook: Outlook
) -> dict[StationKey, Curve]:
    """Each station's limit moves to where its curve gives the lateness that is put down to it."""
    loads, curves = _pressures(shop, production, outlook.crowding), expected_curves(shop)
    guessed = {station: curve.late(loads[station]) for station, curve in curves.items()}
    scale = sum(seen.at_stations.values()) / max(sum(guessed.values()), 1e-300)
    trust = outlook.trust
    return {
        station: Curve.through(
            loads[station],
            trust * seen.at_stations.get(station, 0.0) + (1 - trust) * scale * guessed[station],
            curve.spread,
            curve.slope,
        )
        for station, curve in curves.items()
    }


def stock_curves(
    shop: Shop, production: Mapping[OrderKey, float], seen: Lateness
) -> dict[tuple[int, str], Curve]:
    """By (period, part), of minus the units made ahead by its end: they cover the next one's demand."""
    ahead = _made_ahead(shop, production)
    return {
        (period - 1, part): Curve.through(-ahead[period - 1, part], late, max(typical / 2, 0.5), 1.0)
        for (period, part), (late, typical) in seen.of_parts.items()
        if period > 1
    }


def expected_curves(shop: Shop) -> dict[StationKey, Curve]:
    """The limit is the time that breakdowns leave, less what a lot needs at the other steps of its route."""
    plant = shop.plant
    times: dict[StationKey, list[tuple[float, float, float]]] = defaultdict(list)
    for order, path in shop.paths.items():
        batch = min(plant.batch(order[1]), max(shop.demand[order[:2]], 1.0))
        whole = sum(step.time * batch + step.setup for step, _ in path)
        own: dict[StationKey, float] = defaultdict(float)
        for station, time in shop.work(order, batch):
            own[station] += time
        for station, time in own.items():
            times[station].append((time / batch, time, whole - time))
    curves = {}
    for station, rows in times.items():
        unit, lot, elsewhere = (sum(column) / len(rows) for column in zip(*rows, strict=True))
        if unit:
            hours, spread = _working_time(shop, station, lot)
            curves[station] = Curve(hours - shop.counts[station] * elsewhere, spread, 1 / unit)
    return curves


def _working_time(shop: Shop, station: StationKey, lot: float) -> tuple[float, float]:
    """The mean and the standard deviation of the work that a station gets through in a period."""
    plant, count = shop.plant, shop.counts[station]
    chance, whole = plant.settings.simulation, plant.period_length * count
    capacity = shop.capacity(station)
    mtbf, mttr = plant.failures(station[1]) or (math.inf, 0.0)
    hours = (whole if capacity is None else min(capacity, whole)) / (1 + mttr / mtbf)
    repairs = hours / mtbf * mttr**2 * (chance.failure_cv**2 + chance.repair_cv**2)
    return hours, math.sqrt(repairs + hours * lot * chance.process_cv**2 + (LEAST_SPREAD * whole) ** 2)


def _pressures(shop: Shop, production: Mapping[OrderKey, float], crowding: float) -> dict[StationKey, float]:
    """Workloads, with work for stock counted in part."""
    loads, ahead = shop.workloads(production), _made_ahead(shop, production)
    made: dict[tuple[int, str], float] = defaultdict(float)
    for order, quantity in production.items():
        made[order[:2]] += quantity
    for order, quantity in production.items():
        for_stock = quantity * min(ahead[order[:2]] / made[order[:2]], 1.0)
        for step, cell in shop.paths[order]:
            loads[order[0], step.machine, cell] -= (1 - crowding) * step.time * for_stock
    return loads


def _made_ahead(shop: Shop, production: Mapping[OrderKey, float]) -> dict[tuple[int, str], float]:
    ahead = {key: -quantity for key, quantity in shop.demand.items()}
    for order, quantity in production.items():
        ahead[order[:2]] += quantity
    for period, part in shop.demand:
        ahead[period, part] = max(ahead[period, part] + ahead.get((period - 1, part), 0.0), 0.0)
    return ahead
