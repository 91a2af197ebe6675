"""The floor's forecast from the cut on. Each draw gives an order the route of an earlier one."""

from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

import numpy as np

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.studies.backtest.split import Release
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import holding_warnings
from cellwright.scenarios.joblog.dated import DatedShop, whole_units
from cellwright.scenarios.joblog.orders import Order
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.simulate.floor import run_floor
from cellwright.simulate.records import Floats

FEWEST_OF_A_PART = 3
"""With fewer whole orders than this, a part may also take the routes of other parts."""
HALF_DONE = 0.5


class Draws:
    """Scenarios that begin at the cut. Their order lines are the orders in progress, then the releases."""

    def __init__(self, shop: DatedShop, cut: float, name: str, overrides: Mapping[str, Any]) -> None:
        self.shop, self.cut, self.name, self.overrides = shop, cut, name, overrides
        self.whole = [order for order in shop.orders if shop.ends.is_whole(order)]
        self.tables = shop.plant_tables()
        # A logged order ends with the units that are left, so nothing is made up for scrap.
        self.tables["routings"] = [row | {"scrap": None} for row in self.tables["routings"]]
        self.tables["settings"]["start"] = shop.date(cut)[:10]
        self.tables["settings"]["simulation"]["dispatch"] = "fifo"

    def scenario(self, in_progress: Sequence[Order], releases: Sequence[Release], draw: int) -> Scenario:
        chance, shop, wip = Random(draw), self.shop, []
        demand: list[dict[str, Any]] = []
        for order in in_progress:
            size = order.ordered or order.units
            like = self._like(order.part, size, chance)
            row = self._row(len(demand), like, max(whole_units(order), _units(like, size)))
            wip.append(row | {"step": 10 * (self._next_step(order, like) + 1)})
            demand.append(row | {"priority": 1, "due": shop.date(self.cut + shop.promise)[:10]})
        for release in releases:
            like = self._like(release.part, release.quantity, chance)
            dates = {
                "release": shop.date(release.time),
                "due": shop.date(release.time + shop.promise + 24)[:10],
            }
            # A priority keeps each order's units its own, and one priority for all favours none.
            demand.append(
                self._row(len(demand), like, _units(like, release.quantity)) | dates | {"priority": 1}
            )
        tables = self.tables | {"name": self.name, "demand": demand, "wip": wip}
        return read_scenario(tables, self.overrides)

    def _row(self, line: int, like: Order, units: int) -> dict[str, Any]:
        return {
            "order": str(line),
            "part": like.part,
            "route": self.shop.routing_of[like].name,
            "quantity": units,
        }

    def _like(self, part: str, size: float, chance: Random) -> Order:
        """An earlier whole order, of the same part as far as there are some, and rather of a like size."""
        own = sum(order.part == part for order in self.whole)
        others = 0.0 if own >= FEWEST_OF_A_PART else 1 / len(self.whole)

        def weight(order: Order) -> float:
            small, large = sorted((order.ordered or order.units, size))
            return (1.0 if order.part == part else others) * (max(small, 1e-3) / large) ** 2

        return chance.choices(self.whole, list(map(weight, self.whole)))[0]

    def _next_step(self, order: Order, like: Order) -> int:
        """From 0: the first that the order has neither done nor gone past."""
        steps = self.shop.options[self.shop.routing_of[like]]
        visits, latest = dict(order.operations), order.reports[-1].machine
        found = []
        for options in steps:
            machines = {option.machine for option in options}
            visit = next((visit for visit in visits if visit[0] in machines), None)
            found.append(visit and (visit[0], visits.pop(visit).count))
        furthest = max((step for step, done in enumerate(found) if done), default=-1)
        for step, done in enumerate(found):
            if done and done[1] < HALF_DONE * order.units and (done[1] or done[0] == latest):
                return step
        return min(furthest + 1, len(steps) - 1)


def _units(like: Order, ordered: float) -> int:
    """Where orders state a size, the share of it that is really made is the earlier order's."""
    return max(1, round(ordered * like.units / (like.ordered or like.units)))


def finishes(runs: int, draw: tuple[int, Scenario]) -> list[list[float]]:
    """[run][order line], in hours since the cut."""
    number, scenario = draw
    # The planner would warn of due dates that are only a means here.
    with holding_warnings():
        experiment = Experiment(scenario, make_plan(scenario))
    found: list[Floats] = []
    for run in range(number * runs, (number + 1) * runs):
        records = run_floor(experiment.blueprint, run)
        found.append(np.minimum(experiment.book.deliver(records).finish, records.end))
    return [row.tolist() for row in found]
