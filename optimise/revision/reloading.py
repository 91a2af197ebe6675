"""Loading afresh: the fewest expected late units that a given cost can buy."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading.shop import Loading, Shop, StationKey
from cellwright.optimise.loading.stage import method_of
from cellwright.optimise.revision.decisions import production_of, with_production, with_tooling
from cellwright.optimise.revision.risk import (
    Curve,
    Lateness,
    Outlook,
    expected_curves,
    load_curves,
    stock_curves,
)
from cellwright.optimise.revision.solving import NewLoading, Solved
from cellwright.optimise.solver import Model, Solver, uses_highs
from cellwright.optimise.solver.algebra import Terms, family, total
from cellwright.scenarios.results.plan import Plan

from pyomo.core import NonNegativeReals, Var

# Up to this many orders, a few nodes of branch and bound beat the loading's own search for large plants.
FEW_ORDERS = 400
NODES = 30
QUICK = {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
# Money and stock that buy less than about this share of the lateness are left unspent.
THRIFT = 0.02
# A levelled plan is taken to have this share of its stations at their level. A unit's work above the
# level costs so many moves, or periods in stock.
TIGHT, OVER_LEVEL = 0.4, 3.0


@dataclass(frozen=True)
class Reload:
    """Choose routes, stock and tools anew, for a whole plan that costs at most `cost_limit`."""

    cost_limit: float
    lateness: Lateness
    outlook: Outlook
    GIVES: ClassVar[type[Solved]] = NewLoading

    def solved(self, shop: Shop, plan: Plan, budget: Budget) -> Plan:
        model = method_of(shop.plant).build(shop, budget=budget)
        _keep_unpriced_overtime(model, shop, plan)
        cost, fixed = _movable_cost(model, shop, plan)
        model.cost_limit = family({"all": cost <= self._ceiling(shop, plan) - fixed})
        late = self._late_units(model, shop, plan)
        seen = max(sum(self.lateness.at_stations.values()), 1e-9)
        model.objective.set_value(100 * (late / seen + THRIFT * self._waste(model, shop, cost)))
        return _with(plan, _loading(shop, model, budget))

    def _ceiling(self, shop: Shop, plan: Plan) -> float:
        """Fractions would spend the limit to its last digit, which rounding could then exceed."""
        fractions = (
            shop.plant.loading_method == "multi_period" and not shop.plant.settings.loading.whole_units
        )
        return self.cost_limit - 1e-4 * max(self.cost_limit - plan.cost, 0.0) * fractions

    def _late_units(self, model: Model, shop: Shop, plan: Plan) -> Any:
        production, outlook = production_of(plan), self.outlook
        builds_ahead = shop.plant.loading_method == "multi_period" and len(shop.plant.periods) > 1
        if not builds_ahead:
            outlook = outlook._replace(crowding=1.0, cover=0.0)
        elif len(shop.paths) > FEW_ORDERS:
            outlook = outlook._replace(crowding=1.0)
        curves = load_curves(shop, production, self.lateness, outlook)
        late = (1 - outlook.cover) * _along(model, "load", curves, pressures(model, shop, outlook.crowding))
        if outlook.cover:
            covers = stock_curves(shop, production, self.lateness)
            late += outlook.cover * _along(
                model, "stock", covers, {k: [(-1, model.stock[k])] for k in covers}
            )
        return late

    def _waste(self, model: Model, shop: Shop, cost: Any) -> Any:
        stock = model.stock.values() if hasattr(model, "stock") else ()
        demand = max(sum(shop.demand.values()), 1.0)
        money = cost / self.cost_limit if self.cost_limit > 1e-6 else 0.0
        return money + total((1 / demand, units) for units in stock)


@dataclass(frozen=True)
class Level:
    """The cheapest loading that keeps each station below the load at which it starts to make work late.

    With no `lateness` seen, the queueing model alone says where that is. It solves about as fast as the
    nominal loading, which on a large plant a `Reload` does not.
    """

    late_units: float
    lateness: Lateness | None = None
    GIVES: ClassVar[type[Solved]] = NewLoading

    def solved(self, shop: Shop, plan: Plan, budget: Budget) -> Plan:
        model = method_of(shop.plant).build(shop, budget=budget)
        _keep_unpriced_overtime(model, shop, plan)
        curves = expected_curves(shop)
        if self.lateness:
            curves = load_curves(shop, production_of(plan), self.lateness, Outlook(trust=0.2, crowding=1.0))
        each = self.late_units / (TIGHT * max(len(curves), 1))
        model.over = Var(list(curves), domain=NonNegativeReals)
        model.levelled = family(
            {s: model.workload[s] - model.over[s] <= max(curve.at(each), 0.0) for s, curve in curves.items()}
        )
        prices = [shop.plant.holding_cost(part, 1) for part in shop.parts]
        price = OVER_LEVEL * (max([shop.plant.settings.loading.move_cost, *prices]) or 1.0)
        over = total((price * curve.slope, model.over[s]) for s, curve in curves.items())
        # Free stock gets a slight price, so that no more is held than helps.
        model.objective.set_value(model.cost + over + 1e-4 * price * getattr(model, "slack", 0.0))
        return _with(plan, _loading(shop, model, budget))


def _keep_unpriced_overtime(model: Model, shop: Shop, plan: Plan) -> None:
    planned = {(row.period, row.machine or row.worker): row.time for row in plan.overtime}
    for name, rows in (("overtime", shop.plant.machines), ("worker_overtime", shop.plant.workers)):
        for (period, who, *_), time in getattr(model, name, {}).items():
            if not rows[who].overtime_cost:
                time.setub(planned.get((period, who), 0.0))


def _loading(shop: Shop, model: Model, budget: Budget) -> Loading:
    method = method_of(shop.plant)
    if not _solved(shop, model, budget, method):
        raise budget.out_of_time("loading")
    loading: Loading = method.read(shop, model, budget)
    return loading


def _with(plan: Plan, loading: Loading) -> Plan:
    plan = with_tooling(with_production(plan, loading.production), loading.tooling)
    return plan.model_copy(update={"overtime": loading.overtime})


def pressures(model: Model, shop: Shop, crowding: float) -> dict[StationKey, Terms]:
    """Workloads, with work for stock counted in part: rules that know due dates do it last."""
    loads: dict[StationKey, Terms] = {station: [(1, load)] for station, load in model.workload.items()}
    if crowding == 1:
        return loads
    orders = [order for order in model.make if model.stock[order[:2]].ub]
    model.for_stock = Var(orders, domain=NonNegativeReals)
    stocked: dict[tuple[int, str], Terms] = defaultdict(list)
    for order, units in model.for_stock.items():
        stocked[order[:2]].append((1, units))
        for step, cell in shop.paths[order]:
            loads[order[0], step.machine, cell].append(((crowding - 1) * step.time, units))
    model.made_for_stock = family({order: model.for_stock[order] <= model.make[order] for order in orders})
    model.kept_in_stock = family({key: total(units) <= model.stock[key] for key, units in stocked.items()})
    return loads


def _along(model: Model, name: str, curves: Mapping[Any, Curve], amounts: Mapping[Any, Terms]) -> Any:
    """The sum of the curves at these amounts. They are convex, so their pieces fill up in order."""
    pieces = {key: curve.pieces() for key, curve in curves.items()}
    shapes = {(*key, n): piece for key, (_, own) in pieces.items() for n, piece in enumerate(own)}
    filled = Var(list(shapes), bounds=lambda _, *index: (0, shapes[index][0]))
    model.add_component(f"{name}_pieces", filled)
    rows = {
        key: total([*amounts[key], *((-1, filled[*key, n]) for n in range(len(own)))]) <= start
        for key, (start, own) in pieces.items()
    }
    model.add_component(f"{name}_risk", family(rows))
    return total((slope, filled[index]) for index, (_, slope) in shapes.items())


def _movable_cost(model: Model, shop: Shop, plan: Plan) -> tuple[Any, float]:
    """The cost that the loading decides, with the wages that follow its workloads; and the rest."""
    wages = [
        (skill.wage, model.workload[row.period, row.machine, row.cell])
        for row in (plan.staffing if plan.operators else ())
        if row.machine and (skill := shop.plant.skill(row.worker, row.machine))
    ]
    now = plan.loading.objective if plan.loading else 0.0
    now += plan.operators.terms["wages"] if plan.operators else 0.0
    return model.cost + total(wages), plan.cost - now


def _solved(shop: Shop, model: Model, budget: Budget, method: Any) -> bool:
    if len(shop.paths) > FEW_ORDERS or not uses_highs(budget):
        return bool(method.solve(shop, model, budget.portion(0.8), tie_break=False).found)
    with Solver(model, budget) as solver:
        outcome = solver.run(nodes=NODES, options=QUICK)
        if not outcome.found and outcome.status != "infeasible":
            outcome = solver.run(options={"mip_max_improving_sols": 1})
        if outcome.found:
            solver.load(outcome.values)
        return outcome.found
