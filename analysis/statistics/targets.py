"""The on-time share against its targets: that of all demand, and those of single parts."""

from collections.abc import Sequence

import numpy as np

from cellwright.analysis.statistics import intervals
from cellwright.analysis.statistics.risk import Risk
from cellwright.analysis.statistics.stopping import StoppingRule
from cellwright.analysis.statistics.summary import Summary
from cellwright.analysis.statistics.verdict import joint_verdict, verdict_of
from cellwright.scenarios.results.performance import Estimate, PartStatistics, Verdict
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.records import Floats

# A part is named in the verdict if less than half of it is on time, and the overall share hides that.
MOSTLY_LATE = 0.5
HIDDEN_BY = 0.25


class Targets:
    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint, self.risk, self.rule = blueprint, Risk(blueprint), StoppingRule(blueprint)
        demand = zip(blueprint.parts, blueprint.demand.sum(axis=1).tolist(), strict=True)
        self.demand = {part: units for part, units in demand if units}
        stated = ((part, blueprint.plant.parts[part].target_on_time) for part in self.demand)
        self.own = {part: (target, Risk(blueprint, part)) for part, target in stated if target is not None}

    def on_time(self, summaries: Sequence[Summary], confidence: float | None = None) -> Estimate:
        confidence = confidence or self.rule.confidence(len(summaries))
        return self.risk.interval([run.on_time for run in summaries], confidence)

    def verdict(self, summaries: Sequence[Summary], confidence: float | None = None) -> Verdict:
        verdicts = [verdict_of(self.on_time(summaries, confidence), self.blueprint.settings.target_on_time)]
        if self.own:
            found = self._own_intervals(self._shares(summaries), confidence)
            verdicts += [verdict_of(found[part], target) for part, (target, _) in self.own.items()]
        return joint_verdict(verdicts)

    def parts(self, summaries: Sequence[Summary]) -> tuple[PartStatistics, ...]:
        shares, overall = self._shares(summaries), self.on_time(summaries).mean
        found = dict(zip(self.demand, self.of_each(shares), strict=True))
        rows = []
        for part, on_time in (found | self._own_intervals(shares)).items():
            target = self.own[part][0] if part in self.own else None
            verdict = None if target is None else verdict_of(on_time, target)
            hidden = on_time.mean < MOSTLY_LATE and (on_time.mean <= overall - HIDDEN_BY or not on_time.mean)
            named = verdict != "holds" if verdict else hidden and overall > 0
            row = {"part": part, "demand": self.demand[part], "on_time": on_time, "target": target}
            rows.append(PartStatistics(verdict=verdict, named=named, **row))
        return tuple(rows)

    def part_at_fault(self, summaries: Sequence[Summary]) -> str | None:
        """The part furthest below its own target, if only such targets keep the plan from holding."""
        if verdict_of(self.on_time(summaries), self.blueprint.settings.target_on_time) != "holds":
            return None
        found = self._own_intervals(self._shares(summaries))
        short = [part for part, (target, _) in self.own.items() if verdict_of(found[part], target) != "holds"]
        return min(short, key=lambda part: found[part].mean - self.own[part][0], default=None)

    def shares_of(self, summaries: Sequence[Summary], part: str | None) -> dict[int, float]:
        """By replication: the part's on-time share, or that of all demand."""
        shares = [run.on_time for run in summaries]
        if part is not None:
            shares = self._shares(summaries)[:, list(self.demand).index(part)].tolist()
        return {run.replication: share for run, share in zip(summaries, shares, strict=True)}

    def of_each(self, shares: Floats) -> list[Estimate]:
        """For shares[run, piece] of small pieces of the demand, all of which one bad run can make late."""
        if self.risk.exact:
            return [intervals.exact(share) for share in shares[0].tolist()]
        return intervals.share_intervals(shares, unseen=1.0)

    def _own_intervals(self, shares: Floats, confidence: float | None = None) -> dict[str, Estimate]:
        confidence = confidence or self.rule.confidence(len(shares))
        return {
            part: self.own[part][1].interval(shares[:, column], confidence)
            for column, part in enumerate(self.demand)
            if part in self.own
        }

    def _shares(self, summaries: Sequence[Summary]) -> Floats:
        """[run, part]"""
        columns = {part: column for column, part in enumerate(self.demand)}
        late = np.zeros((len(summaries), len(columns)))
        for row, run in enumerate(summaries):
            for part, _, units in run.late:
                late[row, columns[part]] += units
        return np.asarray(np.clip(1 - late / np.array(list(self.demand.values())), 0.0, 1.0).round(12))
