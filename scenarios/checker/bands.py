"""The three balance bands of the multi-period loading."""

from collections.abc import Iterator, Mapping
from statistics import fmean

from cellwright.scenarios.checker.ledger import Ledger, exceeds
from cellwright.scenarios.errors import Violation


def violations(ledger: Ledger) -> Iterator[Violation]:
    if ledger.plant.loading_method == "multi_period":
        yield from cell_balance(ledger)
        yield from machine_balance(ledger)
        yield from period_balance(ledger)


def _strays(rule: str, band: float | None, loads: Mapping[str, float], mean: float) -> Iterator[Violation]:
    if band is None:
        return
    low, high = (1 - band) * mean, (1 + band) * mean
    for name, load in loads.items():
        if exceeds(low, load) or exceeds(load, high):
            yield Violation(rule, f"{name} carries {load:g}, outside its band of {max(low, 0):g} to {high:g}")


def cell_balance(ledger: Ledger) -> Iterator[Violation]:
    loading = ledger.settings.loading
    for period in ledger.plant.periods:
        loads = {}
        for cell, stations in ledger.cells[period].items():
            share = ledger.copies_in(stations) if loading.cell_balance == "per_machine" else 1
            loads[f"cell {cell} in period {period}"] = sum(ledger.workloads[s] for s in stations) / share
        yield from _strays("cell balance", loading.cell_imbalance, loads, fmean(loads.values() or [0]))


def machine_balance(ledger: Ledger) -> Iterator[Violation]:
    for period in ledger.plant.periods:
        for stations in ledger.cells[period].values():
            mean = sum(ledger.workloads[s] for s in stations) / ledger.copies_in(stations)
            loads = {f"{s[1]} in period {period}": ledger.workloads[s] / ledger.counts[s] for s in stations}
            yield from _strays("machine balance", ledger.settings.loading.machine_imbalance, loads, mean)


def period_balance(ledger: Ledger) -> Iterator[Violation]:
    loads = {}
    for period in ledger.plant.periods:
        loads[f"period {period}"] = sum(
            ledger.workloads[s] for cell in ledger.cells[period].values() for s in cell
        )
    return _strays("period balance", ledger.settings.loading.period_imbalance, loads, fmean(loads.values()))
