"""The on-time share as each factor grows, and the level at which it crosses the target."""

from collections.abc import Iterator
from typing import get_args

from cellwright.analysis.statistics.verdict import verdict_of
from cellwright.analysis.studies.stress import factors
from cellwright.analysis.studies.stress.trials import Evaluator, Trial
from cellwright.scenarios import wording
from cellwright.scenarios.results.findings import CurvePoint, Factor, Limit
from cellwright.scenarios.results.performance import Estimate

HALVINGS = 3
# A whole curve reaches this far above the nominal level; higher rungs are tried only while the plan holds.
RUNGS_SHOWN = 5
NAMES: dict[Factor, str] = {"failure_rate": "failure rate", "repair_time": "repair time"}


class Curve:
    """Walks the ladder from the nominal level to the crossing, then halves the step that holds it."""

    def __init__(self, evaluator: Evaluator, factor: Factor, nominal: Estimate) -> None:
        scenario = evaluator.experiment.scenario
        self.factor = factor
        self.target = scenario.settings.simulation.target_on_time
        self.nominal = factors.nominal_level(scenario, factor)
        self.ladder = factors.ladder(scenario, factor)
        self.shares = {self.nominal: nominal}

    def whole(self) -> list[float]:
        shown = self.ladder[: self.ladder.index(self.nominal) + 1 + RUNGS_SHOWN]
        return [level for level in shown if level not in self.shares]

    def next_levels(self, halvings: int) -> list[float]:
        """The one level to try next, or none."""
        if bracket := self._bracket():
            halved = len(self.shares.keys() - self.ladder)
            return [round(sum(bracket) / 2, 9)] if halved < halvings else []
        return [level for level in self._outward(self.ladder) if level not in self.shares][:1]

    def points(self) -> Iterator[CurvePoint]:
        for level, on_time in sorted(self.shares.items()):
            verdict = verdict_of(on_time, self.target)
            yield CurvePoint(factor=self.factor, level=level, on_time=on_time, verdict=verdict)

    def limit(self) -> Limit:
        crossing, met = self._crossing(), self._meets(self.nominal)
        points = list(self.points())
        doubtful = next((n for n, point in enumerate(points) if point.verdict != "holds"), len(points))
        return Limit(
            factor=self.factor,
            outcome="already_short" if not met else "never_breaks" if crossing is None else "breaks",
            nominal=self.nominal,
            breaks_at=crossing,
            holds_to=points[doubtful - 1].level if doubtful else None,
            fails_from=next((point.level for point in points if point.verdict == "fails"), None),
            sentence=self._sentence(crossing, met),
        )

    def _meets(self, level: float) -> bool:
        return self.shares[level].mean >= self.target

    def _outward(self, levels: tuple[float, ...]) -> list[float]:
        """From the nominal level: upward if the target is met there, else downward."""
        if self._meets(self.nominal):
            return sorted(level for level in levels if level >= self.nominal)
        return sorted((level for level in levels if level <= self.nominal), reverse=True)

    def _bracket(self) -> tuple[float, float] | None:
        """The neighbours on either side of the crossing nearest to the nominal level, the lower first."""
        before = self.nominal
        for level in self._outward(tuple(self.shares)):
            if self._meets(level) != self._meets(self.nominal):
                return min(before, level), max(before, level)
            before = level
        return None

    def _crossing(self) -> float | None:
        if not (bracket := self._bracket()):
            return None
        low, high = bracket
        above, below = self.shares[low].mean, self.shares[high].mean
        return round(low + (high - low) * (above - self.target) / (above - below), 4)

    def _sentence(self, crossing: float | None, met: bool) -> str:
        if crossing is not None:
            at = level_words(self.factor, crossing, "about ")
            return f"The target is lost at {at}." if met else f"The target would be met at {at}."
        furthest = max(self.shares) if met else min(self.shares)
        there = f"{level_words(self.factor, furthest)} ({wording.share(self.shares[furthest].mean)})"
        return f"The target is still met at {there}." if met else f"The target is missed even at {there}."


def level_words(factor: Factor, level: float, about: str = "") -> str:
    if factor == "process_cv":
        return f"a process cv of {about}{round(level, 2):g}"
    if factor == "demand":
        change = abs(level - 1)
        return f"{about}{change:.{0 if change >= 0.02 else 1}%} {'more' if level >= 1 else 'less'} demand"
    if not level:
        return f"a {NAMES[factor]} of 0"
    return f"{about}{round(level, 2 if level < 10 else 0):g} times the {NAMES[factor]}"


def trace_curves(evaluator: Evaluator, whole: bool) -> tuple[list[CurvePoint], list[Limit]]:
    """Unless `whole`, only the levels that lead to each crossing are tried, and it is refined less."""
    experiment = evaluator.experiment
    (nominal,) = evaluator.run([Trial()], "Stressing")
    reasons = {f: factors.why_not(experiment.blueprint.plant, experiment.plan, f) for f in get_args(Factor)}
    curves = {factor: Curve(evaluator, factor, nominal.on_time) for factor in reasons if not reasons[factor]}
    if whole:
        _try(evaluator, [(curve, level) for curve in curves.values() for level in curve.whole()], "Stressing")
    halvings = HALVINGS if whole else 1
    while wanted := [(curve, level) for curve in curves.values() for level in curve.next_levels(halvings)]:
        _try(evaluator, wanted, "Finding the limits")
    limits = [
        Limit(factor=factor, outcome="not_tried", nominal=1.0, sentence=f"Not tried, as {reason}.")
        if reason
        else curves[factor].limit()
        for factor, reason in reasons.items()
    ]
    return [point for curve in curves.values() for point in curve.points()], limits


def _try(evaluator: Evaluator, wanted: list[tuple[Curve, float]], title: str) -> None:
    samples = evaluator.run([Trial(curve.factor, level) for curve, level in wanted], title)
    for (curve, level), sample in zip(wanted, samples, strict=True):
        curve.shares[level] = sample.on_time
