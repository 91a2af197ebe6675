"""What-ifs by successive halving, on the replications in which something was late."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cellwright.analysis.pool import Pool
from cellwright.analysis.remedies.control import FreeChange, free_changes
from cellwright.analysis.remedies.what_if import WhatIf
from cellwright.analysis.statistics import intervals
from cellwright.analysis.statistics.deliveries import OrderBook
from cellwright.analysis.statistics.stopping import AFFORDED_RUNS, CHEAP_WORK, run_work
from cellwright.scenarios.equipment import installed
from cellwright.scenarios.errors import InputError
from cellwright.scenarios.results.performance import Estimate, Remedy, Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.floor import run_floor
from cellwright.simulate.records import Floats

# Reading and planning count as time already spent: this much work on a small plant, and on a large one
# enough to try so many changes once each.
LEAST_WORK = 50_000
ALWAYS_TRIED = 3
MOST_TRIED = 12
FEWEST_TRIED = 4
FINALISTS = 2
# Setting a changed plant up takes so much of a run, less the statistics that a what-if goes without.
SET_UP = 0.25
# Of the remedies' runs, for each free change; and of the lateness, for one to be worth a word.
FOR_CONTROL = 0.1
WORTH_SAYING = 0.25


@dataclass(frozen=True, eq=False)
class Base:
    scenario: Scenario
    plan: Plan
    part: str | None


def measure_remedies(
    blueprint: Blueprint,
    shares: Mapping[int, float],
    what_ifs: Sequence[WhatIf],
    pool: Pool,
    runs: float | None = None,
    part: str | None = None,
) -> list[Remedy]:
    """Best first. `shares` are the plan's own on-time shares by replication, of the `part` if one is named.

    Takes the work of `runs` runs at most; by default about as many as there are shares. So only the first of
    the `what_ifs` may be tried.
    """
    losses = 1 - np.array(list(shares.values()))
    late = [number for number, share in shares.items() if share < 1]
    runs = afforded_runs(len(shares), run_work(blueprint)) if runs is None else runs
    if not (late and what_ifs and runs):
        return []
    each = min(len(late), 3) ** 2 + SET_UP
    field = max(int(runs / each), min(FEWEST_TRIED, int(runs / (1 + SET_UP))), 1)
    if field <= FEWEST_TRIED:
        what_ifs = _spread(what_ifs, with_hours=runs >= 2 * field)
    racing = list(what_ifs[: min(field, MOST_TRIED)])
    saved: dict[WhatIf, list[float]] = {what_if: [] for what_if in racing}
    base, left, done = (
        Base(blueprint.plant.scenario, installed(blueprint.plan), part),
        runs - SET_UP * len(racing),
        0,
    )
    while racing and done < len(late):
        rounds = max(math.ceil(math.log2(len(racing) / FINALISTS)), 0) + 1
        more = max(int(left / rounds / len(racing)), int(not done or left >= len(racing)))
        if not (numbers := late[done : done + more]):
            break
        trials = [(what_if, number) for what_if in racing for number in numbers]
        found = pool.map(on_time_with, base, trials, "Trying remedies")
        for (what_if, number), share in zip(trials, found, strict=True):
            saved[what_if].append(share - shares[number])
        left, done = left - len(trials), done + len(numbers)
        ranked = sorted(
            (w for w in racing if not math.isnan(sum(saved[w]))), key=lambda w: -round(sum(saved[w]), 9)
        )
        racing = ranked[: max(math.ceil(len(ranked) / 2), FINALISTS)]
        # The screening's favourite is right more often than a few runs are, so it stays to the end.
        if what_ifs[0] in ranked and what_ifs[0] not in racing:
            racing[-1] = what_ifs[0]
    _case.cache_clear()
    tried = {w: np.array(own) for w, own in saved.items() if not math.isnan(sum(own))}
    return [remedy.model_copy(update={"part": part}) for remedy in _ranked(blueprint, losses, tried)]


def _spread(what_ifs: Sequence[WhatIf], with_hours: bool) -> list[WhatIf]:
    """Where few can be tried, a second change to a machine waits until the other suspects have had one.

    `with_hours` excepts longer hours for the chief suspect, as they are often the cheap cure.
    """
    firsts = set({(w.machine, w.worker, w.cell): w for w in reversed(what_ifs)}.values())
    chief = what_ifs[0]._replace(kind="hours", size=None)
    hours = [w for w in what_ifs if with_hours and w._replace(size=None) == chief]
    in_turn = sorted(what_ifs, key=lambda what_if: what_if not in firsts)
    return list(dict.fromkeys([what_ifs[0], *hours, *in_turn]))


def free_cures(
    blueprint: Blueprint, simulation: Simulation, shares: Mapping[int, float], pool: Pool, part: str | None
) -> Iterator[str]:
    """A sentence for each free change that cures much of the lateness, beyond any before it."""
    losses = 1 - np.array(list(shares.values()))
    runs = max(int(FOR_CONTROL * afforded_runs(len(shares), run_work(blueprint))), 1)
    late = [number for number, share in shares.items() if share < 1][:runs]
    base, best = Base(blueprint.plant.scenario, installed(blueprint.plan), part), 0.0
    for change in free_changes(blueprint, simulation) if late else ():
        found = pool.map(on_time_with, base, [(change, number) for number in late], "Trying remedies")
        saved = np.array(found) - [shares[number] for number in late]
        cured = float(saved.sum() / losses[losses > 0][: len(late)].sum())
        if cured >= best + WORTH_SAYING:
            gain = _gain(losses, saved, cured) if blueprint.random else intervals.exact(float(saved[0]))
            if gain.low > 0:
                yield change.advice(gain)
        best = max(best, cured)
    _case.cache_clear()


def afforded_runs(runs: int, work: int) -> float:
    """For a verdict that took so many runs, each of so much work."""
    least = max(LEAST_WORK // work, ALWAYS_TRIED * (1 + SET_UP))
    return max(min(runs, max(CHEAP_WORK // work, AFFORDED_RUNS)), least)


def on_time_with(base: Base, trial: tuple[WhatIf | FreeChange, int]) -> float:
    """Not a number if the changed plant is more than the floor takes."""
    try:
        book = _case(base, trial[0])
        delivered = book.deliver(run_floor(book.blueprint, trial[1]))
    except InputError:
        return math.nan
    return delivered.on_time if base.part is None else delivered.part_on_time(base.part)


@lru_cache(maxsize=1)
def _case(base: Base, what_if: WhatIf | FreeChange) -> OrderBook:
    return OrderBook(Blueprint(*what_if.apply(base.scenario, base.plan)))


def _ranked(blueprint: Blueprint, losses: Floats, saved: dict[WhatIf, Floats]) -> list[Remedy]:
    """One that dropped out early is set against the winner on the runs that both had."""
    if not saved:
        return []
    late = losses[losses > 0]
    winner = max(saved.values(), key=lambda own: (len(own), round(own.sum(), 9)))
    remedies = []
    for what_if, own in saved.items():
        won = winner[: len(own)].sum()
        cured = round(own.sum(), 12) / late[: len(own)].sum()
        if won > 0 and winner.sum() > 0:
            cured = round(own.sum(), 12) / won * winner.sum() / late[: len(winner)].sum()
        gain = _gain(losses, own, cured) if blueprint.random else intervals.exact(round(float(own[0]), 12))
        remedies.append(
            Remedy(
                **what_if._asdict(),
                gain=gain,
                on_time=intervals.tidy(max(1 - losses.mean() + gain.mean, 0.0)),
                real=gain.low > 0,
                replications=len(own),
                action=what_if.action(blueprint.plant, blueprint.plan),
            )
        )
    return sorted(remedies, key=lambda remedy: -round(remedy.gain.mean, 9))


def _gain(losses: Floats, saved: Floats, cured: float) -> Estimate:
    """A ratio estimate: the mean loss of all runs, times the share of it that was `cured` in those tried."""
    late, loss, tried = losses[losses > 0], float(losses.mean()), len(saved)
    if len(losses) == 1:
        return intervals.mean_interval(saved, least=-1.0, most=1.0)
    # A few runs say little of their own scatter, so that of the losses counts as one more.
    scatter = (((saved - cured * late[:tried]) ** 2).sum() + late.var()) / tried
    variance = scatter / tried * (len(late) / len(losses)) ** 2 + cured**2 * losses.var(ddof=1) / len(losses)
    half = intervals.student(min(tried + 3, len(losses))) * math.sqrt(variance)
    return intervals.estimate(cured * loss, max(cured * loss - half, -1.0), min(cured * loss + half, 1.0))
