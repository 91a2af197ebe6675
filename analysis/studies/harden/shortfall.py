"""What would bring a target within reach. The search picks each remedy; fresh replications measure it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cellwright.analysis.studies.harden import rules
from cellwright.analysis.studies.harden.acceptance import Acceptance
from cellwright.analysis.studies.harden.candidate import Candidate, Purse, is_cheaper
from cellwright.analysis.studies.harden.race import Race, first_look
from cellwright.analysis.studies.harden.relief import Relief
from cellwright.analysis.studies.harden.search import Search
from cellwright.analysis.studies.harden.words import name_of, rule_words
from cellwright.analysis.studies.harden.work_budget import WorkBudget
from cellwright.optimise.revision.timing import catching_up
from cellwright.scenarios.results.hardening import Need
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.wording import amount, share

LONGER_HOURS = tuple(
    n / 100 for n in (*range(101, 120), *range(120, 200, 5), *range(200, 400, 25), 400, 600, 1_000)
)
SHORTER_REPAIRS = (0.9, 0.75, 0.6, 0.5, 0.35, 0.25, 0.1, 0.05)
# A new loading may cost so many times the nominal one, or twice the limit if that is more.
DEARER = 4.0
ROUNDS = 6
# A target is advised only if it lies below the share on time by no more than that is below 100%, and
# by an amount within these.
LEAST_SLACK, MOST_SLACK = 0.01, 0.05


def dearer(search: Search, best: Candidate, purse: Purse, work_budget: WorkBudget) -> Candidate | None:
    """A plan beyond the purse that meets the target."""
    race = Race(search.acceptance, best, Purse(purse.nominal, _generous_limit(search, purse), math.inf))
    search.improve(race, work_budget, ROUNDS)
    return race.leader if search.acceptance.is_met(race.leader) and not purse.allows(race.leader) else None


def reliefs(search: Search, best: Candidate, work_budget: WorkBudget) -> list[Candidate]:
    """The best plan with the least of longer hours, and of shorter repairs, that meets the target."""
    ladders = [[Relief("capacity", times) for times in LONGER_HOURS]]
    if any(place.failures for place in search.evaluator.blueprint.stations):
        ladders.append([Relief("repair_time", times) for times in SHORTER_REPAIRS])
    recipe = (*best.recipe, *catching_up(search.builder.plant, best.plan))
    ways = [(), *((way,) for way in rules.dispatches(search.evaluator.blueprint))]
    made = search.made(((*recipe, *way) for way in ways), work_budget)
    best = made[0] or best
    others = [candidate for candidate in made if candidate and candidate is not best]
    portions = (work_budget.portion(1 / left) for left in range(len(ladders), 0, -1))
    found = (_mildest(search, best, others, *pair) for pair in zip(ladders, portions, strict=True))
    return [candidate for candidate in found if candidate]


def needs(fresh: Acceptance, purse: Purse, best: Candidate, tried: Sequence[Candidate]) -> Iterator[Need]:
    for remedy in (remedy for remedy in tried if fresh.evaluator.depth(remedy)):
        on_time = fresh.interval(remedy)
        if remedy.relief is None:
            yield _spending(fresh, purse, remedy, on_time)
            continue
        kind, times = remedy.relief
        change = {
            "capacity": f"Working {times - 1:.0%} longer in each period",
            "repair_time": f"Cutting repair times by {1 - times:.0%}",
        }[kind]
        if remedy.control.dispatch != best.control.dispatch:
            change += f", while machines take {rule_words(remedy.control.dispatch)},"
        sentence = f"{change} puts {share(on_time.mean)} of units on time."
        yield Need(
            kind=kind, value=times, on_time=on_time, sentence=sentence, dispatch=remedy.control.dispatch
        )
    on_time = fresh.interval(best)
    target = math.floor(1000 * min(fresh.safe_share(best), on_time.low) + 1e-9) / 1000
    slack = min(max(1 - on_time.mean, LEAST_SLACK), MOST_SLACK)
    if max(on_time.mean - slack, 1e-9) <= target < fresh.target:
        sentence = f"With a target of {share(target)}, the recommended plan would hold."
        yield Need(kind="target", value=target, on_time=on_time, sentence=sentence)


def _spending(fresh: Acceptance, purse: Purse, remedy: Candidate, on_time: Estimate) -> Need:
    extra, spent, nominal = remedy.cost - purse.nominal.cost, purse.spent_on(remedy.plan), purse.nominal.cost
    setting = (
        f"harden.budget={math.ceil(spent - 1e-9) if spent > 10 else math.ceil(100 * spent - 1e-9) / 100}"
    )
    if purse.budget is None and 0 < extra <= nominal and not is_cheaper(extra, spent):
        setting = f"harden.max_extra_cost={math.ceil(100 * extra / nominal - 1e-9) / 100:g}"
    what = name_of(fresh.evaluator.blueprint.plant, purse.nominal, remedy)
    sentence = (
        f"Spending {amount(spent)} puts {share(on_time.mean)} of units on time, with {what}. Set {setting}."
    )
    return Need(kind="cost", value=extra, on_time=on_time, sentence=sentence, setting=setting)


def _mildest(
    search: Search,
    best: Candidate,
    others: Sequence[Candidate],
    ladder: list[Relief],
    work_budget: WorkBudget,
) -> Candidate | None:
    """The best rule with a little relief need not be the best without, so the rung below gets all of them."""
    found, rung, evaluator = None, len(ladder), search.evaluator
    ruled: Candidate | None = best
    while ruled:
        rungs = [replace(ruled, relief=relief) for relief in ladder[:rung]]
        if (first := _first_met(search, rungs, work_budget.portion(0.6))) < rung:
            found, rung = rungs[first], first
        elif ruled is not best:
            break
        rivals = {replace(other, relief=ladder[rung - 1]): other for other in others if rung}
        evaluator.run(rivals, first_look(search.depth), work_budget.portion(0.5), "Trying remedies")
        shares = {
            other: evaluator.shares(own).mean() for own, other in rivals.items() if evaluator.depth(own)
        }
        ruled = max(shares, key=shares.__getitem__, default=None)
        ruled = ruled if ruled and shares[ruled] >= search.acceptance.target else None
    return found


def _first_met(search: Search, ladder: list[Candidate], work_budget: WorkBudget) -> int:
    """By bisection; beyond the last if none is."""
    low, high = 0, len(ladder)
    while low < high:
        rung, portion = ladder[middle := (low + high) // 2], work_budget.portion(0.35)
        search.evaluator.run([rung], first_look(search.depth), portion, "Trying remedies")
        if not search.evaluator.depth(rung):
            break
        if search.evaluator.shares(rung).mean() >= search.acceptance.target:
            search.evaluator.run([rung], search.depth, portion, "Trying remedies")
        low, high = (low, middle) if search.acceptance.is_met(rung) else (middle + 1, high)
    return high


def _generous_limit(search: Search, purse: Purse) -> float:
    """A nominal cost of 0 gives no scale, so the limit also covers moving and holding every unit once."""
    blueprint = search.evaluator.blueprint
    plant = blueprint.plant
    holding = max(plant.holding_cost(part, 1) for part in plant.parts)
    handling = float(blueprint.demand.sum()) * (plant.settings.loading.move_cost + holding)
    return max(DEARER * search.nominal.cost or handling, 2 * purse.cost_limit, 1.0)
