"""The floor's forecast from the cut on. Each draw gives an order the route of an earlier one."""

from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import Any

import numpy as np

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.studies.backtest.remainder import steps_left, wait_left
from cellwright.analysis.studies.backtest.split import Release
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import holding_warnings
from cellwright.scenarios.joblog.cut_off import pauses
from cellwright.scenarios.joblog.dated import DatedShop, whole_units
from cellwright.scenarios.joblog.orders import Order
from cellwright.scenarios.joblog.shop import Row
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.simulate.floor import run_floor
from cellwright.simulate.records import Floats, Records

FEWEST_OF_A_PART = 3
"""With fewer whole orders than this, a part may also take the routes of other parts."""
LEAST_SEEN = 0.1
"""So an order that took nearly the whole log stands for ten, and no more."""
_GOLDEN = 0.618034
"""Its multiples spread evenly between 0 and 1, so that few draws cover a wait's tail."""


class Draws:
    """Scenarios that begin at the cut. Their order lines are the orders in progress, then the releases."""

    def __init__(self, shop: DatedShop, cut: float, name: str, overrides: Mapping[str, Any]) -> None:
        self.shop, self.cut, self.name, self.overrides = shop, cut, name, overrides
        self.whole = [order for order in shop.orders if shop.ends.is_whole(order)]
        self.tables = shop.plant_tables()
        self.routes: dict[tuple[str, str], list[Row]] = {}
        for row in self.tables["routings"]:
            # A logged order ends with the units that are left, so nothing is made up for scrap.
            self.routes.setdefault((row["part"], row["route"]), []).append(row | {"scrap": None})
        self.tables["settings"] |= {"start": shop.date(cut)[:10], "loading": {"method": "none"}}
        self.tables["settings"]["simulation"]["dispatch"] = "fifo"

    def scenario(self, in_progress: Sequence[Order], releases: Sequence[Release], draw: int) -> Scenario:
        chance, shop = Random(draw), self.shop
        routings = [row for rows in self.routes.values() for row in rows]
        demand: list[Row] = []
        for line, order in enumerate(in_progress):
            size = order.ordered or order.units
            like = self._like(order.part, chance)
            units, route = max(whole_units(order), _units(like, size)), f"rest of {line}"
            rows = self.routes[like.part, shop.routing_of[like].name]
            routings += _rest(route, rows, steps_left(shop, order, like, units))
            *_, pause = pauses(order)
            mean, silent = shop.waits.after(order.part, pause.after.machine), self.cut - pause.start
            wait = wait_left(mean, shop.waits.cv or 0.0, silent, 1 - (draw + line + 0.5) * _GOLDEN % 1)
            # One that is on its machine at the cut waits for nothing.
            demand.append(self._row(line, like.part, route, units, self.cut + wait * (silent > 0)))
        for release in releases:
            like = self._like(release.part, chance)
            route, units = shop.routing_of[like].name, _units(like, release.quantity)
            demand.append(self._row(len(demand), like.part, route, units, release.time))
        used = {(row["part"], row["route"]) for row in demand}
        routings = [row for row in routings if (row["part"], row["route"]) in used]
        tables = self.tables | {"name": self.name, "routings": routings, "demand": demand}
        return read_scenario(tables, self.overrides)

    def _row(self, line: int, part: str, route: str, units: int, release: float) -> Row:
        # A priority keeps each order's units its own, and one priority for all favours none.
        row = {"order": str(line), "part": part, "route": route, "quantity": units, "priority": 1}
        due = self.shop.date(release + self.shop.promise + 24)[:10]
        return row | {"release": self.shop.date(release), "due": due}

    def _like(self, part: str, chance: Random) -> Order:
        """An earlier whole order, of the same part as far as there are some."""
        own = sum(order.part == part for order in self.whole)
        others = 0.0 if own >= FEWEST_OF_A_PART else 1 / len(self.whole)

        def weight(order: Order) -> float:
            # The longer an order takes, the fewer of its kind lie whole within the log.
            seen = max(1 - (order.closed - order.start) / self.cut, LEAST_SEEN)
            return (1.0 if order.part == part else others) / seen

        return chance.choices(self.whole, list(map(weight, self.whole)))[0]


def _rest(route: str, rows: Sequence[Row], left: Mapping[int, float]) -> Iterator[Row]:
    """A route of the steps that are left. One that has begun is set up."""
    for number, (step, share) in enumerate(left.items(), 1):
        for row in (row for row in rows if row["step"] == 10 * (step + 1)):
            work = {name: row[name] and share * row[name] for name in ("time", "lot_time", "attended")}
            yield row | work | {"route": route, "step": 10 * number, "setup": row["setup"] * (share == 1)}


def _units(like: Order, ordered: float) -> int:
    """Where orders state a size, the share of it that is really made is the earlier order's."""
    return max(1, round(ordered * like.units / (like.ordered or like.units)))


def finishes(shared: tuple[int, int], draw: tuple[int, Scenario]) -> list[list[float]]:
    """[run][order line], in hours since the cut."""
    (runs, in_progress), (number, scenario) = shared, draw
    # The planner would warn of due dates that are only a means here.
    with holding_warnings():
        experiment = Experiment(scenario, make_plan(scenario))
    found: list[Floats] = []
    for run in range(number * runs, (number + 1) * runs):
        records = run_floor(experiment.blueprint, run)
        finish = np.minimum(experiment.book.deliver(records).finish, records.end)
        # A logged order is first seen once it has its first machine, so that queue is behind it already.
        finish[in_progress:] -= _first_queues(records, len(finish))[in_progress:]
        found.append(finish)
    return [row.tolist() for row in found]


def _first_queues(records: Records, lines: int) -> Floats:
    """By order line, the time from its release to the start of its first step. 0 if it never started."""
    lots, queues = records.visits["lot"], np.full(lines, np.inf)
    np.minimum.at(queues, records.lots.line[lots] - 1, records.visits["start"] - records.lots.released[lots])
    return np.where(np.isfinite(queues), queues, 0.0)
