"""What it takes to meet the target: a later simulation should say `holds` nearly every time."""

import numpy as np

from cellwright.analysis.statistics import intervals
from cellwright.analysis.statistics.results import unseen_loss
from cellwright.analysis.studies.harden.evaluator import Candidate, Evaluator
from cellwright.scenarios.results.performance import Estimate
from cellwright.simulate.records import Floats

RELIABILITY = 0.95
RESAMPLES = 400
BEYOND_WORST = 0.5
MOST_REPLICATIONS = 1_000
# With too few replications even a flawless plan is undecided. It may use up this share of the room.
MOST_BLUR = 0.75


class Acceptance:
    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        blueprint = evaluator.blueprint
        self.target = blueprint.settings.target_on_time
        self._unseen = unseen_loss(blueprint)
        self.replications = self._enough(blueprint.settings.planned_replications)
        """Of the later simulation: the scenario's own number, unless that could confirm no plan."""
        self._safe: dict[tuple[Candidate, float], float] = {}

    def interval(self, candidate: Candidate) -> Estimate:
        shares = self.evaluator.shares(candidate)
        if not self.evaluator.is_random(candidate):
            return intervals.exact(shares[0])
        return intervals.share_interval(shares, unseen=self._unseen)

    def chance_to_hold(self, candidate: Candidate) -> float:
        shares = self.evaluator.shares(candidate)
        lows = (
            self._later_lows(shares) if self.evaluator.is_random(candidate) else self.interval(candidate).low
        )
        return float(np.mean(lows >= self.target))

    def safe_share(self, candidate: Candidate) -> float:
        """The highest target that the candidate would reliably be found to hold."""
        if not self.evaluator.is_random(candidate):
            return self.interval(candidate).low
        if (key := (candidate, self.evaluator.depth(candidate))) not in self._safe:
            self._safe[key] = self._safe_share(self.evaluator.shares(candidate))
        return self._safe[key]

    def is_met(self, candidate: Candidate) -> bool:
        return self.safe_share(candidate) >= self.target

    def _safe_share(self, shares: Floats) -> float:
        """A sample seldom holds the worst that can happen, so a run that is worse than any is added."""
        worse = max(shares.min() - BEYOND_WORST * (shares.mean() - shares.min()), 0.0)
        safe = float(np.quantile(self._later_lows(np.append(shares, worse)), 1 - RELIABILITY, method="lower"))
        # Resampling a handful of runs understates their spread.
        return min(safe, intervals.mean_interval(shares).low) if len(shares) > 1 else safe

    def _later_lows(self, shares: Floats) -> Floats:
        """The low ends of later simulations' intervals. Resampling twice allows for the sample's own luck."""
        rng, runs = np.random.default_rng(0), len(shares)
        worlds = rng.choice(shares, (runs, RESAMPLES))
        picks = rng.integers(runs, size=(min(self.replications, MOST_REPLICATIONS), RESAMPLES))
        later = intervals.share_intervals(np.take_along_axis(worlds, picks, 0), unseen=self._unseen)
        return np.array([interval.low for interval in later])

    def _enough(self, runs: int) -> int:
        room = MOST_BLUR * (1 - self.target)
        while room and self.evaluator.blueprint.random and 2 * runs <= MOST_REPLICATIONS:
            if 1 - intervals.share_interval(np.ones(runs), unseen=self._unseen).low <= room:
                break
            runs *= 2
        return runs
