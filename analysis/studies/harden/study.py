"""The study from start to end: plan, search, measure afresh, and say what is lacking."""

from collections.abc import Iterator, Sequence

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.harden import shortfall, what_ifs
from cellwright.analysis.studies.harden.acceptance import FEW, Acceptance
from cellwright.analysis.studies.harden.builder import CandidateBuilder
from cellwright.analysis.studies.harden.candidate import Candidate, Purse, is_cheaper
from cellwright.analysis.studies.harden.evaluator import Evaluator, experiment_of
from cellwright.analysis.studies.harden.findings import Findings
from cellwright.analysis.studies.harden.first_plans import first_plans, planning_notes
from cellwright.analysis.studies.harden.race import Race
from cellwright.analysis.studies.harden.ranking import Step, steps_to
from cellwright.analysis.studies.harden.search import Search
from cellwright.analysis.studies.harden.trials import trials
from cellwright.analysis.studies.harden.work_budget import WORK_A_SECOND, WorkBudget
from cellwright.optimise.revision.building import Recipe
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.settings import USUAL_REPLICATIONS

# Shares of the time limit: for the search, and kept back for summing up.
SEARCH, RESERVE = 0.55, 0.04
FEWEST_FRESH, MOST_FRESH = 2, 400
# A large plant's runs barely differ: so many decide its verdict, and so many measure a gain.
FOR_A_VERDICT, FOR_A_GAIN = 6, 3
MOST_ON_FRONTIER, NEAR_MISSES = 4, 2
# A plan with less chance to hold gives way to a dearer one that has its margin.
THIN = 0.8


def harden(scenario: Scenario, pool: Pool, nominal: Plan | None = None) -> Document:
    """The recommended plan, its simulation on fresh replications, and how it compares with the nominal."""
    seconds = scenario.settings.harden.time_limit
    work_budget = WorkBudget(WORK_A_SECOND * seconds, (1 - RESERVE) * seconds)
    notes: list[str] = []
    seeds: list[Recipe] = []
    if nominal is None:
        nominal, seeds = first_plans(scenario, pool)
        notes += planning_notes(scenario, nominal)
    builder, for_search = CandidateBuilder(scenario, nominal, pool), work_budget.portion(SEARCH)
    evaluator, purse = Evaluator(scenario, builder.nominal, pool), Purse.of(builder.plant, nominal)
    left = (work_budget.work - for_search.work) / evaluator.run_work
    acceptance = Acceptance(
        evaluator, affordable=int(max(left / 8, min(0.75 * left, FOR_A_VERDICT), FEWEST_FRESH))
    )
    runs, shown = _fresh_runs(acceptance, left)
    search = Search(acceptance, builder, for_search)
    evaluator.runs_owed = FEWEST_FRESH if runs > FEW else runs + FEWEST_FRESH
    best = search.best(purse, for_search, seeds)
    if for_search.cut_short and search.depth >= FEW:
        # The clock may have left in an action that does no good.
        search.prune(race := Race(acceptance, best, purse), work_budget.portion(0.2))
        best = race.leader
    steps = steps_to(search, best, work_budget.portion(0.1))
    evaluator.runs_owed = 0

    # The search is over before any fresh replication runs, so none of them can flatter its choice.
    fresh = acceptance.afresh(best, shown)
    for_gains = _measure(fresh, search.nominal, steps, work_budget)
    for_others = min(for_gains, max(int(left / 18), USUAL_REPLICATIONS))
    others = _frontier(search, best)
    fresh.evaluator.run(others, for_others, work_budget.portion(0.3), "Measuring the frontier")
    if better := _clearly_better(fresh, search, purse, work_budget):
        notes.append(
            "The search's own choice lost to this plan on the fresh runs, which flatters it a little."
        )
        others, best, steps = [*others, best], better, steps_to(search, better, work_budget.portion(0.1))
        _measure(fresh, search.nominal, steps, work_budget)
    fresh.evaluator.in_full = None
    fresh.evaluator.run([best], runs, work_budget.portion(0.3), "Measuring afresh")

    findings = Findings(search, fresh, best, purse, steps)
    short = findings.outcome in ("undecided", "out_of_reach") and bool(evaluator.depth(best))
    tried = shortfall.reliefs(search, best, work_budget.portion(0.25)) if short else []
    dearer = shortfall.dearer(search, best, purse, work_budget.portion(0.4)) if short else None
    unpriced_trials = trials(search, best, short, search.worth_spending(best, work_budget.portion(0.35)))
    others = [
        other
        for other in (dearer, *_least_cash(search, purse, dearer or best), *others)
        if other and other is not best
    ]
    tested = (candidate for trial in unpriced_trials for candidate in (trial.base, trial.candidate))
    fresh.evaluator.run(
        [*tried, *tested, search.ruled, *others], for_others, work_budget, "Measuring the frontier"
    )

    needs = list(shortfall.needs(fresh, purse, best, [*filter(None, [dearer]), *tried])) if short else []
    unpriced = list(what_ifs.what_ifs(fresh, purse, dearer if short else best, unpriced_trials))
    section = findings.section(others, needs, unpriced, [*notes, *_time_notes(search, work_budget)])
    return Document(plan=best.plan, simulation=_simulated(fresh.evaluator, best), harden=section)


def _measure(fresh: Acceptance, nominal: Candidate, steps: Sequence[Step], work_budget: WorkBudget) -> int:
    """The recommended plan first, then the way to it. Returns the runs that a gain is measured on."""
    evaluator, title, shown = fresh.evaluator, "Measuring afresh", fresh.shown or FEWEST_FRESH
    best = steps[-1].after if steps else nominal
    evaluator.run([best, nominal], min(shown, FEWEST_FRESH), work_budget, title, least=1)
    evaluator.run([best], shown, work_budget, title)
    shown = int(min(evaluator.depth(best), shown))
    for_gains = shown if shown > FEW else min(shown, FOR_A_GAIN)
    evaluator.run([nominal, *(step.after for step in steps)], for_gains, work_budget, title)
    return for_gains


def _clearly_better(
    fresh: Acceptance, search: Search, purse: Purse, work_budget: WorkBudget
) -> Candidate | None:
    """The search may have passed over a cheaper plan that is as safe, or its choice may have been lucky."""
    evaluator, best = fresh.evaluator, fresh.evaluator.in_full
    if best is None or ((holds := fresh.verdict(best) == "holds") and best is search.nominal):
        return None
    chance = fresh.chance_to_hold(best)
    measured = (c for c in list(evaluator.runs) if evaluator.depth(c) >= FEW and c is not best)
    rivals = [c for c in measured if purse.allows(c) and fresh.verdict(c) == "holds"]
    met = [
        c for c in rivals if fresh.is_met(c) and (is_cheaper(c.cost, best.cost) or not holds or chance < THIN)
    ]
    met = met or [
        c
        for c in rivals
        if is_cheaper(c.cost, best.cost)
        and (fresh.chance_to_hold(c) >= chance or fresh.gain(c, best).mean >= 0)
    ]
    if not met:
        return None
    better = min(met, key=lambda candidate: candidate.cost)
    again = evaluator.afresh(in_full=better)
    if not again.run([better], len(evaluator.runs[best]), work_budget, "Measuring afresh"):
        return None
    evaluator.runs[better], evaluator.in_full = again.runs[better], better
    return better


def _fresh_runs(acceptance: Acceptance, affordable: float) -> tuple[int, int]:
    """For the chance to hold, and for all else: the scenario's own number, as `simulate` would take."""
    usual = min(acceptance.replications, max(int(0.75 * affordable), FEWEST_FRESH))
    runs = max(int(min(affordable / 18, MOST_FRESH)), usual)
    return runs, usual if acceptance.evaluator.blueprint.settings.replications else runs


def _frontier(search: Search, best: Candidate) -> list[Candidate]:
    """A few points of the search's frontier: the next safer, those that just fell short, and others."""
    if not search.evaluator.depth(best):
        return []
    front = [c for c in search.front(best) if c not in (best, search.nominal, search.ruled)]
    near = [c for c in front if is_cheaper(c.cost, best.cost)][-NEAR_MISSES:]
    safer = (c for c in search.tried if best.is_lighter(c) and search.is_safer(c, best))
    near += sorted(safer, key=lambda candidate: candidate.cost)[:1]
    front = [candidate for candidate in front if candidate not in near]
    steps = min(len(front), MOST_ON_FRONTIER - len(near))
    return [*near[::-1], *(front[step * (len(front) - 1) // max(steps - 1, 1)] for step in range(steps))]


def _least_cash(search: Search, purse: Purse, cure: Candidate) -> list[Candidate]:
    """Of the ways to the target that buy less."""
    ways = (way for way in search.ways if way.plan.investment < cure.plan.investment)
    return sorted(ways, key=lambda way: purse.spent_on(way.plan))[:1]


def _simulated(evaluator: Evaluator, best: Candidate) -> Simulation:
    summaries = [run.summary for run in evaluator.runs[best] if run.summary]
    scenario = simulating(evaluator.scenario, replications=len(summaries), precision=None)
    return experiment_of(scenario, best.plan).summarise(summaries)


def _time_notes(search: Search, work_budget: WorkBudget) -> Iterator[str]:
    if work_budget.cut_short:
        yield "The clock cut the study short, so another run may differ. Raise harden.time_limit."
    elif search.evaluator.is_random(search.nominal) and search.depth < FEW:
        yield "The plant is large for the time allowed, so the search was brief. Raise harden.time_limit."
