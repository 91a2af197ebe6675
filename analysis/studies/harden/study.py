"""The study from start to end: plan, search, measure afresh, and say what is lacking."""

from collections.abc import Iterator

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.harden.acceptance import Acceptance
from cellwright.analysis.studies.harden.evaluator import Candidate, Evaluator
from cellwright.analysis.studies.harden.findings import Findings
from cellwright.analysis.studies.harden.search import Search
from cellwright.analysis.studies.harden.shortfall import needs, remedies
from cellwright.analysis.studies.harden.work_budget import WORK_A_SECOND, WorkBudget
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

# Shares of the time limit: for the nominal plan, and kept back for summing up.
PLANNING, RESERVE = 0.4, 0.05
SEARCH = 0.6
FEWEST_FRESH, MOST_FRESH = 2, 400
MOST_ON_FRONTIER = 4


def harden(scenario: Scenario, pool: Pool, nominal: Plan | None = None) -> Document:
    """The recommended plan, its simulation on fresh replications, and how it compares with the nominal."""
    settings = scenario.settings.harden
    work_budget = WorkBudget(WORK_A_SECOND * settings.time_limit, (1 - RESERVE) * settings.time_limit)
    notes: list[str] = []
    if nominal is None:
        nominal = nominal_plan(scenario, pool)
        notes += _planning_notes(scenario, nominal)
    cost_limit = nominal.cost + settings.max_extra_cost * abs(nominal.cost)
    evaluator, for_search = Evaluator(scenario, nominal, pool), work_budget.portion(SEARCH)
    search = Search(evaluator, nominal, for_search)
    runs = _fresh_runs(search.acceptance, work_budget.work - for_search.work)
    evaluator.runs_owed = FEWEST_FRESH
    best = search.best(cost_limit, for_search)
    evaluator.runs_owed = 0
    fresh = Acceptance(evaluator.afresh(in_full=best))

    # The choice is final before any fresh replication runs, so none of them can flatter it.
    fresh.evaluator.run([best, search.nominal], runs, work_budget.portion(0.6), "Measuring afresh", least=1)
    runs = max(len(fresh.evaluator.runs[candidate]) for candidate in (best, search.nominal))
    findings = Findings(search, fresh, best, cost_limit)
    short = findings.outcome in ("undecided", "out_of_reach") and bool(search.evaluator.depth(best))
    tried = remedies(search, best, cost_limit, work_budget.portion(0.6)) if short else []
    others = [*_frontier(search, best), *(remedy for remedy in tried if not remedy.relief)]
    fresh.evaluator.run([search.ruled, *tried, *others], runs, work_budget, "Measuring the frontier")

    lacking = list(needs(fresh, search.nominal, best, tried)) if short else []
    plan, simulation = _simulated(fresh.evaluator, best)
    section = findings.section(others, lacking, [*notes, *_time_notes(search, work_budget)])
    return Document(plan=plan, simulation=simulation, harden=section)


def nominal_plan(scenario: Scenario, pool: Pool) -> Plan:
    settings, seconds = scenario.settings, _stage_seconds(scenario)
    hurried = scenario.model_copy(update={"settings": settings.model_copy(update={"time_limit": seconds})})
    try:
        return pool.call(make_plan, hurried)
    except NoPlanError as error:
        if error.proven or seconds == settings.time_limit:
            raise
        advice = "That time is a share of harden.time_limit: raise it, or harden a saved plan."
        raise NoPlanError(f"{error.message} {advice}", proven=False) from error


def _stage_seconds(scenario: Scenario) -> float:
    """The stages that search share a part of the study's time."""
    plant, settings = Plant(scenario), scenario.settings
    staffed = plant.operators_method == "planned" and plant.design_method != "dynamic"
    stages = (plant.design_method != "given") + (plant.loading_method != "none") + staffed
    return min(settings.time_limit, PLANNING * settings.harden.time_limit / max(stages, 1))


def _planning_notes(scenario: Scenario, nominal: Plan) -> Iterator[str]:
    seconds = _stage_seconds(scenario)
    hurried = any(s.status != "optimal" and s.seconds > 0.7 * seconds for s in nominal.stages.values())
    if hurried and seconds < scenario.settings.time_limit:
        yield f"The nominal plan had {seconds:.3g} s a stage, so plan may find a cheaper one."


def _fresh_runs(acceptance: Acceptance, work: float) -> int:
    """Many where they are cheap; else as many as a verdict takes, if the work allows."""
    runs = work / acceptance.evaluator.run_work
    return int(max(min(runs / 18, MOST_FRESH), min(runs / 5, acceptance.replications), FEWEST_FRESH))


def _frontier(search: Search, best: Candidate) -> list[Candidate]:
    """A few points of the search's frontier, evenly spread, with both its ends."""
    if not search.evaluator.depth(best):
        return []
    shown = (best, search.nominal, search.ruled)
    front = [
        candidate
        for candidate in search.front(best)
        if candidate not in shown and (candidate.plan is not search.nominal.plan or candidate.control.reroute)
    ]
    steps = min(len(front), MOST_ON_FRONTIER)
    return [front[step * (len(front) - 1) // max(steps - 1, 1)] for step in range(steps)]


def _simulated(evaluator: Evaluator, best: Candidate) -> tuple[Plan, Simulation]:
    summaries = [run.summary for run in evaluator.runs[best] if run.summary]
    experiment = best.experiment(simulating(evaluator.scenario, replications=len(summaries), precision=None))
    return experiment.plan, experiment.summarise(summaries)


def _time_notes(search: Search, work_budget: WorkBudget) -> Iterator[str]:
    if work_budget.cut_short:
        yield "The clock cut the study short, so another run may differ. Raise harden.time_limit."
    elif search.evaluator.is_random(search.nominal) and search.depth < search.acceptance.replications:
        yield "The plant is large for the time allowed, so the search was brief. Raise harden.time_limit."
