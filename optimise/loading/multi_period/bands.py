"""The three balance bands. Each keeps some loads within a share of their mean."""

from collections.abc import Mapping
from typing import Any

from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import family, total
from cellwright.scenarios.schema.settings import LoadingSettings

from pyomo.core import NonNegativeReals, Var

NAMES = ("cell_imbalance", "machine_imbalance", "period_imbalance")


def any_set(rules: LoadingSettings) -> bool:
    return any(getattr(rules, name) is not None for name in NAMES)


def add(model: Model, shop: Shop, rules: LoadingSettings) -> None:
    if any_set(rules):
        cell_loads(model, shop)
    if rules.cell_imbalance is not None:
        cell_balance(model, shop, rules.cell_imbalance, rules.cell_balance == "per_machine")
    if rules.machine_imbalance is not None:
        machine_balance(model, shop, rules.machine_imbalance)
    if rules.period_imbalance is not None:
        period_balance(model, shop, rules.period_imbalance)


def cell_loads(model: Model, shop: Shop) -> None:
    model.cell_load = Var(list(shop.cells), domain=NonNegativeReals)
    model.cell_loads = family(
        {
            cell: total((1, model.workload[station]) for station in stations) == model.cell_load[cell]
            for cell, stations in shop.cells.items()
        }
    )


def cell_balance(model: Model, shop: Shop, width: float, per_machine: bool) -> None:
    share = {cell: 1 / _copies(shop, cell) if per_machine else 1.0 for cell in shop.cells}
    pairs: dict[tuple[int, str], tuple[Any, Any]] = {}
    for period in shop.plant.periods:
        cells = [cell for cell in shop.cells if cell[0] == period]
        mean = total((share[cell] / len(cells), model.cell_load[cell]) for cell in cells)
        pairs |= {cell: (share[cell] * model.cell_load[cell], mean) for cell in cells}
    model.cell_balance = _band(pairs, width)


def machine_balance(model: Model, shop: Shop, width: float) -> None:
    pairs = {
        station: (model.workload[station] / shop.counts[station], model.cell_load[cell] / _copies(shop, cell))
        for cell, stations in shop.cells.items()
        for station in stations
    }
    model.machine_balance = _band(pairs, width)


def period_balance(model: Model, shop: Shop, width: float) -> None:
    periods = shop.plant.periods
    model.mean_load = Var(domain=NonNegativeReals)
    model.mean_of_periods = family(
        {"all": total((1 / len(periods), load) for load in model.cell_load.values()) == model.mean_load}
    )
    loads = {t: total((1, model.cell_load[cell]) for cell in shop.cells if cell[0] == t) for t in periods}
    model.period_balance = _band({(t,): (load, model.mean_load) for t, load in loads.items()}, width)


def _band(pairs: Mapping[Any, tuple[Any, Any]], width: float) -> Any:
    """From (load, mean) pairs."""
    rows = {}
    for key, (load, mean) in pairs.items():
        rows[*key, "high"] = load <= (1 + width) * mean
        if width < 1:
            rows[*key, "low"] = load >= (1 - width) * mean
    return family(rows)


def _copies(shop: Shop, cell: tuple[int, str]) -> int:
    return sum(shop.counts[station] for station in shop.cells[cell])
