"""On a large plant, floor rules are screened on the first periods alone, where they act as in any other."""

from collections.abc import Sequence

from cellwright.analysis.studies.harden.candidate import Candidate
from cellwright.analysis.studies.harden.evaluator import Evaluator
from cellwright.analysis.studies.harden.work_budget import WorkBudget
from cellwright.scenarios.results.plan import Plan

PERIODS = 2
# A rule earns a whole run by saving this share of the late units.
PROMISING = 0.05


def can_screen(evaluator: Evaluator, leader: Candidate) -> bool:
    return evaluator.blueprint.periods >= 2 * PERIODS and not leader.plan.jobs


def screened(
    evaluator: Evaluator, leader: Candidate, entrants: Sequence[Candidate], work_budget: WorkBudget
) -> list[Candidate]:
    """The best of the entrants, if it beats the leader on a short run."""
    scenario, plant = evaluator.scenario, evaluator.blueprint.plant
    settings = scenario.settings.model_copy(update={"period_length": plant.period_length})
    demand = tuple(row for row in scenario.demand if row.period <= PERIODS)
    if not any(row.quantity for row in demand if row.period == PERIODS):
        return list(entrants[:1])
    short = {candidate: Candidate(_shortened(candidate.plan)) for candidate in (leader, *entrants)}
    brief = Evaluator(
        scenario.model_copy(update={"settings": settings, "demand": demand}), short[leader], evaluator.pool
    )
    if work_budget.work < 2 * brief.run_work:
        return []
    seconds = evaluator.last_start(work_budget).left
    brief.run(short.values(), 1, work_budget.within(seconds), "Screening floor rules")
    late = {candidate: 1 - brief.shares(own)[0] for candidate, own in short.items() if brief.depth(own)}
    best = min(late, key=late.__getitem__, default=leader)
    return [best] if leader in late and late[best] < (1 - PROMISING) * late[leader] else []


def _shortened(plan: Plan) -> Plan:
    tables = ("stations", "steps", "production", "inventory", "tooling", "staffing", "layout", "overtime")
    return plan.model_copy(
        update={name: tuple(row for row in getattr(plan, name) if row.period <= PERIODS) for name in tables}
    )
