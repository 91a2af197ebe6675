"""What was late, and why."""

from collections.abc import Iterator, Sequence

from cellwright import wording
from cellwright.analysis.statistics.verdict import WORDS
from cellwright.report import naming
from cellwright.report.blocks import Block, Chart, Spec, Table, shortlisted
from cellwright.report.drawing import marks, style
from cellwright.scenarios.results.performance import Simulation
from cellwright.wording import remedies
from cellwright.wording.subject import Subject

MOST_CAUSES = 12


def blocks(subject: Subject) -> Iterator[Block]:
    simulation = subject.document.simulation
    if simulation is None or not simulation.deliveries:
        return
    if simulation.metrics["on_time"].mean == 1:
        yield Table("On time by part", (), (), "Every unit of every part was on time in every run.")
        return
    if simulation.remedies:
        yield _remedies(subject, simulation)
    yield _deliveries(subject, simulation)
    if simulation.causes:
        yield _causes(simulation)
    if parts := [part for part in simulation.parts if part.target is not None]:
        rows = [
            (p.part, p.verdict or "", wording.with_span(p.on_time, True), wording.target(p.target or 0))
            for p in parts
        ]
        yield Table("Parts with their own target", ("Part", "Verdict", "On time", "Target"), rows, names=2)


def _remedies(subject: Subject, simulation: Simulation) -> Table:
    columns = {
        "What if": [wording.capital(row.action) for row in simulation.remedies],
        "Helps": ["yes" if row.real else "unclear" for row in simulation.remedies],
        "Points gained": [wording.points_with_span(row.gain) for row in simulation.remedies],
        remedies.on_time_heading(simulation.remedies[0]): [
            wording.share(row.on_time) for row in simulation.remedies
        ],
        "Price": [remedies.price(subject.plant, row) for row in simulation.remedies],
    }
    sentence = "Each change was run alone, with the same plan and the same breakdowns. Gains do not add up."
    return Table.of_columns("What would help", columns, sentence, names=2)


def _causes(simulation: Simulation) -> Chart:
    kinds = wording.totals((row.cause, row.share) for row in simulation.causes)
    places = wording.totals(((row.cause, row.machine), row.share) for row in simulation.causes)
    shown = list(places.items())[:MOST_CAUSES]
    short = naming.short_forms((machine for (_, machine), _ in shown if machine), 16)
    names = [
        wording.capital(WORDS[cause]) + (f" at {short[machine]}" if machine else "")
        for (cause, machine), _ in shown
    ]
    shares = [share for _, share in shown]
    rest = list(places.values())[MOST_CAUSES:]
    left = f"Not drawn: {wording.counted(len(rest), 'smaller share')}, "
    left += f"{wording.whole_percent(sum(rest))} in all."
    by_kind = _shares([wording.capital(WORDS[kind]) for kind in kinds], list(kinds.values()))
    leading = [f"{WORDS[kind]} ({wording.whole_percent(share)})" for kind, share in list(kinds.items())[:3]]
    (cause, machine), share = shown[0]
    sentence = f"From release to finish, the late units' time went to {wording.listed(leading)}."
    if machine:
        sentence += (
            f" The largest single share is {WORDS[cause]} at {machine} ({wording.whole_percent(share)})."
        )
    views = {"By machine": _shares(names, shares), "By kind": by_kind}
    note = f"Where lots wait is a symptom; only a what-if shows a cure. {left if rest else ''}".strip()
    return Chart("causes", "Where the late units' time went", sentence, views, note, half=True)


def _shares(names: Sequence[str], shares: Sequence[float]) -> Spec:
    rows, texts = naming.labels(names, 40), [wording.share(share) for share in shares]
    tips = [f"{name}: {text}" for name, text in zip(names, texts, strict=True)]
    colours = [style.RED, *[style.MID_BLUE] * (len(rows) - 1)]
    bars = marks.bars(rows, shares, tips, marker={"color": colours}, **marks.written(texts))
    x = style.axis("Late units' time (%)", tickformat=".0~%", range=[0, 1.3 * max(shares)])
    return marks.row_chart([bars], rows, "", x)


def _deliveries(subject: Subject, simulation: Simulation) -> Chart:
    rows, times = simulation.deliveries, subject.times
    late = {(row.part, row.period): row.demand * (1 - row.on_time.mean) for row in rows}
    parts = wording.totals((part, units) for (part, _), units in late.items())
    period, in_period = wording.first(wording.totals((period, units) for (_, period), units in late.items()))
    worst = min(rows, key=lambda row: row.on_time.mean)
    cells = {
        (row.part, row.period): marks.Square(
            round(1 - row.on_time.mean, 4),
            wording.whole_percent(row.on_time.mean),
            f"{row.part}, {times.period(row.period)}"
            f"\n{wording.with_span(row.on_time, percent=True)} on time"
            f"\nof {wording.counted(row.demand, 'unit')}",
        )
        for row in rows
    }
    scale = marks.colour_scale(style.REDS, "Late (%)", max(1 - worst.on_time.mean, 0.1), tickformat=".0%")

    def draw(shown: Sequence[str]) -> Spec:
        return marks.period_grid(shown, subject.periods, cells, "Part", scale, times=times)

    part, units = wording.first(parts)
    sentence = f"{part} has the most late units, {wording.amount(units, 3)} in an average run."
    if len(subject.periods) > 1:
        sentence += (
            f" {wording.whole_percent(in_period / sum(late.values()))} of all late units are due in "
            f"{times.period(period, True)}. "
            f"The weakest delivery is {worst.part} in {times.period(worst.period, True)}, "
            f"at {wording.share(worst.on_time.mean)}."
        )
    views = shortlisted(list(parts), draw, "most late")
    note = "The share of units on time. A darker square is later; a blank one has no demand."
    title = f"On time by part and {times.period_noun}"
    return Chart("on_time", title, sentence, views, note, half=len(subject.periods) <= 8)
