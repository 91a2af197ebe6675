"""What it takes to follow an order through one run: its bars, its steps and its due date."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from cellwright import wording
from cellwright.report.blocks import Spec
from cellwright.report.drawing import style
from cellwright.report.drawing.time_axis import TimeAxis
from cellwright.report.recording import Recording
from cellwright.scenarios.results.performance import OrderStatistics
from cellwright.simulate.records import Ints
from cellwright.wording import orders
from cellwright.wording.subject import Subject

MOST_ORDERS = 150
MOST_STEPS = 40


class Stop(NamedTuple):
    """A job's lots at one step on one station. `copy` is the first that they used."""

    job: int
    part: str
    step: int
    copy: int
    arrives: float
    starts: float
    ends: float


def journeys(
    subject: Subject, book: tuple[OrderStatistics, ...], run: Recording, rows: Mapping[int, str]
) -> list[Spec]:
    """The most at risk first. `rows` has the chart's label for each copy that it draws."""
    times = subject.times
    axis, names, found = TimeAxis(times), orders.order_names(book), []
    places = {line.line: place for place, line in enumerate(run.delivered.book.lines)}
    finishes = run.delivered.finish if book else np.zeros(0)
    for order in orders.by_risk(book)[:MOST_ORDERS]:
        lots = run.lots_for(places[order.line])
        if not (stops := _stops(run, lots)):
            continue
        first, last = min(order.due, *(s.arrives for s in stops)), max(order.due, *(s.ends for s in stops))
        margin, several = (last - first) / 20, len({stop.job for stop in stops}) > 1
        found.append(
            {
                "label": f"{names[order.line]}: {orders.chance(order)} chance",
                "sentence": _sentence(times, order, float(finishes[places[order.line]]), len(stops)),
                "jobs": np.unique(run.records.lots.job[lots]).tolist(),
                "due": axis.place(order.due),
                "range": [axis.place(first - margin), axis.place(last + margin)],
                "path": _path(axis, stops[:MOST_STEPS], rows),
                "steps": [_step(subject, run, stop, several) for stop in stops[:MOST_STEPS]],
            }
        )
    return found


def _stops(run: Recording, lots: Ints) -> list[Stop]:
    blueprint, stops = run.blueprint, dict[tuple[int, int, int], Stop]()
    visits = np.sort(run.visits_of(lots), order="start")
    for lot, copy, step, queued, start, end in visits[
        ["lot", "machine", "step", "queued", "start", "end"]
    ].tolist():
        part, job = blueprint.parts[run.records.lots.part[lot]], int(run.records.lots.job[lot])
        key = (job, step, blueprint.station_of[copy])
        stop = stops.get(key) or Stop(job, part, step, copy, queued, start, end)
        stops[key] = stop._replace(arrives=min(stop.arrives, queued), ends=max(stop.ends, end))
    turns = {job: turn for turn, job in enumerate(dict.fromkeys(job for job, _, _ in stops))}
    return sorted(stops.values(), key=lambda stop: turns[stop.job])


def _path(axis: TimeAxis, stops: list[Stop], rows: Mapping[int, str]) -> Spec:
    """A line for each job. Where steps overlap, it leaves one as the next begins."""
    points: list[tuple[float | str | None, str | None]] = []
    drawn = [stop for stop in stops if stop.copy in rows]
    for stop, then in zip_longest(drawn, drawn[1:]):
        goes_on = then is not None and then.job == stop.job
        leaves = min(stop.ends, then.starts) if goes_on else stop.ends
        points += [(axis.place(time), style.safe(rows[stop.copy])) for time in (stop.starts, leaves)]
        points += [] if goes_on else [(None, None)]
    return {"x": [x for x, _ in points], "y": [y for _, y in points]}


def _step(subject: Subject, run: Recording, stop: Stop, with_job: bool) -> list[str]:
    place = run.blueprint.stations[run.blueprint.station_of[stop.copy]]
    times, job = subject.times, run.blueprint.plan.jobs[stop.job] if stop.job >= 0 else None
    step = f"{subject.step_number(job.part, job.route, stop.step) if job else stop.step:g}"
    return [
        f"{step}, {stop.part} (job {job.job})" if job and with_job else step,
        wording.station_name(run.blueprint.plan, place.machine, place.label),
        *map(times.moment, (stop.arrives, stop.starts, stop.ends)),
        times.elapsed(stop.starts - stop.arrives, 2) if stop.starts > stop.arrives else "",
    ]


def _sentence(times: wording.Times, order: OrderStatistics, finish: float, steps: int) -> str:
    whom = f" for {order.customer}" if order.customer else ""
    sentence = f"{order.order} is {orders.content(order)}{whom}, due {times.due(order.due)}. In this run "
    if np.isfinite(finish):
        margin = times.elapsed(abs(finish - order.due), 2)
        sentence += (
            f"it is done {times.moment(finish)}, {margin} {'late' if finish > order.due else 'early'}."
        )
    else:
        sentence += "it is never finished."
    return sentence + f" These are the first {MOST_STEPS} of its {steps:,} steps." * (steps > MOST_STEPS)
