"""The stages in order: design, loading, operators, and the check."""

from collections.abc import Iterator
from itertools import islice

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.design import Design
from cellwright.optimise.designs.models import DESIGNS
from cellwright.optimise.loading.caveats import caveats
from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.loading.stage import LOADINGS, load
from cellwright.optimise.plan_tables import build_plan
from cellwright.scenarios.checker import check_plan, refreshed
from cellwright.scenarios.equipment import equipped
from cellwright.scenarios.errors import NoPlanError, SolverError, Violation, warn
from cellwright.scenarios.progress import task
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.wording import counted

MOST_OTHER_CELLS = 40


def make_plan(scenario: Scenario) -> Plan:
    """A checked plan. Raises NoPlanError, with the reason and a remedy, if there is none."""
    plant = Plant(scenario)
    if plant.settings.solver.lower() != "highs":
        from cellwright.optimise.solver.others import find

        find(plant.settings.solver.lower())
    shop = Shop(plant, make_design(plant))
    budget = Budget(plant.settings)
    attempt = _attempt(shop, budget)
    return attempt if isinstance(attempt, Plan) else _second_thoughts(shop, attempt, budget)


def refresh(scenario: Scenario, plan: Plan) -> Plan:
    """An edited plan, with all that follows from its decisions worked out again. No solver is used."""
    timed = any(row.start is not None for row in plan.job_steps)
    if timed or (plan.jobs and any(map(_is_of_a_job_step, check_plan(scenario, plan)))):
        plan = LOADINGS["orders"]().retimed(Plant(equipped(scenario, plan)), plan)
    return refreshed(scenario, plan)


def _is_of_a_job_step(violation: Violation) -> bool:
    """A period plan's jobs are given times only once an edit has outdated their steps."""
    return violation.stale and violation.message.startswith("step ")


def make_design(plant: Plant) -> Design:
    return DESIGNS[plant.design_method]().design(plant)


def _attempt(shop: Shop, budget: Budget) -> Plan | NoPlanError | None:
    """The plan; or why these cells cannot be staffed; or None if they cannot be loaded."""
    if (loading := load(shop, budget)) is None:
        return None
    try:
        plan = build_plan(shop, loading)
    except NoPlanError as error:
        if not error.proven:
            raise
        return error
    for caveat in caveats(shop, plan):
        warn(caveat)
    return plan


def _second_thoughts(shop: Shop, unstaffed: NoPlanError | None, budget: Budget) -> Plan:
    """The design admits no plan. Try other cells if that could help, and otherwise say why there is none."""
    from cellwright.optimise.loading import diagnosis

    plant, stage, note = shop.plant, "staffing" if unstaffed else "loading", ""
    if plant.design_method == "flow" or (
        plant.design_method == "families" and _other_cells_may_help(shop, bool(unstaffed), budget)
    ):
        tried = 0
        for attempt in _with_other_cells(shop, budget):
            if isinstance(attempt, Plan):
                warn(f"The best cells admit no {stage}, so the plan uses other cells that do.")
                return attempt
            tried += 1
        others = f", and none was found for {counted(tried, 'other arrangement')}" if tried else ""
        note = f"This is proven for the best cells{others}. Cells of your own might admit a plan."
    elif plant.design_method in ("tandem", "dynamic"):
        note = f"This holds for the {plant.design_method} design as it stands; the {stage} has no say in it."
    reason = unstaffed.message if unstaffed else diagnosis.explain(shop)
    raise NoPlanError(f"{reason}\n{note}".strip(), proven=True)


def _other_cells_may_help(shop: Shop, unstaffed: bool, budget: Budget) -> bool:
    from cellwright.optimise import operators
    from cellwright.optimise.loading import diagnosis

    if unstaffed:
        return operators.depends_on_cells(shop.plant, shop.design.stations)
    return diagnosis.depends_on_cells(shop, budget)


def _with_other_cells(shop: Shop, budget: Budget) -> Iterator[Plan | NoPlanError | None]:
    from cellwright.optimise.designs import families, flow

    plant = shop.plant
    split = plant.design_method == "flow"
    others = flow.alternatives(plant, shop.design) if split else families.alternatives(plant)
    with task("Trying other cells"):
        for design in islice(others, MOST_OTHER_CELLS):
            try:
                yield _attempt(Shop(plant, design), budget)
            except SolverError:
                raise
            except NoPlanError:
                return
            if not budget.left:
                return
