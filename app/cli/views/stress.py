"""How far the plan can be pushed, and what it can least afford to lose."""

from collections.abc import Iterator, Sequence

from rich.console import Group, RenderableType

from cellwright.cli.views.parts import plain, table
from cellwright.cli.views.study import closing
from cellwright.scenarios.results.findings import CurvePoint, Harm, Limit, Stress
from cellwright.wording import amount, counted, points_with_span, resource, share
from cellwright.wording.subject import Subject

MOST_RANKED = 8
MOST_LEVELS = 8
LABELS = {
    "failure_rate": "Failure rate",
    "repair_time": "Repair time",
    "process_cv": "Variability",
    "demand": "Demand",
}


def view(subject: Subject, stress: Stress, _width: int) -> RenderableType:
    return Group(
        *(part for limit in stress.limits for part in _curve(limit, stress.curves)),
        *_ranking(subject, stress.ranking),
        *_outages(subject, stress.outages),
        *closing(
            stress.sentence,
            stress.notes,
            f"{counted(stress.replications, 'run')} of each case. Ranges in brackets are 95% intervals.",
        ),
    )


def _curve(limit: Limit, curves: Sequence[CurvePoint]) -> Iterator[RenderableType]:
    yield plain(f"{LABELS[limit.factor]:<14}", "bold") + plain(limit.sentence)
    points = _thinned([point for point in curves if point.factor == limit.factor], limit.nominal)
    if points:
        cv = limit.factor == "process_cv"
        levels = (f"{point.level:.3g}" if cv else f"{point.level:.3g}x" for point in points)
        yield plain(f"  {'cv' if cv else 'level':<10}" + "".join(f"{level:>8}" for level in levels), "dim")
        yield plain(f"  {'on time':<10}" + "".join(f"{share(point.on_time.mean):>8}" for point in points))


def _thinned(points: list[CurvePoint], nominal: float) -> list[CurvePoint]:
    """Drop the most crowded levels first: those that were tried only to find the limit."""
    while len(points) > MOST_LEVELS:
        inner = [n for n in range(1, len(points) - 1) if points[n].level != nominal]
        del points[min(inner, key=lambda n: points[n + 1].level - points[n - 1].level)]
    return points


def _ranking(subject: Subject, ranking: Sequence[Harm]) -> Iterator[RenderableType]:
    shown = [harm for harm in ranking if harm.lost.mean > 0][:MOST_RANKED]
    if not shown:
        return
    yield ""
    times = subject.times
    lost_for = f"Lost for {times.duration(shown[0].duration or 0)} each {times.period_noun}"
    yield _harms(lost_for, [(resource(harm.kind, harm.name, subject.plant), harm) for harm in shown])
    if len(ranking) > len(shown):
        yield plain(f"... and {len(ranking) - len(shown)} more, with less harm or none", "dim")


def _outages(subject: Subject, outages: Sequence[Harm]) -> Iterator[RenderableType]:
    if outages:
        yield ""
        yield _harms("Named outage", [(_outage(subject, harm), harm) for harm in outages])


def _outage(subject: Subject, harm: Harm) -> str:
    times = subject.times
    when = (
        ""
        if harm.start is None
        else f" from {times.moment(harm.start)} for {times.duration(harm.duration or 0)}"
    )
    return resource(harm.kind, harm.name, subject.plant) + when


def _harms(heading: str, harms: Sequence[tuple[str, Harm]]) -> RenderableType:
    rows = (
        (name, points_with_span(harm.lost), amount(harm.late_units, 3), share(harm.on_time.mean))
        for name, harm in harms
    )
    return table((heading, "Points lost", "More late units", "On time"), rows)
