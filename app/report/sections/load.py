"""Planned load against capacity, for each machine and week."""

from collections.abc import Iterator, Mapping, Sequence

from cellwright import wording
from cellwright.report.blocks import Block, Chart, Spec, shortlisted
from cellwright.report.drawing import marks
from cellwright.scenarios.schema.plant import Plant
from cellwright.wording import schedule
from cellwright.wording.subject import Subject

Loads = Mapping[str, Mapping[int, schedule.Load]]

TIGHT, FULL = 0.9, 1.005
# The scale runs to this share. It turns from blue to orange at TIGHT, and to red above full.
TOP = 1.25
SCALE = [
    [0, "#f6fafd"],
    [(TIGHT - 0.006) / TOP, "#9cc4e2"],
    [(TIGHT - 0.005) / TOP, "#fbe0a6"],
    [(FULL - 0.001) / TOP, "#f3bd55"],
    [FULL / TOP, "#f09a6a"],
    [1, "#e8733a"],
]


def blocks(subject: Subject) -> Iterator[Block]:
    plan, plant, times = subject.document.plan, subject.plant, subject.times
    if plan is None or plan.loading is None or plant is None or not plant.stated_period_length:
        return
    loads = schedule.loads(plant, plan)
    if not any(load.work for periods in loads.values() for load in periods.values()):
        return
    scale = marks.colour_scale(SCALE, "Load (%)", TOP, tickformat=".0%")

    def draw(shown: Sequence[str]) -> Spec:
        squares = {
            (name, p): _square(times, name, p, load) for name in shown for p, load in loads[name].items()
        }
        return marks.period_grid(shown, schedule.load_periods(loads), squares, "Machine", scale, times=times)

    sentence = _on_overloads(plant, times, loads) or _on_peaks(times, loads)
    sentence += f" Planned overtime: {overtime}." if (overtime := schedule.overtime(times, plan)) else ""
    note = "Work includes setups. Capacity is the open hours of all copies, with no allowance for breakdowns."
    note += " A + marks overtime, which is part of the capacity." * bool(overtime)
    if len(schedule.load_periods(loads)) > len(plant.periods):
        note += f" Work after {times.period(len(plant.periods), article=True)} is late."
    title = f"Load against capacity, by {times.period_noun}"
    yield Chart("load", title, sentence, shortlisted(list(loads), draw, "busiest"), note)


def _on_overloads(plant: Plant, times: wording.Times, loads: Loads) -> str:
    """A schedule never fills a week beyond its hours, so no single square shows an overload."""
    whole = {name: schedule.in_all(plant, periods) for name, periods in loads.items()}
    over = [name for name, load in whole.items() if load.share > FULL]
    if not over:
        return ""
    worst, last = whole[over[0]], times.period(len(plant.periods), article=True)
    return (
        f"{over[0]} is overloaded: it has {times.duration(worst.work)} of work, and "
        f"{times.duration(worst.capacity)} of capacity up to the end of {last}."
    ) + f" Also overloaded: {wording.listed(over[1:])}." * (len(over) > 1)


def _on_peaks(times: wording.Times, loads: Loads) -> str:
    name, periods = next(iter(loads.items()))
    period, peak = max(periods.items(), key=lambda item: item[1].share)
    tight = [
        other for other, by in loads.items() if other != name and any(v.share >= TIGHT for v in by.values())
    ]
    return (
        f"The peak is on {name} in {times.period(period, article=True)}: {times.duration(peak.work)} of work "
        f"for {times.duration(peak.capacity)} of capacity."
    ) + f" Also at {TIGHT:.0%} or more: {wording.listed(tight)}." * bool(tight)


def _square(times: wording.Times, name: str, period: int, load: schedule.Load) -> marks.Square:
    tip = f"{name}, {times.period(period)}\n{times.duration(load.work)} of {times.duration(load.capacity)}"
    tip += f", with {times.duration(load.overtime)} of overtime" if load.overtime else ""
    text = f"{load.share:.0%}" + " +" * bool(load.overtime) if load.capacity else "closed"
    return marks.Square(round(min(load.share, TOP), 3), text, tip)
