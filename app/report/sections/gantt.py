"""A Gantt chart of one run. Every bar is exact; a large run is cut to fewer rows and a window."""

import numpy as np
from numpy.typing import NDArray

from cellwright import wording
from cellwright.report import naming
from cellwright.report.blocks import Chart, Spec
from cellwright.report.drawing import marks, style
from cellwright.report.drawing.time_axis import TimeAxis
from cellwright.report.recording import NO_PART, Recording, Stretches
from cellwright.report.sections.journeys import journeys
from cellwright.scenarios.results.performance import MACHINE_STATES, Simulation
from cellwright.simulate.records import CLOSED, DOWN, PROCESSING, Floats
from cellwright.wording.subject import Subject

MOST_ROWS = 36
MOST_BARS = 4_000
MOST_PERIOD_LINES = 16
MOST_LANES = 6
BAR_HEIGHT = 0.6
# A clear blue, since a darker one fades to the grey of closed hours when another order is followed.
LATE = style.Look("Processing a late lot", "#0b2fb5")
SHUT = style.Look("Closed", "#e6eaee")


def chart(subject: Subject, simulation: Simulation, run: Recording, key: str, title: str) -> Chart:
    times, copies = subject.times, _copies_shown(simulation, run)
    rows = dict(zip(copies, naming.labels(_row_name(run, copy) for copy in copies), strict=True))
    bars = run.stretches.only(np.isin(run.stretches.machine, copies))
    start, end = _window(run, bars)
    notes = []
    if len(copies) < run.timeline.machines:
        notes.append(f"Drawn are {len(copies)} of the {run.timeline.machines:,} machines, by delay and load.")
    if (start, end) != (0, run.end):
        notes.append(
            f"The run has too many operations to draw, so this is {times.moment(start)} to "
            f"{times.moment(end)}, {'around its worst deadline' if run.late else 'from its start'}."
        )
    notes.append("White is idle time.")
    if run.side_by_side[copies].any():
        notes.append("Lots that are in an oven or at a supplier together share its row as thin bars.")
    view = _figure(times, run, rows, bars.only((bars.end > start) & (bars.start < end)), (start, end))
    followed = journeys(subject, simulation.orders, run, rows)
    return Chart(key, title, _sentence(times, run), {"": view}, " ".join(notes), journeys=followed)


def _copies_shown(simulation: Simulation, run: Recording) -> list[int]:
    """Cell by cell, then as listed. Where rows are short, each station has one before any has two."""
    blueprint = run.blueprint
    delays = wording.totals((row.machine, row.share) for row in simulation.causes)
    busy = {(row.machine, row.cell): row.utilisation.mean for row in simulation.machines}
    places = [blueprint.stations[station] for station in blueprint.station_of.tolist()]
    listed = {machine: number for number, machine in enumerate(blueprint.plant.machines)}

    def claim(copy: int) -> tuple[int, float, float]:
        place = places[copy]
        return (
            copy - place.first_machine,
            -delays.get(place.machine, 0),
            -busy.get((place.machine, place.label), 0),
        )

    def position(copy: int) -> tuple[bool, tuple[str, str], int, int]:
        place = places[copy]
        apart = place.cells[0] == place.machine
        return apart, naming.natural("" if apart else place.cells[0]), listed[place.machine], copy

    return sorted(sorted(range(len(places)), key=claim)[:MOST_ROWS], key=position)


def _window(run: Recording, bars: Stretches) -> tuple[float, float]:
    """The whole run if it fits; else mostly before the end of the period with most late units."""
    if len(bars.start) <= MOST_BARS:
        return 0, run.end
    starts = np.sort(bars.start)
    late = wording.totals((row.period, row.units) for row in run.late)
    moment = wording.first(late)[0] * run.blueprint.period_length if late else 0.0
    first = int(np.clip(np.searchsorted(starts, moment) - 0.8 * MOST_BARS, 0, len(starts) - MOST_BARS - 1))
    return float(starts[first]), float(starts[first + MOST_BARS])


def _sentence(times: wording.Times, run: Recording) -> str:
    demand, stops = float(run.blueprint.demand.sum()), run.stretches.only(run.stretches.state == DOWN)
    late = (
        f"{wording.amount(run.late_units)} of {wording.amount(demand)} units are"
        if run.late
        else "nothing is"
    )
    sentence = f"In this run (number {run.replication}), {late} late"
    if not len(stops.start):
        return f"{sentence}, and no machine breaks down."
    longest = int(np.argmax(stops.end - stops.start))
    place = run.blueprint.stations[run.blueprint.station_of[stops.machine[longest]]]
    start, end = float(stops.start[longest]), float(stops.end[longest])
    return (
        f"{sentence}. The longest breakdown stops {place.machine} for {times.duration(end - start, 2)}, "
        f"from {times.moment(start)}."
    )


def _row_name(run: Recording, copy: int) -> str:
    place = run.blueprint.stations[run.blueprint.station_of[copy]]
    name = wording.station_name(run.blueprint.plan, place.machine, place.label)
    return f"{name} #{copy - place.first_machine + 1}" if place.count > 1 else name


def _figure(
    times: wording.Times, run: Recording, rows: dict[int, str], bars: Stretches, window: tuple[float, float]
) -> Spec:
    groups: list[tuple[style.Look, NDArray[np.bool_]]] = [
        (style.STATES[state], (bars.state == number) & (bars.late == 0))
        for number, state in enumerate(MACHINE_STATES)
        if number != CLOSED
    ]
    groups.insert(PROCESSING + 1, (LATE, bars.late == 1))
    axis, (offsets, heights) = TimeAxis(times), _lanes(run, bars)
    traces = [
        _trace(axis, run, rows, bars.only(chosen), look) | _shape(offsets[chosen], heights[chosen])
        for look, chosen in [(SHUT, bars.state == CLOSED), *groups]
        if chosen.any()
    ]
    edges = enumerate(run.blueprint.edges.tolist())
    ends = [] if times.clock else [(p, t) for p, t in edges if p and window[0] <= t <= window[1]]
    ends = ends if len(ends) <= MOST_PERIOD_LINES else []
    top = {"yref": "paper", "y": 1, "yanchor": "top", "xanchor": "right", "showarrow": False}
    top |= {"font": {"size": 11, "color": style.MUTED}}
    names = [top | {"x": time, "text": f"period {p} ends" if len(ends) <= 6 else str(p)} for p, time in ends]
    lines = [marks.rule("x", time, colour=style.INK, dash="dot") for _, time in ends]
    layout: Spec = {"shapes": lines, "annotations": names, "least_width": 640}
    return marks.row_chart(
        traces, list(rows.values()), "Machine", axis.axis(*window), headroom=True, **layout
    )


def _lanes(run: Recording, bars: Stretches) -> tuple[Floats, Floats]:
    """Each bar's offset from the middle of its row, and its height."""
    heights = np.select([bars.state == CLOSED, bars.state == DOWN], [1.0, 0.9], BAR_HEIGHT)
    offsets, shared = -heights / 2, run.side_by_side[bars.machine] & (bars.state == PROCESSING)
    for copy in np.unique(bars.machine[shared]):
        chosen = np.flatnonzero(shared & (bars.machine == copy))
        free_from: list[float] = []
        for bar in chosen[np.argsort(bars.start[chosen], kind="stable")]:
            lane = next((n for n, time in enumerate(free_from) if time <= bars.start[bar]), len(free_from))
            free_from[lane : lane + 1] = [bars.end[bar]]
            offsets[bar] = lane % MOST_LANES
        pitch = 0.9 / min(len(free_from), MOST_LANES)
        heights[chosen] = min(0.85 * pitch, BAR_HEIGHT)
        offsets[chosen] = (offsets[chosen] + 0.5) * pitch - 0.45 - heights[chosen] / 2
    return offsets, heights


def _shape(offsets: Floats, heights: Floats) -> Spec:
    """One value stands for all where they are alike."""
    shape = {"offset": offsets.round(3), "width": heights.round(3)}
    return {
        key: float(values[0]) if np.ptp(values) == 0 else values.tolist() for key, values in shape.items()
    }


def _trace(axis: TimeAxis, run: Recording, rows: dict[int, str], bars: Stretches, look: style.Look) -> Spec:
    starts, ends = bars.start.tolist(), bars.end.tolist()
    lengths = [axis.length(end - start) for start, end in zip(starts, ends, strict=True)]
    placed: Spec = {"base": [*map(axis.place, starts)], "name": look.word, "marker": look.marker}
    lines = [rows[machine] for machine in bars.machine.tolist()]
    if look is SHUT:
        return marks.bars(lines, lengths, [], hoverinfo="skip", **placed)
    tips = [
        f"{_work(run, part, job) or look.word}\n{axis.times.moment(start)} to {axis.times.moment(end)}"
        for part, job, start, end in zip(bars.part.tolist(), bars.job.tolist(), starts, ends, strict=True)
    ]
    placed |= {"customdata": bars.job.tolist()} if run.blueprint.plan.jobs else {}
    return marks.bars(lines, lengths, tips, **placed)


def _work(run: Recording, part: int, job: int) -> str:
    if part == NO_PART:
        return ""
    order = run.blueprint.plan.jobs[job].order if job >= 0 else None
    return ", ".join(naming.shortened(name, 40) for name in (order, run.blueprint.parts[part]) if name)
