"""Rows that tighten the link between routes and tool copies, added where a relaxed plan breaks them.

The relaxation mounts 0.3 of a copy for a part that wears it by 0.3. But a part is made only for this
period's demand or for stock. So if some parts' demand wears a tool for 1.3 lives, one copy leaves
0.3 of a life to other routes or to stock from earlier periods. These are residual capacity inequalities,
with the stock as slack.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from cellwright.optimise.loading.multi_period.tools import held_at_once, presence, users_of
from cellwright.optimise.loading.paths import ToolUse
from cellwright.optimise.loading.shop import OrderKey, Shop
from cellwright.optimise.solver import Model, Solver
from cellwright.optimise.solver.matrix import Row
from cellwright.optimise.solver.outcome import Vector


class _Claim(NamedTuple):
    """One part's wear on one mounted tool, in lives."""

    terms: dict[int, float]
    """The wear of what is made, less that of what goes into stock."""
    most: float
    """The wear of the period's demand, which the terms cannot exceed."""


class ToolCuts:
    def __init__(self, shop: Shop, model: Model, solver: Solver) -> None:
        self._shop = shop
        users = users_of(model, shop)
        self._users = {mount: orders for mount, orders in users.items() if shop.plant.tools[mount[3]].life}
        self._columns = solver.columns(model.mounted[mount] for mount in self._users).tolist()
        self._make = dict(zip(model.make, solver.columns(model.make.values()).tolist(), strict=True))
        self._stock = dict(zip(model.stock, solver.columns(model.stock.values()).tolist(), strict=True))
        self._mounted_or_stocked = [
            {self._make[order]: 1.0 for order in orders}
            | {self._stock[mount[0], part]: -1.0}
            | {int(solver.columns([presence(model, mount, held)])[0]): -shop.demand[mount[0], part]}
            for (mount, held, part), orders in held_at_once(shop, users).items()
        ]

    def broken_by(self, solution: Vector) -> list[Row]:
        values = solution.tolist()
        rows: list[Row] = [
            (-math.inf, row, 0.0) for row in self._mounted_or_stocked if _sum(row, values) > 0.01
        ]
        for (mount, users), column in zip(self._users.items(), self._columns, strict=True):
            fraction = values[column] % 1
            if 0.01 < fraction < 0.99:
                claims = self._claims(users, self._shop.plant.tools[mount[3]].life or 1.0, values)
                busy = [claim for claim in claims if _sum(claim.terms, values) > fraction * claim.most]
                rows += _residual_capacity(busy, column, values)
        return rows

    def _claims(
        self, users: list[tuple[OrderKey, ToolUse]], life: float, values: list[float]
    ) -> list[_Claim]:
        wear: dict[tuple[int, str], dict[int, float]] = defaultdict(dict)
        for order, use in users:
            if values[column := self._make[order]] > 1e-6:
                wear[order[:2]][column] = use.wear / life
        return [
            _Claim(terms | {self._stock[key]: -rate}, rate * self._shop.demand[key])
            for key, terms in wear.items()
            if (rate := max(terms.values())) and self._shop.demand[key]
        ]


def _residual_capacity(claims: list[_Claim], mounted: int, values: list[float]) -> Iterator[Row]:
    """With fewer copies than the claims would fill, each missing copy costs at least the last one's wear."""
    most = sum(claim.most for claim in claims)
    copies, last = math.ceil(most), most % 1
    terms = {column: rate for claim in claims for column, rate in claim.terms.items()} | {mounted: -last}
    if last > 1e-3 and _sum(terms, values) > most - last * copies + 0.01:
        yield -math.inf, terms, most - last * copies


def _sum(terms: dict[int, float], values: list[float]) -> float:
    return sum(rate * values[column] for column, rate in terms.items())
