"""What it takes to meet the targets: a later simulation should say `holds` nearly every time."""

import math
from copy import copy
from typing import NamedTuple

import numpy as np

from cellwright.analysis.statistics import intervals
from cellwright.analysis.statistics.risk import Risk
from cellwright.analysis.statistics.stopping import StoppingRule
from cellwright.analysis.statistics.verdict import joint_verdict, verdict_of
from cellwright.analysis.studies import paired
from cellwright.analysis.studies.harden.candidate import Candidate
from cellwright.analysis.studies.harden.evaluator import Evaluator, parts_with_targets
from cellwright.scenarios.results.performance import Estimate, Verdict
from cellwright.simulate.records import Floats

RELIABILITY = 0.95
RESAMPLES = 300
BEYOND_WORST = 0.5
MOST_REPLICATIONS = 1_000
# With too few replications even a flawless plan is undecided. It may use up this share of the room.
MOST_BLUR = 0.75
# Fewer runs than this say too little of their own spread, so that is judged from within a run.
FEW = 8
FEWEST_PERIODS, LEAST_SCATTER = 4, 0.15
# Left to itself, a simulation goes on until its verdict is clear; the study reckons on so many runs.
PATIENT = 240
# A plan that only such patience confirms may use up this share of the lateness that the target allows.
AMPLE = 0.5
# Near the target, where a change has little to show for itself, less: it should leave no more than this
# share of the nominal plan's lateness, though it may always use the second share of what is allowed.
CURED, ALWAYS_AMPLE = 0.25, 0.3
# No number of runs can show more.
MOST_CHANCE = 0.99


class Goal(NamedTuple):
    target: float
    part: str | None = None


class Acceptance:
    def __init__(self, evaluator: Evaluator, affordable: int = MOST_REPLICATIONS) -> None:
        """`affordable` is the most replications that the study will have for its own verdict."""
        self.evaluator, blueprint = evaluator, evaluator.blueprint
        self.target = blueprint.settings.target_on_time
        own = (Goal(target, part) for part, target in parts_with_targets(blueprint).items())
        self.goals = [Goal(self.target), *own]
        self._allowed = np.array([1 - goal.target for goal in self.goals])
        self._ample = AMPLE * self._allowed
        self._risks: dict[Candidate, list[Risk]] = {}
        stated = blueprint.settings.replications
        self._usual = self._enough(min(blueprint.settings.planned_replications, affordable))
        patient = 0 if stated else min(PATIENT, StoppingRule(blueprint).most, affordable)
        self.replications = max(self._usual, patient)
        """Of the later simulation: the scenario's own number, unless that could confirm no plan."""
        self.shown: int | None = None
        """Figures come from no more replications than this; the chance to hold, from all."""
        self._safe: dict[tuple[Candidate, float, int], list[float]] = {}

    def afresh(self, in_full: Candidate, shown: int) -> "Acceptance":
        fresh = copy(self)
        fresh.evaluator, fresh.shown, fresh._safe = self.evaluator.afresh(in_full), shown, {}
        return fresh

    def start_from(self, nominal: Candidate) -> None:
        late = 1 - self._shares(nominal).mean(axis=1)
        self._ample = np.clip(CURED * late, ALWAYS_AMPLE * self._allowed, AMPLE * self._allowed)

    def risks(self, candidate: Candidate) -> list[Risk]:
        """By goal. They depend on the plan's lots and loads, as in its own simulation."""
        if candidate not in self._risks:
            blueprint = self.evaluator.blueprint_of(candidate)
            self._risks[candidate] = [Risk(blueprint, goal.part) for goal in self.goals]
        return self._risks[candidate]

    def interval(self, candidate: Candidate, goal: int = 0) -> Estimate:
        shares = self._shares(candidate)[goal][: self.shown]
        if not self.evaluator.is_random(candidate):
            return intervals.exact(shares[0])
        risk = self.risks(candidate)[goal]
        return intervals.share_interval(shares, unseen=risk.unseen, shock=risk.worst_failure(len(shares)))

    def verdict(self, candidate: Candidate) -> Verdict:
        return joint_verdict(
            verdict_of(self.interval(candidate, n), g.target) for n, g in enumerate(self.goals)
        )

    def gain(self, candidate: Candidate, over: Candidate) -> Estimate:
        after, before = (shares[: self.shown] for shares in self.evaluator.paired(candidate, over))
        if not (self.evaluator.is_random(candidate) or self.evaluator.is_random(over)):
            return intervals.exact(after[0] - before[0])
        return paired.difference(after.tolist(), before.tolist(), widest=1.0)

    def chance_to_hold(self, candidate: Candidate) -> float:
        if not self.evaluator.is_random(candidate):
            return float(self.verdict(candidate) == "holds")
        pairs = zip(self._later_lows(candidate, self.replications), self.goals, strict=True)
        return min(float(np.all([lows >= goal.target for lows, goal in pairs], axis=0).mean()), MOST_CHANCE)

    def safe_share(self, candidate: Candidate) -> float:
        """The highest target that the candidate would reliably be found to hold."""
        return self._safe_shares(candidate, self.replications)[0]

    def holds(self, candidate: Candidate) -> bool:
        """Enough to leave a plan alone. One that is changed should have a margin."""
        shares = self._safe_shares(candidate, self.replications)
        return all(safe >= goal.target for safe, goal in zip(shares, self.goals, strict=True))

    def margin(self, candidate: Candidate) -> float:
        """Over the nearest of its targets."""
        targets = np.array([goal.target for goal in self.goals])
        patient, usual = (self._safe_shares(candidate, n) - targets for n in (self.replications, self._usual))
        return float(np.minimum(patient, np.maximum(usual, self._room(candidate))).min())

    def is_met(self, candidate: Candidate) -> bool:
        return self.margin(candidate) >= 0

    def lacks_only_runs(self, candidate: Candidate) -> bool:
        """Its mean is ample, and one bad run among few is enough to hide that."""
        return bool(self._room(candidate).min() >= 0) and not self.is_met(candidate)

    def _room(self, candidate: Candidate) -> Floats:
        return np.asarray(self._ample - (1 - self._shares(candidate).mean(axis=1)))

    def _shares(self, candidate: Candidate) -> Floats:
        """[goal, run]"""
        return np.array([(run.on_time, *run.own) for run in self.evaluator.runs[candidate]]).T

    def _safe_shares(self, candidate: Candidate, later: int) -> list[float]:
        if not self.evaluator.is_random(candidate):
            return [intervals.tidy(share) for share in self._shares(candidate)[:, 0]]
        if (key := (candidate, self.evaluator.depth(candidate), later)) not in self._safe:
            lows = self._later_lows(candidate, later)
            self._safe[key] = [float(np.quantile(own, 1 - RELIABILITY, method="lower")) for own in lows]
        return self._safe[key]

    def _later_lows(self, candidate: Candidate, later: int) -> list[Floats]:
        """By goal, the low ends of many later simulations' intervals."""
        later, lows = min(later, MOST_REPLICATIONS), []
        for shares, risk in zip(self._shares(candidate), self.risks(candidate), strict=True):
            if len(shares) < FEW:
                samples = _modelled(shares, self._scatter(candidate), later)
            else:
                samples = _resampled(shares, later)
            found = intervals.share_intervals(samples, unseen=risk.unseen, shock=risk.worst_failure(later))
            lows.append(np.array([interval.low for interval in found]))
        return lows

    def _scatter(self, candidate: Candidate) -> float:
        """The coefficient of variation of a run's late units. The periods of a long run are its batches."""
        runs, periods = self.evaluator.runs[candidate], self.evaluator.blueprint.periods
        losses = 1 - self.evaluator.shares(candidate)
        seen = float(losses.std(ddof=1) / losses.mean()) if len(runs) > 1 and losses.any() else 0.0
        summary = next((run.summary for run in runs if run.summary and run.summary.late), None)
        if summary is None or periods < FEWEST_PERIODS:
            return max(seen, 1 / math.sqrt(len(runs)))
        late = np.bincount(
            [row.period - 1 for row in summary.late], [row.units for row in summary.late], periods
        )
        return max(seen, float(late.std(ddof=1) / late.mean()) / math.sqrt(periods), LEAST_SCATTER)

    def _enough(self, runs: int) -> int:
        rooms = [
            (MOST_BLUR * (1 - target), Risk(self.evaluator.blueprint, part)) for target, part in self.goals
        ]
        while 2 * runs <= MOST_REPLICATIONS and any(
            0 < room < 1 - risk.interval(np.ones(runs)).low for room, risk in rooms
        ):
            runs *= 2
        return runs


def _resampled(shares: Floats, later: int) -> Floats:
    """Twice, for the sample's own luck. It seldom holds the worst that can happen, so worse is added."""
    worse = max(shares.min() - BEYOND_WORST * (shares.mean() - shares.min()), 0.0)
    rng, runs = np.random.default_rng(0), len(shares) + 1
    worlds = rng.choice(np.append(shares, worse), (runs, RESAMPLES))
    return np.take_along_axis(worlds, rng.integers(runs, size=(later, RESAMPLES)), 0)


def _modelled(shares: Floats, scatter: float, later: int) -> Floats:
    """Late shares are taken to be gamma distributed, around a mean that is itself uncertain."""
    rng, shape = np.random.default_rng(0), scatter**-2
    means = (1 - shares.mean()) / rng.gamma(shape * len(shares), 1 / (shape * len(shares)), RESAMPLES)
    return np.asarray(1 - np.minimum(means * rng.gamma(shape, 1 / shape, (later, RESAMPLES)), 1.0))
