"""Racing on common random numbers: replications go to the candidates that could still take the lead."""

import math
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from cellwright.analysis.studies.harden.acceptance import FEW, Acceptance
from cellwright.analysis.studies.harden.candidate import Candidate, Purse
from cellwright.analysis.studies.harden.evaluator import Evaluator
from cellwright.analysis.studies.harden.work_budget import WorkBudget

# A candidate stays in while it would win if its sample were this many standard errors unlucky.
DOUBT = 1.0
AT_A_TIME, MOST_RACED, TELLING_RUNS = 2, 10, 3
# With its margin, a plan's late share is taken to be as many times its mean as the leader's, within these.
LEAST_ALLOWANCE, MOST_ALLOWANCE = 1.2, 2.5
# Short of the target, a dearer plan must save this share of the late units to be worth its price.
WORTH_PAYING = 0.03
NOISE = 1e-9


class Lead(NamedTuple):
    """A paired difference in on-time share, and its standard error."""

    mean: float
    error: float

    @property
    def hoped(self) -> float:
        return self.mean + DOUBT * self.error


def lead(evaluator: Evaluator, first: Candidate, second: Candidate) -> Lead:
    """Parts with targets of their own count beside the whole."""
    ours, theirs = evaluator.paired(first, second, with_parts=True)
    gaps = ours - theirs
    error = float(gaps.std(ddof=1)) / math.sqrt(len(gaps)) if len(gaps) > 1 else 0.0
    return Lead(float(gaps.mean()), error)


def first_look(depth: int) -> int:
    """A twelfth of the replications that a win needs; or three, unless that is more than an eighth."""
    return min(math.ceil(depth / 8), max(depth // 12, 3))


def _is_simpler(candidate: Candidate, other: Candidate) -> bool:
    return len(candidate.recipe) < len(other.recipe)


class Race:
    """The leader is the lightest candidate that is accepted or, while none is, the most punctual."""

    def __init__(self, acceptance: Acceptance, leader: Candidate, purse: Purse) -> None:
        self.acceptance, self.evaluator = acceptance, acceptance.evaluator
        self.leader = leader
        self.purse = purse

    def run(self, entrants: Sequence[Candidate], depth: int, work_budget: WorkBudget, title: str) -> None:
        """A candidate needs `depth` replications to take the lead, unless the work budget ends first."""
        evaluator = self.evaluator
        entrants = [candidate for candidate in dict.fromkeys(entrants) if self.purse.allows(candidate)]
        going = evaluator.run([self.leader, *entrants], self.first_look(depth), work_budget, title)
        if not evaluator.depth(self.leader):
            return
        known = self._contenders([c for c in entrants if evaluator.depth(c) >= depth])
        self._clear_up(known[:1], depth, work_budget.portion(0.5), title)
        self._settle(known)
        field = self._contenders([c for c in entrants if 0 < evaluator.depth(c) < depth])[:MOST_RACED]
        while going and (field := self._contenders(field)):
            # Those clearly behind the favourite wait, as its win would put most of them out.
            close = (c for c in field if lead(evaluator, c, field[0]).hoped >= -NOISE)
            front = list(islice(close, 1 if self.looks_enough(field[0]) else AT_A_TIME))
            runs = int(min(2 * min(map(evaluator.depth, front)), depth))
            going = evaluator.run([self.leader, *front], runs, work_budget, title)
            finished = [candidate for candidate in front if evaluator.depth(candidate) >= depth]
            self._clear_up(finished, depth, work_budget, title)
            self._settle(finished)
            field = [candidate for candidate in field if candidate not in finished]
        if not going:
            # A lucky run or two must not unseat a plan that is known to be enough.
            least = min(evaluator.depth(self.leader), depth) * self.acceptance.is_met(self.leader)
            self._settle([c for c in self._contenders(field)[:1] if 2 * evaluator.depth(c) >= least])

    def _clear_up(self, field: Sequence[Candidate], depth: int, work_budget: WorkBudget, title: str) -> None:
        """More runs are cheaper than the dearer plan that doubt would otherwise buy."""
        for times in (2, 4) if depth >= FEW else ():
            doubtful = filter(self.acceptance.lacks_only_runs, field)
            self.evaluator.run(doubtful, min(times * depth, self.acceptance.replications), work_budget, title)

    def first_look(self, depth: int) -> int:
        """A gain shows only in runs in which the leader is late, so a few of those must be among them."""
        late = np.flatnonzero(self.evaluator.shares(self.leader) < 1)[:TELLING_RUNS]
        if not len(late) or self.acceptance.is_met(self.leader):
            return first_look(depth)
        return max(first_look(depth), min(int(late[-1]) + 1, depth) if depth >= FEW else 0)

    def _contenders(self, field: Sequence[Candidate]) -> list[Candidate]:
        """Those that could still win, the lightest that look enough first, and then the most punctual."""
        leader, evaluator = self.leader, self.evaluator
        margin = self.acceptance.margin(leader)
        leads = {c: lead(evaluator, c, leader) for c in field if c is not leader}

        def could_win(candidate: Candidate) -> bool:
            hoped = leads[candidate].hoped
            if margin < 0 and len(self.acceptance.goals) > 1 and self.acceptance.is_met(candidate):
                return True
            if candidate.is_lighter(leader):
                return hoped >= -(margin if margin >= 0 else self._indifference()) - NOISE
            if leader.is_lighter(candidate):
                return hoped > NOISE and margin < 0
            return hoped > (-NOISE if _is_simpler(candidate, leader) else NOISE)

        def turn(candidate: Candidate) -> tuple[float, ...]:
            if not self.looks_enough(candidate):
                return math.inf, -leads[candidate].mean
            return round(candidate.cost, 6), round(candidate.burden, 2), -leads[candidate].mean

        return sorted(filter(could_win, leads), key=turn)

    def looks_enough(self, candidate: Candidate) -> bool:
        """From a few runs, set against the leader's in the same replications."""
        usual = 1 - float(self.evaluator.shares(self.leader).mean())
        ours, theirs = (1 - float(own.mean()) for own in self.evaluator.paired(candidate, self.leader))
        late = usual * ours / theirs if ours < theirs else usual + ours - theirs
        allowance = (1 - self.acceptance.target - self.acceptance.margin(self.leader)) / max(usual, NOISE)
        if self.evaluator.is_random(candidate):
            late *= min(max(allowance, LEAST_ALLOWANCE), MOST_ALLOWANCE)
        return late <= 1 - self.acceptance.target + NOISE

    def _settle(self, candidates: Sequence[Candidate]) -> None:
        for candidate in candidates:
            if self._beats_leader(candidate):
                self.leader = candidate

    def _beats_leader(self, candidate: Candidate) -> bool:
        """A change has to earn its place: by a saving, or by a gain that is more than noise."""
        leader, gap = self.leader, lead(self.evaluator, candidate, self.leader)
        met, leader_met = self.acceptance.is_met(candidate), self.acceptance.is_met(leader)
        if self.evaluator.depth(candidate) < self.evaluator.depth(leader):
            # It may have missed the bad replications that the leader met.
            met &= self.acceptance.margin(leader) + gap.mean - gap.error >= 0
        if met != leader_met:
            return met
        if candidate.is_lighter(leader):
            as_deep = self.evaluator.depth(candidate) >= self.evaluator.depth(leader)
            return met or gap.mean >= -max(self._indifference(), gap.error * as_deep) - NOISE
        if leader.is_lighter(candidate):
            return not met and gap.mean > max(self._indifference(), gap.error) + NOISE
        return gap.mean > (-NOISE if _is_simpler(candidate, leader) else gap.error + NOISE)

    def _indifference(self) -> float:
        return WORTH_PAYING * (1 - float(self.evaluator.shares(self.leader).mean()))
