"""The nominal plan and, on a large plant, beside it on another core, one with room for breakdowns."""

from collections.abc import Iterator

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.harden.proposals import can_reload
from cellwright.optimise.loading import jobs
from cellwright.optimise.planner import make_design, make_plan
from cellwright.optimise.revision.building import Recipe, solved
from cellwright.optimise.revision.reloading import Level
from cellwright.optimise.revision.solving import NewLoading
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

# Shares of the study's time limit: for the nominal plan, and for each plan where two are made.
PLANNING, SIDE_BY_SIDE = 0.4, 0.3
# A stage that finds no plan in a shorter share of the time is given this long.
LEAST_SECONDS = 15.0
# With so many quantities to plan, solving again takes a good part of the study's time.
MANY_QUANTITIES = 1_500
# Of the late units that the target allows. The queueing model expects several times too many.
AIM = 1.6


def first_plans(scenario: Scenario, pool: Pool) -> tuple[Plan, list[Recipe]]:
    """The nominal plan, and recipes to try first."""
    if not _is_large(Plant(scenario)):
        return nominal_plan(scenario, pool), []
    nominal, levelled = pool.map(plan_one, _hurried(scenario), (False, True), "Planning")
    if nominal is None:
        raise RuntimeError("planning gives a plan or raises")
    fits = levelled and _places(levelled) == _places(nominal)
    return nominal, [(NewLoading(levelled),)] if levelled and fits else []


def nominal_plan(scenario: Scenario, pool: Pool) -> Plan:
    return pool.call(_planned, _hurried(scenario))


def plan_one(scenario: Scenario, levelled: bool) -> Plan | None:
    if not levelled:
        return _planned(scenario)
    plant, settings = Plant(scenario), scenario.settings
    late_units = AIM * (1 - settings.simulation.target_on_time) * sum(row.quantity for row in scenario.demand)
    try:
        cells = make_design(plant).alone(scenario.name)
    except NoPlanError:
        return None
    # It ends at its first good plan, so it may have longer than the nominal one, which uses all its time.
    return solved(scenario, cells, Level(late_units), 1.6 * settings.time_limit)


def planning_notes(scenario: Scenario, nominal: Plan) -> Iterator[str]:
    seconds = _stage_seconds(scenario)
    hurried = any(s.status != "optimal" and s.seconds > 0.7 * seconds for s in nominal.stages.values())
    if hurried and seconds < scenario.settings.time_limit:
        yield f"The nominal plan had {seconds:.3g} s a stage, so plan may find a cheaper one."


def _planned(scenario: Scenario) -> Plan:
    try:
        return make_plan(scenario)
    except NoPlanError as error:
        if error.proven or scenario.settings.time_limit < _share_of_a_stage(scenario):
            raise
        if scenario.settings.time_limit < LEAST_SECONDS:
            settings = scenario.settings.model_copy(update={"time_limit": LEAST_SECONDS})
            return _planned(scenario.model_copy(update={"settings": settings}))
        advice = "That time is a share of harden.time_limit: raise it, or harden a saved plan."
        raise NoPlanError(f"{error.message} {advice}", proven=False) from error


def _is_large(plant: Plant) -> bool:
    if len(plant.scenario.demand) < MANY_QUANTITIES or jobs.asked_for(plant) or not can_reload(plant):
        return False
    return plant.settings.simulation.target_on_time < 1 and any(map(plant.failures, plant.machines))


def _places(plan: Plan) -> set[tuple[int, str, str, int]]:
    return {(row.period, row.machine, row.cell, row.count) for row in plan.stations}


def _hurried(scenario: Scenario) -> Scenario:
    settings = scenario.settings.model_copy(update={"time_limit": _stage_seconds(scenario)})
    return scenario.model_copy(update={"settings": settings})


def _stage_seconds(scenario: Scenario) -> float:
    return min(scenario.settings.time_limit, _share_of_a_stage(scenario))


def _share_of_a_stage(scenario: Scenario) -> float:
    """The stages that search share a part of the study's time."""
    plant = Plant(scenario)
    staffed = plant.operators_method == "planned" and plant.design_method != "dynamic"
    stages = (plant.design_method not in ("given", "functional")) + (plant.loading_method != "none") + staffed
    share = SIDE_BY_SIDE if _is_large(plant) else PLANNING
    return share * scenario.settings.harden.time_limit / max(stages, 1)
