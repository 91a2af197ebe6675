"""The nominal plan and some actions -> a whole plan, checked and with its true cost."""

from collections.abc import Iterable

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.design import Design
from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.loading.stage import LOADINGS
from cellwright.optimise.revision.actions import Action, Rerouting, Sequencing
from cellwright.optimise.revision.capacity import Copies, ExtraHours, Shifts, Spares, Tools
from cellwright.optimise.revision.people import Hiring, Training
from cellwright.optimise.revision.reloading import Level, Reload
from cellwright.optimise.revision.solving import (
    AddOperators,
    KeepHeadroom,
    NewDesign,
    NewLoading,
    NewStaffing,
)
from cellwright.optimise.revision.timing import BuildAhead, Deferring, EarlierRelease, Expediting, SmallerLots
from cellwright.optimise.revision.tooling import remounted
from cellwright.scenarios.checker import check_plan, refreshed
from cellwright.scenarios.equipment import equipped
from cellwright.scenarios.errors import InputError, NoPlanError, PlanError
from cellwright.scenarios.results.plan import Plan, Stage
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

Move = Reload | Level | KeepHeadroom | AddOperators
Recipe = tuple[Action, ...]
"""At most one action of each kind, in the order that they are applied."""

ON_JOBS = (SmallerLots, EarlierRelease, Expediting, Deferring)
IN_ORDER: tuple[type[Action], ...] = (
    *(Sequencing, Rerouting, NewDesign, NewStaffing, Copies, Training, Hiring, Tools, Shifts),
    *(NewLoading, ExtraHours, BuildAhead, *ON_JOBS, Spares),
)
# A move is judged on the floor, so a proof of its own optimality would buy nothing.
ROUGH_GAP = 0.03


def recipe_of(actions: Iterable[Action]) -> Recipe:
    """A later action adds to an earlier one of its kind, or replaces it."""
    kinds: dict[type[Action], Action] = {}
    for action in actions:
        kinds[type(action)] = action.after(kinds[type(action)]) if type(action) in kinds else action
    return tuple(kinds[kind] for kind in IN_ORDER if kind in kinds)


def revised(scenario: Scenario, nominal: Plan, recipe: Recipe, checked: bool = True) -> Plan | None:
    """None if the scenario forbids it. Unless `checked`, it may use what has no price or is not allowed."""
    try:
        plan = _with_bounds(scenario, nominal, refreshed(scenario, _edited(scenario, nominal, recipe)))
    except (NoPlanError, PlanError, InputError):
        return None
    broken = (v for v in check_plan(scenario, plan) if checked or v.rule not in ("price", "overtime"))
    return None if any(broken) else plan


def solved(scenario: Scenario, plan: Plan, move: Move, seconds: float) -> Plan | None:
    """Only the tables that the move gives are to be read."""
    hurried = scenario.settings.model_copy(update={"time_limit": seconds, "gap": ROUGH_GAP})
    plant = Plant(equipped(scenario.model_copy(update={"settings": hurried}), plan))
    try:
        return move.solved(Shop(plant, Design.of(plan)), plan, Budget(hurried))
    except NoPlanError:
        return None


def _edited(scenario: Scenario, plan: Plan, recipe: Recipe) -> Plan:
    plant = Plant(equipped(scenario, plan))
    for action in recipe:
        if not isinstance(action, Spares):
            plan = action.applied(plant, plan)
        if isinstance(action, NewLoading | NewStaffing) and plan.design.method == "tandem":
            # It may have been solved for another line, and is then refused before anything builds on it.
            plan = refreshed(scenario, plan)
        if isinstance(action, Training | Hiring | Tools | Shifts):
            plant = Plant(equipped(scenario, plan))
    on_jobs = any(isinstance(action, ON_JOBS) for action in recipe)
    if timed := on_jobs or any(row.start is not None for row in plan.job_steps):
        plan = LOADINGS["orders"]().retimed(plant, plan)
    moved = timed or any(isinstance(action, BuildAhead) for action in recipe)
    if moved and (plan.tooling or plant.loading_method == "multi_period"):
        plan = remounted(plant, plan)
    return next((action.applied(plant, plan) for action in recipe if isinstance(action, Spares)), plan)


def _with_bounds(scenario: Scenario, nominal: Plan, plan: Plan) -> Plan:
    """A stage's nominal bound holds for as long as the stages before it hand over the same problem."""

    def restated(stage: Stage | None, first: Stage | None, same_problem: bool) -> Stage | None:
        if stage is None or first is None or stage.method == "families":
            return first
        bound = first.bound if same_problem or stage.method == "none" else None
        bound = None if bound is None or bound > stage.objective + 1e-6 * abs(bound) else bound
        judged = Budget(scenario.settings).stage(stage.method, stage.objective, bound, stage.terms)
        return judged.model_copy(update={"seconds": first.seconds, "counts": first.counts})

    def copies(of: Plan) -> set[tuple[int, str, str, int]]:
        return {(row.period, row.machine, row.cell, row.count) for row in of.stations}

    def workloads(of: Plan) -> set[tuple[int, str, str, float]]:
        return {(row.period, row.machine, row.cell, round(row.workload, 6)) for row in of.stations}

    same_plant = (plan.purchases, plan.extra_shifts) == (nominal.purchases, nominal.extra_shifts)
    same_design = same_plant and copies(plan) == copies(nominal) and plan.steps == nominal.steps
    stages = {
        "design": restated(plan.design, nominal.design, True),
        "loading": restated(plan.loading, nominal.loading, same_design),
        "operators": restated(plan.operators, nominal.operators, workloads(plan) == workloads(nominal)),
    }
    return plan.model_copy(update=stages)
