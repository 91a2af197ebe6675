"""Small pieces of a plan to solve afresh while the rest stays as it is."""

from collections import defaultdict

import numpy as np

from cellwright.optimise.loading.shop import MountKey, OrderKey, Shop, StationKey
from cellwright.optimise.solver import Model, Solver
from cellwright.optimise.solver.outcome import Vector
from cellwright.scenarios.schema.routes import Step

FEW_ORDERS = 2_000
"""Up to this many, every quantity can follow a change at little cost."""
LOTS_A_PLACE = 6


def _visits(shop: Shop, model: Model, order: OrderKey) -> list[tuple[StationKey, Step]]:
    if not hasattr(model, "runs"):
        return [((order[0], step.machine, cell), step) for step, cell in shop.paths[order]]
    run = model.runs[order]
    stops = ((index, stop) for index, stops in enumerate(run.options) for stop in stops)
    return [(station, stop.step) for index, stop in stops for station, _ in run.stations(index, stop)]


class Neighbourhoods:
    """A piece is a few places (a tool on a station in a period) and the parts that pass through them.

    The places share a tool, a machine or a cell, and lie in a few periods in a row.
    """

    def __init__(self, shop: Shop, model: Model, solver: Solver) -> None:
        self._solver, self._random = solver, np.random.default_rng(shop.plant.settings.search_seed)
        number = {part: index for index, part in enumerate(shop.plant.parts)}
        visitors: dict[MountKey, dict[int, None]] = defaultdict(dict)
        for order in model.make:
            for station, step in _visits(shop, model, order):
                for tool, _ in step.tools or (("", 0),):
                    visitors[*station, tool][number[order[1]]] = None
        places = {place: index for index, place in enumerate(visitors)}
        self._visitors = [list(parts) for parts in visitors.values()]
        self._periods, *names = (np.array(column) for column in zip(*places, strict=True))
        self._kinds = [np.unique(column, return_inverse=True)[1] for column in names]

        tooling = [*model.mounted.items(), *model.ready.items()]
        self._tool_columns = solver.columns(variable for _, variable in tooling)
        self._tool_places = np.array([places[key[:4]] for key, _ in tooling], int)

        # Period 0 stands for a choice that holds in every period.
        orders = [*model.make.items(), *model.lots.items(), *model.chosen.items()]
        if hasattr(model, "through"):
            orders += [*model.through.items(), *model.lots_through.items()]
        self._part_columns = solver.columns(variable for _, variable in orders)
        self._parts = np.array([number[key[len(key) > 2]] for key, _ in orders], int)
        self._part_periods = np.array([key[0] if len(key) > 2 else 0 for key, _ in orders], int)
        self._make_columns = solver.columns(model.make.values())
        self._is_small = len(model.make) <= FEW_ORDERS
        self._sized = [number[part] for part in shop.parts if shop.plant.parts[part].lot_cost]

    def __len__(self) -> int:
        return len(self._visitors) + len(self._sized) * int(self._periods.max()) // 2

    def around(self, values: Vector, prices: Vector, size: int) -> tuple[Vector, Vector]:
        """Bounds that free about `size` places, most likely where another copy would save most."""
        if self._sized and (not len(self._tool_columns) or self._random.random() < 0.5):
            return self._lots(values, LOTS_A_PLACE * size)
        seed = self._seed(prices)
        last = int(self._periods.max())
        length = int(self._random.integers(1, min(last, 2 + size // 16) + 1))
        first = int(np.clip(self._periods[seed] - self._random.integers(length), 1, last - length + 1))
        window = (self._periods >= first) & (self._periods < first + length)
        places = self._related(seed, np.flatnonzero(window))[:size]

        lower, upper = self._solver.lower.copy(), self._solver.upper.copy()
        # Copies elsewhere in these periods may be added to, since work that moves needs tools where it goes.
        kept = self._tool_columns[~np.isin(self._tool_places, places)]
        lower[kept] = values[kept]
        closed = self._tool_columns[~window[self._tool_places]]
        upper[closed] = values[closed]
        fixed = self._fixed_orders(places, first - 1, first + length, size)
        lower[fixed] = upper[fixed] = values[fixed]
        return lower, upper

    def _lots(self, values: Vector, size: int) -> tuple[Vector, Vector]:
        """Where lots cost money: a few parts over many periods, or many parts over a few."""
        last, parts = int(self._periods.max()), np.unique(self._parts)
        shortest = max(3, size // len(parts))
        length = min(last, int(self._random.choice([shortest, 2 * shortest, max(shortest, size // 3)])))
        first = int(self._random.integers(1, last - length + 2))
        chosen = self._random.permutation(parts)[: -(-size // length)]
        periods = self._part_periods
        free = np.isin(self._parts, chosen) & (
            (periods >= first) & (periods < first + length) | (periods == 0)
        )
        # Quantities follow the lots, and on a small plant those of all parts do.
        quantities = np.isin(self._part_columns, self._make_columns)
        fixed = self._part_columns[~(free | quantities & (self._is_small | np.isin(self._parts, chosen)))]
        lower, upper = self._solver.lower.copy(), self._solver.upper.copy()
        lower[fixed] = upper[fixed] = values[fixed]
        return lower, upper

    def mending(self, values: Vector, unsettled: Vector, all_parts: bool) -> tuple[Vector, Vector, Vector]:
        """(lower, upper, whole) to settle the last period that has a fraction. Earlier ones stay relaxed."""
        periods, tool_periods = self._part_periods, self._periods[self._tool_places]
        loose = unsettled[self._part_columns]
        last = max([1, *periods[loose], *tool_periods[unsettled[self._tool_columns]]])
        first = last - 1
        if not periods.all():
            first, last = 0, self._periods.max()
        else:
            loose &= periods == last
        own = np.isin(self._parts, self._parts[loose]) & (periods <= last)
        free = own | all_parts & (periods >= first) & (periods <= last)
        closed = (tool_periods < first) | (tool_periods > last)
        fixed = np.concatenate([self._part_columns[~free], self._tool_columns[closed]])
        lower, upper = self._solver.lower.copy(), self._solver.upper.copy()
        lower[fixed] = upper[fixed] = values[fixed]
        whole = self._solver.whole & (lower < upper)
        if periods.all():
            whole[self._part_columns[(periods > 0) & (periods < last)]] = False
        return lower, upper, whole

    def _seed(self, prices: Vector) -> int:
        places = len(self._visitors)
        saving = np.bincount(self._tool_places, np.maximum(0, -prices[self._tool_columns]), places)
        chance = saving + 0.1 * saving.mean() + 1e-9
        return int(self._random.choice(places, p=chance / chance.sum()))

    def _related(self, seed: int, places: Vector) -> Vector:
        """The seed, the places of its kind, then those of other kinds in a random order."""
        kinds = self._kinds[self._random.integers(len(self._kinds))]
        rank = self._random.random(kinds.max() + 1)
        rank[kinds[seed]] = -1
        return places[np.lexsort((self._random.random(len(places)), places != seed, rank[kinds[places]]))]

    def _fixed_orders(self, places: Vector, first: int, last: int, size: int) -> Vector:
        whole = self._solver.whole[self._part_columns]
        parts = list(dict.fromkeys(p for at in places for p in self._random.permutation(self._visitors[at])))
        if whole.any():
            parts = parts[: 2 * size]
        periods = self._part_periods
        # A change of route for the whole horizon moves the part's work in every period.
        near = (periods >= first) & (periods <= last) | (periods == 0).any()
        free = np.isin(self._parts, parts) & near | ~whole & self._is_small
        return np.asarray(self._part_columns[~free])
