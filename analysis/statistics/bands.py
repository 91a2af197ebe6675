"""The three balance bands, measured on the work that was done within each period."""

from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np

from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.lots import whole_units
from cellwright.simulate.records import Floats

Band = Literal["cell", "machine", "period"]
# Each takes loads[run, period - 1, station] and gives each run's widest deviation, as a share of the mean.
Measure = Callable[[Blueprint, Floats], Floats]


def bands_set(blueprint: Blueprint) -> Iterator[tuple[Band, float, Measure]]:
    """The name, limit and measure of each band that the scenario sets."""
    loading = blueprint.plant.settings.loading
    if loading.cell_imbalance is not None:
        yield "cell", loading.cell_imbalance, cell_balance
    if loading.machine_imbalance is not None:
        yield "machine", loading.machine_imbalance, machine_balance
    if loading.period_imbalance is not None:
        yield "period", loading.period_imbalance, period_balance


def rounding(blueprint: Blueprint) -> Floats:
    """[period - 1, station]: the work that making whole units adds to the plan's, or takes from it."""
    plan, added = blueprint.plan, np.zeros((blueprint.periods, len(blueprint.stations)))
    made = dict(whole_units(plan))
    homes = {(row.period, row.machine): row.cell for row in plan.stations}
    cells = {(row.period, row.part, row.route, row.step): row.cell for row in plan.steps}
    for row in () if plan.jobs else plan.production:
        route = blueprint.plant.route(row.part, row.route, row.period)
        for number, step in enumerate(route.steps if route else (), 1):
            cell = cells.get((row.period, row.part, row.route, number)) or homes[row.period, step.machine]
            station = blueprint.station_at[row.period, step.machine, cell]
            added[row.period - 1, station] += (made.get(row, 0) - row.quantity) * step.time * step.passes
    return added


def cell_balance(blueprint: Blueprint, loads: Floats) -> Floats:
    per_machine = blueprint.plant.settings.loading.cell_balance == "per_machine"
    widest = np.zeros(len(loads))
    for period in range(blueprint.periods):
        totals = [
            loads[:, period, cell].sum(axis=1) / (blueprint.counts[cell].sum() if per_machine else 1)
            for cell in _cells(blueprint, period)
        ]
        widest = np.maximum(widest, _deviation(np.transpose(totals), np.mean(totals, axis=0)))
    return widest


def machine_balance(blueprint: Blueprint, loads: Floats) -> Floats:
    widest = np.zeros(len(loads))
    for period in range(blueprint.periods):
        for cell in _cells(blueprint, period):
            own, counts = loads[:, period, cell], blueprint.counts[cell]
            widest = np.maximum(widest, _deviation(own / counts, own.sum(axis=1) / counts.sum()))
    return widest


def period_balance(_blueprint: Blueprint, loads: Floats) -> Floats:
    totals = loads.sum(axis=2)
    return _deviation(totals, totals.mean(axis=1))


def _cells(blueprint: Blueprint, period: int) -> list[list[int]]:
    cells: dict[str, list[int]] = {}
    for number, place in enumerate(blueprint.stations):
        cells.setdefault(place.cells[period], []).append(number)
    return list(cells.values())


def _deviation(loads: Floats, mean: Floats) -> Floats:
    return np.asarray(np.abs(loads - mean[:, None]).max(axis=1) / np.where(mean > 1e-9, mean, np.inf))
