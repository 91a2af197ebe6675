"""What would bring a target within reach. The search picks each remedy; fresh replications measure it."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cellwright.analysis.studies.harden.acceptance import RELIABILITY, Acceptance
from cellwright.analysis.studies.harden.evaluator import Candidate, Relief
from cellwright.analysis.studies.harden.race import Race, is_cheaper
from cellwright.analysis.studies.harden.search import Search
from cellwright.analysis.studies.harden.work_budget import WorkBudget
from cellwright.scenarios.results.hardening import Need
from cellwright.scenarios.wording import amount, share

LONGER_HOURS = (1.02, 1.05, 1.1, 1.15, 1.2, 1.3, 1.4, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0, 6.0, 10.0)
SHORTER_REPAIRS = (0.9, 0.75, 0.6, 0.5, 0.35, 0.25, 0.1, 0.05)
# A dearer plan may cost so many times the nominal one, or twice the limit if that is more.
DEARER = 4.0
ROUNDS = 4


def remedies(search: Search, best: Candidate, cost_limit: float, work_budget: WorkBudget) -> list[Candidate]:
    """Each meets the target: a dearer plan, or the best plan with longer hours or shorter repairs."""
    ladders = [[Relief("capacity", times) for times in LONGER_HOURS]]
    if any(place.failures for place in search.evaluator.blueprint.stations):
        ladders.append([Relief("repair_time", times) for times in SHORTER_REPAIRS])
    found = [
        _mildest(search, [replace(best, relief=relief) for relief in ladder], work_budget.portion(0.3))
        for ladder in ladders
    ]
    race = Race(search.acceptance, best, _generous_limit(search, cost_limit))
    search.improve(race, work_budget, ROUNDS)
    dearer = is_cheaper(cost_limit, race.leader.cost) and search.acceptance.is_met(race.leader)
    return [candidate for candidate in (race.leader if dearer else None, *found) if candidate]


def needs(fresh: Acceptance, nominal: Candidate, best: Candidate, tried: list[Candidate]) -> Iterator[Need]:
    for remedy in tried:
        if fresh.evaluator.depth(remedy):
            yield _need(fresh, nominal, remedy)
    target = math.floor(1000 * min(fresh.safe_share(best), fresh.interval(best).low)) / 1000
    if target > 0 and fresh.evaluator.depth(best) > 1:
        sentence = f"With a target of {share(target)}, the recommended plan would hold."
        yield Need(kind="target", value=target, on_time=fresh.interval(best), sentence=sentence)


def _need(fresh: Acceptance, nominal: Candidate, remedy: Candidate) -> Need:
    on_time = fresh.interval(remedy)
    result = f"puts {share(on_time.mean)} of units on time"
    if remedy.relief is None:
        extra = remedy.cost - nominal.cost
        sentence = f"Spending {amount(extra)} more than the nominal plan {result}."
        if nominal.cost > 0:
            sentence += f" Set harden.max_extra_cost={math.ceil(100 * extra / nominal.cost) / 100:g}."
        return Need(kind="cost", value=extra, on_time=on_time, sentence=sentence)
    kind, times = remedy.relief
    sentence = {
        "capacity": f"Working {times - 1:.0%} longer in each period {result}.",
        "repair_time": f"Cutting repair times by {1 - times:.0%} {result}.",
    }[kind]
    return Need(kind=kind, value=times, on_time=on_time, sentence=sentence)


def _mildest(search: Search, ladder: list[Candidate], work_budget: WorkBudget) -> Candidate | None:
    """By bisection, the first rung that would reliably hold."""
    low, high = 0, len(ladder)
    while low < high:
        middle = (low + high) // 2
        search.evaluator.run([ladder[middle]], search.depth, work_budget.portion(0.35), "Trying remedies")
        if not search.evaluator.depth(ladder[middle]):
            break
        holds = search.acceptance.chance_to_hold(ladder[middle]) >= RELIABILITY
        low, high = (low, middle) if holds else (middle + 1, high)
    return ladder[high] if high < len(ladder) else None


def _generous_limit(search: Search, cost_limit: float) -> float:
    """A nominal cost of 0 gives no scale, so the limit also covers moving and holding every unit once."""
    blueprint = search.evaluator.blueprint
    plant = blueprint.plant
    holding = max(plant.holding_cost(part, 1) for part in plant.parts)
    handling = float(blueprint.demand.sum()) * (plant.settings.loading.move_cost + holding)
    return max(DEARER * search.nominal.cost or handling, 2 * cost_limit)
