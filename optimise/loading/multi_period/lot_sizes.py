"""Rows that whole lots imply, without which a relaxation pays for only a sliver of each large lot.

They are the Wagner-Whitin (l, S) inequalities: the demand of periods t to l comes from stock, unless a
lot is made in between, and a lot in period u serves no more than the demand of u to l.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import Terms, family, total

MOST_PERIODS_A_LOT = 12
MOST_ROWS = 20_000
HUGE_LOT = 10_000
"""From here on, a solver's tolerance on a count of lots is worth a visible part of a unit."""


class Supply(NamedTuple):
    """Of one part."""

    demand: list[float]
    """By period, from 1."""
    lots: dict[int, list[Any]]
    """The variables of all lots that finish in each period."""
    size: int
    opening: float = 0.0
    """Stock at the start."""


def add(model: Model, supplies: Mapping[str, Supply], late: Mapping[tuple[int, str], Any]) -> None:
    periods = sum(len(supply.demand) for supply in supplies.values())
    window = min(MOST_PERIODS_A_LOT, MOST_ROWS // max(periods, 1))
    rows, counts = {}, {}
    for part, supply in supplies.items():
        for first, last, terms, demand in _spans(supply, window):
            behind = [(1, late[t, part]) for t in range(first, last + 1) if (t, part) in late]
            stock = [(1, model.stock[first - 1, part])] if first > 1 else []
            rows[part, first, last] = total([*terms, *behind, *stock]) >= demand - supply.opening * (
                first == 1
            )
        for period, lots, fewest in _fewest_lots(supply):
            if (period, part) not in late:
                counts[period, part] = total(lots) >= fewest
    model.lot_or_stock = family(rows)
    model.fewest_lots = family(counts)


def _spans(supply: Supply, window: int) -> Iterator[tuple[int, int, Terms, float]]:
    for last, due in enumerate(supply.demand, start=1):
        terms: Terms = []
        demand = 0.0
        for first in range(last, max(last - window, 0), -1) if due else ():
            demand += supply.demand[first - 1]
            if demand > supply.size:
                break
            terms = terms + [(demand, lots) for lots in supply.lots.get(first, ())]
            yield first, last, terms, demand


def _fewest_lots(supply: Supply) -> Iterator[tuple[int, Terms, int]]:
    """Counted here, so that a remainder of one unit in a million still asks for its lot."""
    lots: Terms = []
    demand, fewest = -supply.opening, 0
    for period, due in enumerate(supply.demand[:100], start=1):
        lots = lots + [(1, each) for each in supply.lots.get(period, ())]
        demand += due
        if (needed := math.ceil((demand - 1e-4) / supply.size)) > fewest:
            fewest = needed
            yield period, lots, fewest
