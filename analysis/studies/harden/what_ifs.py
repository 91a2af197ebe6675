"""Levers that the scenario gives no price: what each would gain, and the price at which it would be best."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cellwright.analysis.studies.harden.acceptance import Acceptance
from cellwright.analysis.studies.harden.candidate import Candidate, Purse, is_cheaper
from cellwright.analysis.studies.harden.diagnosis import diagnose
from cellwright.analysis.studies.harden.proposals import in_turn, is_empty
from cellwright.analysis.studies.harden.race import WORTH_PAYING, lead
from cellwright.analysis.studies.harden.resources import Resources
from cellwright.analysis.studies.harden.search import Search
from cellwright.analysis.studies.harden.words import describe
from cellwright.analysis.studies.harden.work_budget import WorkBudget
from cellwright.optimise.revision.actions import Action, Rules
from cellwright.optimise.revision.capacity import Copies, ExtraHours, Shifts, Tools
from cellwright.optimise.revision.people import Hiring
from cellwright.scenarios.equipment import shift_size
from cellwright.scenarios.results.hardening import Unpriced
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.wording import Times, amount, capital, share

MOST_SHOWN = 3
SHARE_OF_DEPTH = 1 / 4


class Trial(NamedTuple):
    action: Action
    base: Candidate
    """The plan that it is added to."""
    candidate: Candidate


class Tariff(NamedTuple):
    column: str
    per: str
    units: float
    """Of what is priced."""
    charged: float = 1.0
    """The share of the price that is a cost of this plan."""


def trials(search: Search, base: Candidate, work_budget: WorkBudget) -> list[Trial]:
    """The best of each lever, where it helps."""
    evaluator = search.evaluator
    evaluator.run(
        [base], math.ceil(SHARE_OF_DEPTH * search.depth), work_budget.portion(0.3), "Trying what-ifs"
    )
    if not (evaluator.depth(base) and (seen := diagnose(evaluator, base, work_budget.portion(0.3)))):
        return []
    offers = [offer for offer in in_turn(Resources(seen, priced=False).offers()) if not is_empty(offer)]
    recipes, deadline = ((*base.recipe, *offer) for offer in offers), evaluator.last_start(work_budget)
    made = search.builder.made(recipes, work_budget.portion(0.3), deadline, checked=False)
    found = [Trial(offer[0], base, own) for offer, own in zip(offers, made, strict=True) if own]
    depth = math.ceil(SHARE_OF_DEPTH * search.depth)
    evaluator.run((trial.candidate for trial in found), depth, work_budget, "Trying what-ifs")
    gaps = {
        trial: lead(evaluator, trial.candidate, base) for trial in found if evaluator.depth(trial.candidate)
    }
    least, best = WORTH_PAYING * (1 - float(evaluator.shares(base).mean())), dict[type, Trial]()
    for trial in sorted(gaps, key=lambda trial: -round(gaps[trial].mean, 9)):
        if gaps[trial].mean > max(gaps[trial].error, least):
            best.setdefault(type(trial.action), trial)
    return list(best.values())[:MOST_SHOWN]


def without_priced(search: Search, best: Candidate, work_budget: WorkBudget) -> Candidate:
    """The recommended plan's floor rules, and those of its actions that cost nothing."""
    edits = [action for action in best.recipe if not isinstance(action, Rules)]
    alone = zip(edits, search.made(([action] for action in edits), work_budget), strict=True)
    priced = [action for action, own in alone if not own or is_cheaper(search.nominal.cost, own.cost)]
    return search.made([[a for a in best.recipe if a not in priced]], work_budget)[0] or search.nominal


def what_ifs(
    fresh: Acceptance, purse: Purse, rival: Candidate | None, found: list[Trial]
) -> Iterator[Unpriced]:
    """`rival` is the cheapest priced plan that meets the target, or else one that gains something."""
    plant = fresh.evaluator.blueprint.plant
    for action, base, candidate in found:
        if not (fresh.evaluator.depth(candidate) and fresh.evaluator.depth(base)):
            continue
        gain, on_time = fresh.gain(candidate, base), fresh.interval(candidate)
        if gain.mean <= 0:
            continue
        words, tariff = (
            describe(plant, action, base.plan, candidate.plan),
            _tariff(plant, action, candidate.plan),
        )
        holds = fresh.verdict(candidate) == "holds"
        price = _best_buy(fresh, purse, rival, Trial(action, base, candidate), tariff)
        if price is not None:
            verdict = "is the best buy" if holds else "falls short, but gains most for the money"
            advice = f"It {verdict} below {amount(price, 3)} {tariff.per}".rstrip()
        else:
            advice = "Nothing with a price does that, so it is the best buy at any price"
        sentence = (
            f"{capital(words.name)} would put {share(on_time.mean)} on time. {advice}; set {tariff.column}."
        )
        yield Unpriced(
            lever=words.lever,
            action=words.sentence,
            gain=gain,
            on_time=on_time,
            holds=holds,
            best_buy_below=price,
            per=tariff.per,
            column=tariff.column,
            sentence=sentence,
        )


def _best_buy(
    fresh: Acceptance, purse: Purse, rival: Candidate | None, trial: Trial, tariff: Tariff
) -> float | None:
    """Where it costs what the rival does; or, if only the rival meets the target, where it gains as much for
    the money.
    """
    _, base, candidate = trial
    if rival is None or not fresh.evaluator.depth(rival):
        return None
    ours, theirs = (fresh.gain(each, base).mean for each in (candidate, rival))
    holds, rival_holds = (fresh.verdict(each) == "holds" for each in (candidate, rival))
    if theirs <= 0 or (holds and not rival_holds):
        return None
    share_of_rival = 1.0 if holds else ours / theirs if not rival_holds else min(ours / theirs, 1.0)
    worth = share_of_rival * (rival.cost - base.cost) - (candidate.cost - base.cost)
    price = max(worth, 0.0) / (tariff.units * tariff.charged)
    if purse.budget is not None and purse.allows(rival):
        price = min(price, max(purse.budget - purse.spent_on(candidate.plan), 0.0) / tariff.units)
    return float(f"{price:.9g}")


def _tariff(plant: Plant, action: Action, plan: Plan) -> Tariff:
    times, written_off = Times.of(plant), plant.charge(1.0)
    if isinstance(action, ExtraHours):
        copies = {(row.machine, row.cell * plan.splits_machines): row.count for row in plan.stations}
        hours = sum(
            time * (copies[machine, cell] if machine else plant.workers[worker].count)
            for (machine, cell, worker, _), time in action.amounts
        )
        table = "machines" if any(key[0] for key, _ in action.amounts) else "workers"
        return Tariff(f"{table}.overtime and overtime_cost", f"per {times.unit.removesuffix('s')}", hours)
    if isinstance(action, Shifts):
        keys = {key for key, _ in action.amounts}
        rows = [row for row in plan.extra_shifts if (row.machine or "", row.worker or "") in keys]
        table = "machines" if any(row.machine for row in rows) else "workers"
        sizes = sum(shift_size(plant, plan, row) for row in rows)
        each = " each" * (sizes > len(plant.periods))
        return Tariff(f"{table}.shift_cost", f"per {times.period_noun}{each}", sizes)
    columns = {Copies: "machines.cost", Tools: "tools.cost", Hiring: "workers.hire_cost"}
    if column := next((name for kind, name in columns.items() if isinstance(action, kind)), None):
        return Tariff(column, "", 1.0, written_off)
    people = max((row.copies for row in plan.purchases if row.skill and not row.price), default=1)
    return Tariff("skills.training_cost", "per person", people, written_off)
