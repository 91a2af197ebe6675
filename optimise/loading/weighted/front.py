"""The Pareto front of two of the five terms, by epsilon-constraint."""

import math
from collections.abc import Iterator, Mapping, Sequence

from cellwright.optimise import solver
from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.design import Design
from cellwright.optimise.loading.shop import Loading, Shop
from cellwright.optimise.loading.weighted.decisions import plain_terms, read
from cellwright.optimise.loading.weighted.model import build
from cellwright.optimise.plan_tables import build_plan
from cellwright.optimise.planner import make_plan
from cellwright.optimise.solver.algebra import family
from cellwright.scenarios.errors import Fault, InputError, near_miss, warn
from cellwright.scenarios.progress import task
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

USUAL_TERMS = ("inter_moves", "machine_unbalance", "tools", "intra_moves", "worker_unbalance")
STEP = 1e-5
"""Values of a term that are closer than this count as equal."""


def front_terms(scenario: Scenario, terms: Sequence[str] | None = None) -> tuple[str, str]:
    """The two terms to trade. By default the first two of USUAL_TERMS that have a weight."""
    if (method := Plant(scenario).loading_method) != "weighted":
        problem = f"a Pareto front needs the terms of the weighted loading, and the method is {method}"
        raise InputError(Fault(problem, "Set it to weighted.", "settings", column="loading.method"))
    weights = scenario.settings.loading.weights.resolved()
    terms = terms or sorted(USUAL_TERMS, key=lambda term: not weights[term])[:2]
    known = f"The terms are {', '.join(weights)}."
    if len(terms) != 2 or terms[0] == terms[1]:
        raise InputError(Fault(f"a Pareto front needs two different terms, not {', '.join(terms)}", known))
    for term in terms:
        if term not in weights:
            raise InputError(Fault(f"there is no term '{term}'", near_miss(term, weights) or known))
        if not weights[term]:
            problem, setting = "the weight is 0, so plans would not show the term", f"loading.weights.{term}"
            raise InputError(Fault(problem, "Give it any weight above 0.", "settings", column=setting))
    return terms[0], terms[1]


def pareto_front(scenario: Scenario, terms: Sequence[str] | None = None) -> list[Plan]:
    """One plan for each pair of values that no plan beats on both terms, by the first term rising.

    Of plans with the same pair, it is the best under the scenario's weights, which also price every plan.
    """
    first, second = front_terms(scenario, terms)
    best = make_plan(scenario)
    front = _Front(Shop(Plant(scenario), Design.of(best)), best)
    with task("Tracing the Pareto front"):
        plans = [build_plan(front.shop, loading) for loading in front.points(first, second)]
    if not front.complete:
        warn("The time ran out, so the Pareto front may lack points or hold beaten ones. Raise time_limit.")
        plans.append(best)
    return _unbeaten(plans, first, second)


class _Front:
    def __init__(self, shop: Shop, best: Plan) -> None:
        self.shop, self.complete = shop, True
        self._budget, self._bound = Budget(shop.plant.settings), best.loading.bound if best.loading else None
        self._model = build(shop)

    def points(self, first: str, second: str) -> Iterator[Loading]:
        """Minimise the first term, then the second, then the cost. Then ask for a smaller second term."""
        model, ceiling = self._model, math.inf
        while values := self._minimise(model.term[first], {second: ceiling}):
            ceiling = min(ceiling, values[second])
            limits = {first: values[first] + STEP / 10}
            values = self._minimise(model.term[second], limits, warm=True) or values
            self._minimise(model.cost, limits | {second: values[second] + STEP / 10}, warm=True)
            yield read(self.shop, model, self._budget, self._bound)
            ceiling = min(ceiling, values[second]) - STEP * max(1.0, abs(values[second]))

    def _minimise(self, goal: object, limits: Mapping[str, float], warm: bool = False) -> dict[str, float]:
        """The terms of the best plan within the limits; empty if there is none."""
        model = self._model
        model.del_component("epsilon")
        model.epsilon = family(
            {term: model.term[term] <= top for term, top in limits.items() if top < math.inf}
        )
        model.objective.set_value(goal)
        outcome = solver.solve(model, self._budget, seconds=self._budget.seconds / 8, warm=warm, gap=0.0)
        self.complete &= outcome.status in ("optimal", "infeasible")
        return plain_terms(self.shop, model) if outcome.found else {}


def _unbeaten(plans: list[Plan], first: str, second: str) -> list[Plan]:
    pairs = [(plan.loading.terms[first], plan.loading.terms[second], plan) for plan in plans if plan.loading]
    kept, lowest = [], math.inf
    for _, amount, plan in sorted(pairs, key=lambda pair: pair[:2]):
        if amount < lowest:
            kept.append(plan)
            lowest = amount
    return kept
