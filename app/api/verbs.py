"""The main job and its steps.

A scenario is a Scenario, a path, an example's name, or a mapping of tables. `settings` changes it as
`--set` does. `out` is a folder for the result's files; without it nothing is written.
"""

from cellwright.api.job import Job, Overrides, Place, PlanSource, ScenarioSource, job
from cellwright.api.result import Plan, Result
from cellwright.scenarios.errors import Fault, InputError, Violation
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.scenario import Scenario


def run(
    scenario: ScenarioSource,
    *,
    settings: Overrides = None,
    out: Place | None = None,
    trace: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Plan the plant, execute the plan on the simulated floor, and give the verdict."""
    with job(settings, out, jobs, scheduler) as work:
        return _execute(work, scenario, None, False, trace)


def simulate(
    scenario: ScenarioSource,
    plan: PlanSource,
    *,
    force: bool = False,
    settings: Overrides = None,
    out: Place | None = None,
    trace: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Execute a plan. One that breaks a rule of the scenario raises PlanError, unless `force` is set."""
    with job(settings, out, jobs, scheduler) as work:
        return _execute(work, scenario, plan, force, trace)


def plan(scenario: ScenarioSource, *, settings: Overrides = None, out: Place | None = None) -> Plan:
    """Design the cells, load them and staff them. Raises NoPlanError, with the reason, if that fails."""
    with job(settings, out) as work:
        loaded = work.scenario(scenario)
        return work.finish_plan(work.new_plan(loaded), loaded)


def cells(source: ScenarioSource, *, settings: Overrides = None, out: Place | None = None) -> Plan:
    """Form cells from a scenario or an incidence matrix. The plan has no loading.

    A dated scenario gets a flow design, unless its design settings ask for families.
    """
    with job(settings, out) as work:
        matrix = Incidence.of(work.scenario(source)) if isinstance(source, Scenario) else work.matrix(source)
        from cellwright.optimise.designs.forming import form_cells

        return work.finish_plan(*form_cells(matrix))


def check(
    scenario: ScenarioSource, plan: PlanSource | None = None, *, settings: Overrides = None
) -> list[Violation]:
    """What is wrong with the plan; empty if it passes. Faults of the scenario raise InputError."""
    from cellwright.scenarios.checker import check_plan

    with job(settings) as work:
        loaded = work.scenario(scenario)
        return [] if plan is None else check_plan(*work.as_made(loaded, plan))


def refresh(
    scenario: ScenarioSource, plan: PlanSource, *, settings: Overrides = None, out: Place | None = None
) -> Plan:
    """An edited plan, with the workloads, stock and costs that its decisions give."""
    with job(settings, out) as work:
        loaded, made = work.as_made(work.scenario(scenario), plan)
        from cellwright.optimise.planner import refresh as refreshed

        return work.finish_plan(refreshed(loaded, made), loaded)


def _execute(work: Job, source: ScenarioSource, saved: PlanSource | None, force: bool, trace: bool) -> Result:
    if trace and not work.out:
        raise InputError(Fault("the trace is written as trace.csv, and no folder is named", "Add --out DIR."))
    scenario, made = work.planned(work.scenario(source), saved, force)
    from cellwright.analysis.experiment import simulate_plan

    simulation = simulate_plan(scenario, made, work.pool)
    return work.finish(Document(plan=made, simulation=simulation), scenario, trace)
