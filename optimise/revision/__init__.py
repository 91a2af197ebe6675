"""Revises a plan in the light of what the floor showed. The result is checked, and states its true cost."""

from cellwright.optimise.designs.design import Design
from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.revision.reloading import Reload
from cellwright.optimise.revision.resources import AddCopies, AddOperators, KeepHeadroom, MountSpares
from cellwright.optimise.revision.risk import Lateness, Outlook
from cellwright.optimise.solver.budget import Budget
from cellwright.scenarios.checker import check_plan, refreshed
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.results.plan import Plan, Stage
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

__all__ = [
    "AddCopies",
    "AddOperators",
    "KeepHeadroom",
    "Lateness",
    "MountSpares",
    "Move",
    "Outlook",
    "Reload",
    "revised",
]

Move = Reload | AddCopies | KeepHeadroom | AddOperators | MountSpares
# A move is judged on the floor, so a proof of its own optimality would buy nothing.
ROUGH_GAP = 0.03


def revised(scenario: Scenario, nominal: Plan, plan: Plan, move: Move, seconds: float) -> Plan | None:
    """`plan`, itself `nominal` or a revision of it, after the move. None if the scenario forbids that."""
    hurried = scenario.settings.model_copy(update={"time_limit": seconds, "gap": ROUGH_GAP})
    shop = Shop(Plant(scenario.model_copy(update={"settings": hurried})), Design.of(plan))
    try:
        revised = move.applied(shop, plan, Budget(hurried))
    except NoPlanError:
        return None
    revised = refreshed(scenario, revised.model_copy(update={"control": plan.control}))
    revised = _with_bounds(scenario, nominal, revised)
    return None if check_plan(scenario, revised) else revised


def _with_bounds(scenario: Scenario, nominal: Plan, plan: Plan) -> Plan:
    """A stage's nominal bound holds for as long as the stages before it hand over the same problem."""

    def restated(stage: Stage | None, first: Stage | None, same_problem: bool) -> Stage | None:
        if stage is None or first is None or stage.method == "families":
            return first
        bound = first.bound if same_problem or stage.method == "none" else None
        judged = Budget(scenario.settings).stage(stage.method, stage.objective, bound, stage.terms)
        return judged.model_copy(update={"seconds": first.seconds})

    def copies(of: Plan) -> set[tuple[int, str, str, int]]:
        return {(row.period, row.machine, row.cell, row.count) for row in of.stations}

    def workloads(of: Plan) -> set[tuple[int, str, str, float]]:
        return {(row.period, row.machine, row.cell, round(row.workload, 6)) for row in of.stations}

    same_design = copies(plan) == copies(nominal) and plan.steps == nominal.steps
    stages = {
        "design": restated(plan.design, nominal.design, True),
        "loading": restated(plan.loading, nominal.loading, same_design),
        "operators": restated(plan.operators, nominal.operators, workloads(plan) == workloads(nominal)),
    }
    return plan.model_copy(update=stages)
