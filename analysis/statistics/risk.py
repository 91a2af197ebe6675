"""How bad a run may be that the replications have not yet shown, from the plant's own data."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cellwright.analysis.statistics import intervals
from cellwright.scenarios.results.performance import Estimate
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import Floats

# Chances of a longer repair, at which the repair time's distribution is cut into slices.
TAILS = np.geomspace(1e-8, 1.0, 65)
# Among n lots, chance alone moves the on-time share by up to about this over the root of n.
SPREAD = 3.0


def unseen_loss(blueprint: Blueprint, part: str | None = None) -> float:
    """The share that varying times may make late: one lot at least, and less the more lots there are."""
    lots = blueprint.lots
    counted = np.array([part in (None, name) for name in blueprint.parts]) & (
        blueprint.demand.sum(axis=1) > 0
    )
    units = lots.units[counted[lots.part]]
    one_lot = units.max(initial=0) / max(blueprint.demand[counted].sum(), 1.0)
    by_chance = SPREAD * max(blueprint.settings.process_cv, 1.0) / math.sqrt(max(len(units), 1))
    return float(max(min(intervals.UNSEEN_LOSS, by_chance), min(one_lot, 1.0)))


def expected_failures(blueprint: Blueprint) -> Floats:
    """In one run, by station."""
    expected = np.zeros(len(blueprint.stations))
    for number, place in enumerate(blueprint.stations):
        if place.failures and blueprint.settings.failures == "calendar":
            expected[number] = place.count * blueprint.horizon / sum(place.failures)
        elif place.failures:
            expected[number] = sum(place.workloads) / place.failures[0]
    return expected


class Risk:
    """For the on-time share of all demand, or of one part's."""

    def __init__(self, blueprint: Blueprint, part: str | None = None) -> None:
        self.exact = not (blueprint.random and len(blueprint.lots.units))
        self.unseen = unseen_loss(blueprint, part)
        self._blueprint, self._part = blueprint, part

    @cached_property
    def _worst_first(self) -> tuple[Floats, Floats]:
        """Running totals of failures in a run, and of their losses. It loads SciPy, so the runs go first."""
        rates, losses = _failures(self._blueprint, self._part)
        turn = np.argsort(-losses, kind="stable")
        return np.append(0.0, np.cumsum(rates[turn])), np.append(0.0, np.cumsum((rates * losses)[turn]))

    def worst_failure(self, runs: int) -> float:
        """The share made late by the worst failure to be expected in so many runs.

        Where less than one failure is to be expected, that is scaled down by its chance.
        """
        return runs * float(np.interp(1 / runs, *self._worst_first))

    def interval(
        self, shares: Sequence[float] | Floats, confidence: float = intervals.CONFIDENCE, piece: float = 0.0
    ) -> Estimate:
        """`piece` is the least that a share can drop by, if that is more than a lot."""
        if self.exact:
            return intervals.exact(shares[0])
        shock = self.worst_failure(len(shares))
        return intervals.share_interval(shares, confidence, max(self.unseen, piece), shock)


def _failures(blueprint: Blueprint, part: str | None) -> tuple[Floats, Floats]:
    """For each station and slice of repair times: how many a run has, and the share that one makes late."""
    expected, settings = expected_failures(blueprint), blueprint.settings
    failing = np.flatnonzero(expected)
    if not len(failing):
        return np.zeros(0), np.zeros(0)
    # Failures that come in bursts act as fewer and longer ones.
    burst = max((1 + settings.failure_cv**2) / 2, 1.0)
    repairs, exposed = burst * _repair_factors(settings.repair_cv), exposed_share(blueprint, part)
    losses = []
    for place in (blueprint.stations[number] for number in failing):
        slack = max(1 - sum(place.workloads) / (place.count * sum(place.hours) or math.inf), 1e-9)
        stop = repairs * (place.failures or (0.0, 0.0))[1] / place.count
        losses.append(exposed[place.machine] * _late_share(blueprint, stop, slack))
    return np.outer(expected[failing] / burst, np.diff(TAILS)).ravel(), np.concatenate(losses)


def _late_share(blueprint: Blueprint, stop: Floats, slack: float) -> Floats:
    """Of a station's output, as a fluid: a stop leaves a backlog, which its spare time works off."""
    backlog = np.maximum(stop / blueprint.period_length - slack / 2, 0.0)
    lasts = np.minimum(stop / slack / blueprint.horizon, 1.0)
    # It comes at any moment, so the end of the horizon may cut it short.
    return np.asarray(np.minimum(2 * backlog, 1.0) * (lasts - lasts**2 / 2))


def _repair_factors(cv: float) -> Floats:
    """A repair time within each slice, as a multiple of the mean."""
    from scipy.special import gammainccinv

    if cv < 1e-3:
        return np.ones(len(TAILS) - 1)
    return np.asarray(np.nan_to_num(gammainccinv(cv**-2, np.sqrt(TAILS[1:] * TAILS[:-1]))) * cv**2)


def exposed_share(blueprint: Blueprint, only: str | None) -> dict[str, float]:
    """By machine: the share of the demand that needs it, itself or for a component."""
    plant = blueprint.plant
    if blueprint.settings.release == "conwip" or any(p.buffer is not None for p in blueprint.stations):
        return defaultdict(lambda: 1.0)
    needs: dict[str, set[str]] = defaultdict(set)
    made = {(row.part, row.route) for row in blueprint.plan.production}
    for row in plant.scenario.routings:
        if (row.part, row.route) in made:
            needs[row.part].add(row.machine)
    for part in reversed(plant.parts_top_down):
        needs[part].update(*(needs[component] for component in plant.components(part)))
    demand = dict(zip(blueprint.parts, blueprint.demand.sum(axis=1).tolist(), strict=True))
    demand = demand if only is None else {only: 1.0}
    exposed: dict[str, float] = defaultdict(float)
    total = sum(demand.values()) or math.inf
    for part, units in demand.items():
        for machine in needs[part]:
            exposed[machine] += units / total
    return exposed
