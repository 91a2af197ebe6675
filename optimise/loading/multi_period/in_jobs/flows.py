"""A run's units on their way through its steps, shared among alternatives without listing combinations.

Variables, indexed by run first:
    through[run, step, machine]        units that take an alternative, counted as they were started
    lots_through[run, step, machine]   the lots that they travel in
    leaving[run, step, cell]           units that leave a cell after a step, where there is a choice
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from cellwright.optimise.loading.jobs.runs import Run
from cellwright.optimise.loading.multi_period import bands, tools, work
from cellwright.optimise.loading.paths import UNUSED, Stop, ToolUse
from cellwright.optimise.loading.shop import MountKey, OrderKey, Shop
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import Terms, family, total
from cellwright.scenarios.schema.settings import LoadingSettings

from pyomo.core import Any as AnyIndex
from pyomo.core import NonNegativeIntegers, NonNegativeReals, Var


class Branch(NamedTuple):
    """One alternative of one step of a run."""

    stop: Stop
    key: Any
    units: Any
    reaching: float
    """The units that arrive, for each in the variable."""
    lots: Any

    @property
    def passed(self) -> tuple[float, Any]:
        return self.reaching * (1 - self.stop.step.scrap), self.units


class Flows:
    def __init__(
        self, model: Model, shop: Shop, runs: Mapping[OrderKey, Run], rules: LoadingSettings
    ) -> None:
        self._model, self._shop, self._runs = model, shop, runs
        model.through = Var(AnyIndex, dense=False)
        model.lots_through = Var(AnyIndex, dense=False, domain=NonNegativeIntegers)
        model.leaving = Var(AnyIndex, dense=False, domain=NonNegativeReals)
        self._rows: dict[str, dict[Any, Any]] = {name: {} for name in _FAMILIES}
        self._lots(rules)
        self.steps = {key: list(self._steps(key, run)) for key, run in runs.items()}
        self.moves = [term for key in runs for term in self._moves(key)]
        for name, rows in self._rows.items():
            model.add_component(name, family(rows))

    def good(self, key: OrderKey) -> Terms:
        return [branch.passed for branch in self.steps[key][-1]]

    def size(self, key: OrderKey) -> int:
        """Of a lot. A batch far above the demand would let a solver take a lot for a rounding error."""
        return int(min(self._shop.plant.batch(key[1]), self._model.make[key].ub))

    def lots(self, key: OrderKey) -> Any:
        return self._model.lots[key] if key in self._model.lots else self._model.make[key]

    def _lots(self, rules: LoadingSettings) -> None:
        model, shop = self._model, self._shop
        counted = [
            key
            for key, run in self._runs.items()
            if self.size(key) > 1 and (run.is_split or work.counts_lots(shop, run.part, run.path.stops))
        ]
        model.lots = Var(counted, domain=NonNegativeIntegers)
        for key, lots in model.lots.items():
            make, size = model.make[key], self.size(key)
            self._rows["enough_lots"][key] = make <= size * lots
            lots.setub(make.ub if self._runs[key].is_split else math.ceil(make.ub / size))
            if bands.any_set(rules):
                least = lots if self._runs[key].is_split else size * (lots - 1) + 1
                self._rows["no_empty_lot"][key] = make >= least

    def _steps(self, key: OrderKey, run: Run) -> Iterator[list[Branch]]:
        """Once alternatives differ in scrap, what is left depends on the choices and is not whole."""
        model, make = self._model, self._model.make[key]
        reaching, uneven = 1.0, False
        arriving: Terms = [(1.0, make)]
        for index, stops in enumerate(run.options):
            branches = [Branch(stops[0], key, make, reaching, self.lots(key))]
            if len(stops) > 1 or uneven:
                branches = [self._branch(key, index, stop, reaching, not uneven) for stop in stops]
                taken = [(-1.0, branch.units) for branch in branches]
                self._rows["all_routed"][*key, index] = total([*arriving, *taken]) == 0
                if key in model.lots:
                    lots = total((1, branch.lots) for branch in branches)
                    self._rows["lots_routed"][*key, index] = lots == model.lots[key]
            yield branches
            scraps = {stop.step.scrap for stop in stops}
            reaching *= 1 - min(scraps)
            if uneven := uneven or len(scraps) > 1:
                arriving = [(branch.passed[0] / reaching, branch.units) for branch in branches]

    def _branch(self, key: OrderKey, index: int, stop: Stop, reaching: float, whole: bool) -> Branch:
        model, name = self._model, (*key, index + 1, stop.step.machine)
        units = lots = model.through[name]
        units.domain = NonNegativeIntegers if whole else NonNegativeReals
        units.setub(model.make[key].ub)
        if key in model.lots:
            lots = model.lots_through[name]
            self._rows["lots_hold"][name] = units <= self.size(key) * lots
        return Branch(stop, name, units, reaching, lots)

    def _moves(self, key: OrderKey) -> Iterator[tuple[float, Any]]:
        """As many units stay in a cell as the next step takes there. The others move."""
        for index, (before, after) in enumerate(pairwise(self.steps[key]), start=1):
            for cell in dict.fromkeys(branch.stop.cell for branch in before):
                passed = [branch.passed for branch in before if branch.stop.cell == cell]
                kept = [(-branch.reaching, branch.units) for branch in after if branch.stop.cell == cell]
                if not kept:
                    yield from passed
                elif len(kept) < len(after):
                    leaving = self._model.leaving[*key, index, cell]
                    self._rows["cell_left"][*key, index, cell] = total([*passed, *kept, (-1, leaving)]) <= 0
                    yield 1.0, leaving

    def visits(self) -> Iterator[tuple[Branch, work.Visit]]:
        for key, run in self._runs.items():
            for index, branches in enumerate(self.steps[key]):
                for branch in branches:
                    for station, share in run.stations(index, branch.stop):
                        units, lots = (share * branch.reaching, branch.units), (share, branch.lots)
                        yield branch, work.Visit(station, run.part, branch.stop, units, lots)

    def tool_users(self) -> tools.Users:
        """Within the plan's periods. Later, the floor fetches what it needs."""
        uses: dict[MountKey, dict[Any, ToolUse]] = defaultdict(dict)
        for branch, visit in self.visits() if self._shop.plant.tools else ():
            step = branch.stop.step
            for tool, copies in step.tools if visit.units[0] and visit.station in self._shop.counts else ():
                own = uses[*visit.station, tool]
                own[branch.key] = own.get(branch.key, UNUSED).plus(
                    copies, visit.units[0] * step.time * step.passes
                )
        return tools.limited(self._shop, {mount: list(own.items()) for mount, own in uses.items()})


_FAMILIES = ("enough_lots", "no_empty_lot", "all_routed", "lots_routed", "lots_hold", "cell_left")
