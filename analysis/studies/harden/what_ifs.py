"""Levers that the scenario gives no price: what each would gain, and the price at which it would be best."""

from collections.abc import Iterator
from typing import NamedTuple

from cellwright.analysis.studies.harden.acceptance import Acceptance
from cellwright.analysis.studies.harden.candidate import Candidate, Purse
from cellwright.analysis.studies.harden.resources import Offer
from cellwright.analysis.studies.harden.trials import Trial
from cellwright.analysis.studies.harden.words import describe
from cellwright.optimise.revision.actions import Amounts
from cellwright.optimise.revision.capacity import Copies, ExtraHours, Shifts, Tools
from cellwright.optimise.revision.people import Hiring
from cellwright.scenarios.equipment import shift_size
from cellwright.scenarios.results.hardening import Unpriced
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.wording import Times, amount, capital, listed, share


class Tariff(NamedTuple):
    column: str
    per: str
    units: float
    """Of what is priced."""
    charged: float = 1.0
    """The share of the price that is a cost of this plan."""


def what_ifs(
    fresh: Acceptance, purse: Purse, rival: Candidate | None, found: list[Trial]
) -> Iterator[Unpriced]:
    """`rival` is the cheapest priced plan that meets the target, or else one that gains something."""
    plant = fresh.evaluator.blueprint.plant
    for trial in found:
        actions, base, candidate = trial
        if not (fresh.evaluator.depth(candidate) and fresh.evaluator.depth(base)):
            continue
        gain, on_time = fresh.gain(candidate, base), fresh.interval(candidate)
        if gain.mean <= 0:
            continue
        words = [describe(plant, action, base.plan, candidate.plan) for action in actions]
        tariff, holds = _tariff(plant, actions, candidate.plan), fresh.verdict(candidate) == "holds"
        if (price := _best_buy(fresh, purse, rival, trial, tariff)) is not None:
            verdict = "is the best buy" if holds else "falls short, but gains most for the money"
            verdict = "fits the budget" if holds and not _holds(fresh, rival) else verdict
            advice = f"It {verdict} below {amount(price, 3)} {tariff.per}".rstrip()
            if tariff.charged < 1 and _holds(fresh, rival):
                advice += f", as this plan bears only {amount(100 * tariff.charged, 2)}% of its price"
        else:
            alone = "Nothing with a price meets the target"
            advice = (
                "That falls short" if not holds else "It is no better buy" if _holds(fresh, rival) else alone
            )
        name = capital(listed(each.name for each in words))
        yield Unpriced(
            lever=words[0].lever,
            action=" ".join(each.sentence for each in words),
            gain=gain,
            on_time=on_time,
            holds=holds,
            best_buy_below=price,
            per=tariff.per,
            column=tariff.column,
            sentence=f"{name} would put {share(on_time.mean)} on time. {advice}; set {tariff.column}.",
        )


def _holds(fresh: Acceptance, plan: Candidate | None) -> bool:
    return plan is not None and bool(fresh.evaluator.depth(plan)) and fresh.verdict(plan) == "holds"


def _best_buy(
    fresh: Acceptance, purse: Purse, rival: Candidate | None, trial: Trial, tariff: Tariff
) -> float | None:
    """Where it costs what the rival does; or, if only the rival meets the target, where it gains as much for
    the money. With no rival, where it fits the budget.
    """
    (_, base, candidate), holds = trial, fresh.verdict(trial.candidate) == "holds"
    rival, rival_holds = rival if rival and fresh.evaluator.depth(rival) else None, _holds(fresh, rival)
    left = None if purse.budget is None else max(purse.budget - purse.spent_on(candidate.plan), 0.0)
    if holds and not rival_holds:
        return left / tariff.units if left else None
    if rival is None or (theirs := fresh.gain(rival, base).mean) <= 0:
        return None
    ours = fresh.gain(candidate, base).mean
    share_of_rival = 1.0 if holds else ours / theirs if not rival_holds else min(ours / theirs, 1.0)
    worth = share_of_rival * (rival.cost - base.cost) - (candidate.cost - base.cost)
    price = max(worth, 0.0) / (tariff.units * tariff.charged)
    if left is not None and purse.allows(rival):
        price = min(price, left / tariff.units)
    return float(f"{price:.9g}") or None


def _tariff(plant: Plant, actions: Offer, plan: Plan) -> Tariff:
    times, written_off, action = Times.of(plant), plant.charge(1.0), actions[0]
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
    if column := listed(name for kind, name in columns.items() if kind in map(type, actions)):
        several = sum(n for own in actions if isinstance(own, Amounts) for _, n in own.amounts) > 1
        return Tariff(column, "in all" * several, 1.0, written_off)
    people = max((row.copies for row in plan.purchases if row.skill and not row.price), default=1)
    return Tariff("skills.training_cost", "per person", people, written_off)
