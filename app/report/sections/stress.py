"""The stress study: the curves, and the ranking of what hurts most."""

from collections.abc import Iterator, Sequence
from itertools import chain

from cellwright import wording
from cellwright.report import advice, naming
from cellwright.report.blocks import Block, Chart, Notes, Opening, Spec, Step, Table, shortlisted
from cellwright.report.drawing import marks, style
from cellwright.report.opening import opening as of_the_plan
from cellwright.scenarios.results.findings import Harm, Limit, Stress
from cellwright.wording.subject import Subject

FACTORS = {
    "failure_rate": ("More failures", "Failure rate (times today's)"),
    "repair_time": ("Longer repairs", "Repair time (times today's)"),
    "process_cv": ("Less even process times", "Variability (standard deviation / mean)"),
    "demand": ("More demand", "Demand (times today's)"),
}
COVER = {
    "machine": "spare parts and maintenance",
    "supplier": "a second source",
    "tool": "a spare copy",
    "worker": "a stand-in",
}


def opening(subject: Subject, stress: Stress) -> Opening:
    usual = of_the_plan(subject)
    weakest = next((f"; its weak point is {harm.name}" for harm in stress.ranking if harm.real), "")
    # A plan that is short already has a cause, which need not be what it can least afford to lose.
    headline = usual.headline + weakest * (not _is_short(subject))
    sentence = stress.sentence.removeprefix(f"{usual.headline}: ")
    return usual._replace(job="Stress study", headline=headline, sentence=sentence)


def _is_short(subject: Subject) -> bool:
    return bool(subject.document.simulation and advice.is_short(subject.document.simulation))


def steps(subject: Subject, stress: Stress) -> Iterator[Step]:
    cures, protection = advice.steps(subject), _protection(subject, stress)
    return chain(cures, protection) if _is_short(subject) else chain(protection, cures)


def _protection(subject: Subject, stress: Stress) -> Iterator[Step]:
    if worst := next((harm for harm in stress.ranking if harm.real), None):
        cover = COVER[wording.resource_noun(worst.kind, worst.name, subject.plant)]
        reason = (
            f"Losing it for {subject.times.duration(worst.duration or 0)} each {subject.times.period_noun} "
            f"leaves "
            f"{wording.share(worst.on_time.mean)} on time, so it has first call on {cover}. "
            "Try the outage that you fear most."
        )
        length = subject.plant.period_length if subject.plant else 2 * (worst.duration or 1)
        command = subject.command("stress", *subject.saved_plan, "--outage", f"{worst.name}:0:{length / 2:g}")
        yield Step(f"Protect {_named(subject, worst)}", reason, command)


def _named(subject: Subject, harm: Harm) -> str:
    return wording.resource(harm.kind, harm.name, subject.plant)


def blocks(subject: Subject, stress: Stress) -> Iterator[Block]:
    untried = []
    for limit in stress.limits:
        if any(point.factor == limit.factor for point in stress.curves):
            yield _curve(stress, limit)
        else:
            untried.append(f"{FACTORS[limit.factor][0]}: {limit.sentence}")
    if stress.ranking:
        yield _ranking(subject, stress.ranking)
    if stress.outages:
        yield _outages(subject, stress.outages)
    runs = wording.counted(stress.replications, "run")
    yield Notes(
        "Notes", [*untried, f"Each case has {runs}. A ribbon or a whisker is a 95% interval.", *stress.notes]
    )


def _curve(stress: Stress, limit: Limit) -> Chart:
    points = sorted((p for p in stress.curves if p.factor == limit.factor), key=lambda point: point.level)
    levels, shares = [point.level for point in points], [point.on_time for point in points]
    tips = [f"at {p.level:.3g}: {wording.with_span(p.on_time, percent=True)}, {p.verdict}" for p in points]
    traces = marks.curve(levels, shares, tips)
    today = [
        (p.level, p.on_time.mean, tip)
        for p, tip in zip(points, tips, strict=True)
        if p.level == limit.nominal
    ]
    if today:
        traces.append(
            marks.dots(*zip(*today, strict=True), name="Today", marker=marks.marker("diamond", style.INK, 12))
        )
    if limit.breaks_at is not None:
        tip, cross = f"crosses the target at about {limit.breaks_at:.3g}", marks.marker("x", style.RED, 13)
        crossing = marks.dots([limit.breaks_at], [stress.target_on_time], [tip], marker=cross)
        traces.append(crossing | {"name": f"Crosses the target at {limit.breaks_at:.3g}"})
    title, across = FACTORS[limit.factor]
    view = style.figure(
        traces,
        style.axis(across, zeroline=False),
        marks.ON_TIME,
        250,
        shapes=[marks.target(stress.target_on_time)],
    )
    return Chart(f"stress_{limit.factor}", title, wording.capital(limit.sentence), {"": view}, half=True)


def _ranking(subject: Subject, ranking: Sequence[Harm]) -> Chart:
    def draw(shown: Sequence[Harm]) -> Spec:
        rows = naming.labels(wording.capital(_named(subject, harm)) for harm in shown)
        traces = []
        for real, look in (
            (True, style.Look("Real harm", style.RED)),
            (False, style.Look("May be chance", style.GREY, "/")),
        ):
            if harms := {row: harm for row, harm in zip(rows, shown, strict=True) if harm.real == real}:
                lost = [wording.in_points(harm.lost) for harm in harms.values()]
                tips = [
                    f"{harm.name}: {wording.with_span(points)} points lost"
                    f"\n{wording.share(harm.on_time.mean)} on time"
                    for harm, points in zip(harms.values(), lost, strict=True)
                ]
                bars = marks.bars(list(harms), [e.mean for e in lost], tips, error_x=marks.whiskers(lost))
                traces.append(bars | {"name": look.word, "marker": look.marker})
        return marks.row_chart(traces, rows, "", style.axis("On-time share lost (points)"))

    worst = next((harm for harm in ranking if harm.real), None)
    times = subject.times
    sentence = (
        f"Each is lost in turn for {times.duration(ranking[0].duration or 0)} per {times.period_noun}. "
    )
    sentence += (
        f"Losing {_named(subject, worst)} hurts most: {wording.amount(worst.late_units, 3)} more units "
        f"are late, which leaves {wording.share(worst.on_time.mean)} on time."
        if worst
        else "No loss does harm that stands out from chance."
    )
    return Chart("stress_ranking", "What hurts most", sentence, shortlisted(ranking, draw, "worst"))


def _outages(subject: Subject, outages: Sequence[Harm]) -> Table:
    rows = [
        (
            "All together" if harm.kind == "all" else wording.capital(_named(subject, harm)),
            "" if harm.start is None else subject.times.moment(harm.start),
            "" if harm.duration is None else subject.times.duration(harm.duration),
            wording.points_with_span(harm.lost),
            wording.share(harm.on_time.mean),
            harm.verdict,
        )
        for harm in outages
    ]
    headings = (
        "Lost",
        "From",
        "For",
        "Points lost",
        "On time",
        "Verdict",
    )
    return Table("The named outages", headings, rows, "Each is measured against the same runs without it.")
