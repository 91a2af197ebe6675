"""A Gantt chart of one replication. Every bar is exact; a large run is cut to fewer rows and a window."""

import numpy as np
from numpy.typing import NDArray

from cellwright import wording
from cellwright.report import naming
from cellwright.report.blocks import Chart, Spec
from cellwright.report.drawing import marks, style
from cellwright.report.recording import NO_PART, Recording, Stretches
from cellwright.scenarios.results.performance import MACHINE_STATES, Simulation
from cellwright.simulate.records import DOWN, PROCESSING
from cellwright.wording.subject import Subject

MOST_ROWS = 30
MOST_BARS = 3_000
MOST_PERIOD_LINES = 16
LATE = style.Look("Processing a late lot", "#12304a")


def chart(subject: Subject, simulation: Simulation, run: Recording, key: str, title: str) -> Chart:
    copies = _copies_shown(simulation, run)
    bars = run.stretches.only(np.isin(run.stretches.machine, copies))
    start, end = _window(run, bars)
    notes = []
    if len(copies) < run.timeline.machines:
        notes.append(f"Drawn are the {len(copies)} of {run.timeline.machines:,} machines, by delay and load.")
    if (start, end) != (0, run.end):
        notes.append(
            f"The run has too many operations to draw, so this is {wording.amount(start, 5)} to "
            f"{wording.amount(end, 5)} of its {wording.amount(run.end, 5)} {subject.times.unit}, "
            f"{'around its worst deadline' if run.late else 'from its start'}."
        )
    notes.append("A blank is idle time. Lots of one part in a row make one bar.")
    bars = bars.only((bars.end > start) & (bars.start < end))
    view = _figure(subject, run, copies, bars, (start, end))
    return Chart(key, title, _sentence(subject, run), {"": view}, " ".join(notes))


def _copies_shown(simulation: Simulation, run: Recording) -> list[int]:
    """Cell by cell. Where rows are short, each station has one before any has two."""
    blueprint = run.blueprint
    delays = wording.totals((row.machine, row.share) for row in simulation.causes)
    busy = {(row.machine, row.cell): row.utilisation.mean for row in simulation.machines}
    places = [blueprint.stations[station] for station in blueprint.station_of.tolist()]

    def claim(copy: int) -> tuple[int, float, float]:
        place = places[copy]
        return (
            copy - place.first_machine,
            -delays.get(place.machine, 0),
            -busy.get((place.machine, place.label), 0),
        )

    chosen = sorted(range(len(places)), key=claim)[:MOST_ROWS]
    return sorted(
        chosen, key=lambda c: (naming.natural(places[c].cells[0]), naming.natural(places[c].machine), c)
    )


def _window(run: Recording, bars: Stretches) -> tuple[float, float]:
    """The whole run if it fits; else mostly before the end of the period with most late units."""
    if len(bars.start) <= MOST_BARS:
        return 0, run.end
    starts = np.sort(bars.start)
    late = wording.totals((row.period, row.units) for row in run.late)
    moment = wording.first(late)[0] * run.blueprint.period_length if late else 0.0
    first = int(np.clip(np.searchsorted(starts, moment) - 0.8 * MOST_BARS, 0, len(starts) - MOST_BARS - 1))
    return float(starts[first]), float(starts[first + MOST_BARS])


def _sentence(subject: Subject, run: Recording) -> str:
    demand, stretches = float(run.blueprint.demand.sum()), run.stretches
    late = (
        f"{wording.amount(run.late_units)} of {wording.amount(demand)} units are"
        if run.late
        else "nothing is"
    )
    stops = stretches.only(stretches.state == DOWN)
    sentence = f"In replication {run.replication}, {late} late"
    if not len(stops.start):
        return f"{sentence}, and no machine breaks down."
    longest = int(np.argmax(stops.end - stops.start))
    place = run.blueprint.stations[run.blueprint.station_of[stops.machine[longest]]]
    start, end = float(stops.start[longest]), float(stops.end[longest])
    return (
        f"{sentence}. The longest of {wording.counted(len(stops.start), 'breakdown')} stops {place.machine} "
        f"for {wording.amount(end - start, 3)} {subject.times.unit}, from {wording.amount(start, 3)}."
    )


def _row_name(run: Recording, copy: int) -> str:
    place = run.blueprint.stations[run.blueprint.station_of[copy]]
    name = wording.station_name(run.blueprint.plan, place.machine, place.label)
    return f"{name} #{copy - place.first_machine + 1}" if place.count > 1 else name


def _figure(
    subject: Subject, run: Recording, copies: list[int], bars: Stretches, window: tuple[float, float]
) -> Spec:
    rows = dict(zip(copies, naming.labels(_row_name(run, copy) for copy in copies), strict=True))
    groups: list[tuple[style.Look, NDArray[np.bool_]]] = [
        (style.STATES[state], (bars.state == number) & (bars.late == 0))
        for number, state in enumerate(MACHINE_STATES)
    ]
    groups.insert(PROCESSING + 1, (LATE, bars.late == 1))
    traces = [_trace(run, rows, bars.only(chosen), look) for look, chosen in groups if chosen.any()]
    ends = [(p, t) for p, t in enumerate(run.blueprint.edges.tolist()) if p and window[0] <= t <= window[1]]
    ends = ends if len(ends) <= MOST_PERIOD_LINES else []
    top = {"yref": "paper", "y": 1, "yanchor": "top", "xanchor": "right", "showarrow": False}
    top |= {"font": {"size": 11, "color": style.MUTED}}
    names = [top | {"x": time, "text": f"period {p} ends" if len(ends) <= 6 else str(p)} for p, time in ends]
    x = style.axis(
        f"Time ({subject.times.unit})", range=list(window), fixedrange=False, showgrid=False, zeroline=False
    )
    lines = [marks.rule("x", time, colour=style.INK, dash="dot") for _, time in ends]
    layout: Spec = {"shapes": lines, "annotations": names, "least_width": 640}
    return marks.row_chart(traces, list(rows.values()), "Machine", x, headroom=True, **layout)


def _trace(run: Recording, rows: dict[int, str], bars: Stretches, look: style.Look) -> Spec:
    parts = run.blueprint.parts
    spans = zip(bars.part.tolist(), bars.start.tolist(), bars.end.tolist(), strict=True)
    tips = [
        f"{look.word if part == NO_PART else naming.shortened(parts[part], 40)}: {start:,.6g} to {end:,.6g}"
        for part, start, end in spans
    ]
    lines = [rows[machine] for machine in bars.machine.tolist()]
    height = 0.9 if look is style.STATES["down"] else 0.56
    placed = {"base": bars.start.tolist(), "width": height, "name": look.word, "marker": look.marker}
    return marks.bars(lines, (bars.end - bars.start).tolist(), tips, **placed)
