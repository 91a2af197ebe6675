"""The plan against the floor: loads, balance, and where the time went."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cellwright import wording
from cellwright.analysis.statistics.verdict import WORDS
from cellwright.report import naming
from cellwright.report.blocks import Block, Chart, Spec, Table, shortlisted
from cellwright.report.drawing import marks, style
from cellwright.scenarios.results.performance import MachineStatistics, Simulation, WorkerStatistics
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.wording import floor
from cellwright.wording.subject import Subject

BANDS = {"cell": "Between cells", "machine": "Within a cell", "period": "Between periods"}
PLANNED = marks.marker("line-ns", style.RED, 14) | {"line": {"color": style.RED, "width": 2.5}}
BAND = {"color": "#e9edf1"}
USEFUL = ("processing", "idle", "closed")


def blocks(subject: Subject) -> Iterator[Block]:
    plan, simulation = subject.document.plan, subject.document.simulation
    if plan is None or simulation is None:
        return
    yield _utilisation(subject, plan, simulation)
    yield _machine_time(subject, plan, simulation)
    yield from _bands(simulation)
    yield from _workers(subject, simulation)
    yield from _tools(simulation)
    yield _metrics(subject, simulation)


def _own_machines(subject: Subject, simulation: Simulation) -> list[MachineStatistics]:
    """The busiest first. A supplier has no utilisation to speak of."""
    plant = subject.plant
    own = [row for row in simulation.machines if not plant or plant.machines[row.machine].kind != "outside"]
    return sorted(own or simulation.machines, key=lambda row: -row.utilisation.mean)


def _utilisation(subject: Subject, plan: Plan, simulation: Simulation) -> Chart:
    machines = _own_machines(subject, simulation)
    bands = _machine_bands(subject.plant, plan) if subject.plant else {}

    def draw(shown: Sequence[MachineStatistics]) -> Spec:
        names = [wording.station_name(plan, row.machine, row.cell) for row in shown]
        rows, found = naming.labels(names), [row.utilisation for row in shown]
        tips = [
            f"{wording.station_name(plan, row.machine, row.cell)}"
            f"\nplanned {wording.share(row.planned_utilisation)}"
            f"\non the floor {wording.with_span(row.utilisation, percent=True)}"
            for row in shown
        ]
        bars = marks.bars(rows, [e.mean for e in found], tips, error_x=marks.whiskers(found), width=0.5)
        planned = marks.dots([row.planned_utilisation for row in shown], rows, tips, marker=PLANNED)
        traces = [bars | {"name": "On the floor"}, planned | {"name": "Planned"}]
        if bands:
            low, high = zip(*(bands[name] for name in names), strict=True)
            widths = [min(b, 1.0) - a for a, b in zip(low, high, strict=True)]
            traces.insert(0, marks.bars(rows, widths, tips, base=low, marker=BAND, width=0.84, name="Band"))
        reach = max(1.0, *(row.planned_utilisation for row in shown))
        x = style.axis("Utilisation (% of open time)", tickformat=".0%", range=[0, 1.02 * reach])
        return marks.row_chart(traces, rows, "Machine", x)

    top = machines[0]
    short = max(machines, key=lambda row: row.planned_utilisation - row.utilisation.mean)
    sentence = (
        f"{wording.station_name(plan, top.machine, top.cell)} is the busiest, at "
        f"{wording.whole_percent(top.utilisation.mean)} against "
        f"{wording.whole_percent(top.planned_utilisation)} planned."
    )
    if (gap := short.planned_utilisation - short.utilisation.mean) >= 0.01:
        sentence += f" {short.machine} is furthest below its plan, by {100 * gap:.1f} points."
    else:
        sentence += " No machine is more than a point below its plan."
    note = "A whisker is a 95% interval." + " The band is the load allowed around its cell's mean." * bool(
        bands
    )
    views = shortlisted(machines, draw, "busiest")
    return Chart("utilisation", "Utilisation", sentence, views, note, half=True)


def _machine_bands(plant: Plant, plan: Plan) -> dict[str, tuple[float, float]]:
    """The least and the most utilisation that the machine band leaves each station, over all periods."""
    limit = plant.settings.loading.machine_imbalance
    if limit is None:
        return {}
    loads = wording.totals(((row.period, row.cell), row.workload) for row in plan.stations)
    copies = wording.totals(((row.period, row.cell), row.count) for row in plan.stations)
    means: dict[str, float] = defaultdict(float)
    hours: dict[str, float] = defaultdict(float)
    for row in plan.stations:
        name, capacity = (
            wording.station_name(plan, row.machine, row.cell),
            plant.capacity(row.machine, row.period),
        )
        means[name] += loads[row.period, row.cell] / copies[row.period, row.cell]
        hours[name] += plant.period_length if capacity is None else min(capacity, plant.period_length)
    middles = {name: mean / hours[name] if hours[name] else 0.0 for name, mean in means.items()}
    return {name: (min(max(1 - limit, 0) * mid, 1.0), (1 + limit) * mid) for name, mid in middles.items()}


def _open_time(machine: MachineStatistics) -> float:
    return sum(time for state, time in machine.states.items() if state != "closed") or 1.0


def _machine_time(subject: Subject, plan: Plan, simulation: Simulation) -> Chart:
    machines = _own_machines(subject, simulation)
    overall = wording.totals(pair for row in machines for pair in row.states.items())

    def draw(shown: Sequence[MachineStatistics]) -> Spec:
        rows = naming.labels(wording.station_name(plan, row.machine, row.cell) for row in shown)
        traces = []
        for state, look in style.STATES.items():
            if overall.get(state) and state != "closed":
                shares = [row.states[state] / _open_time(row) for row in shown]
                tips = [
                    f"{row.machine}: {look.word.lower()} {wording.share(share)}"
                    f"\n{subject.times.duration(row.states[state])}"
                    for row, share in zip(shown, shares, strict=True)
                ]
                traces.append(marks.bars(rows, shares, tips, name=look.word, marker=look.marker))
        x = style.axis("Share of open time (%)", tickformat=".0%", range=[0, 1.02])
        return marks.row_chart(traces, rows, "Machine", x, barmode="stack")

    whole = sum(map(_open_time, machines))
    sentence = (
        f"The machines are processing for {wording.whole_percent(overall['processing'] / whole)} "
        "of their open time."
    )
    if lost := next((state for state, time in overall.items() if time and state not in USEFUL), None):
        worst = max(machines, key=lambda row: row.states[lost] / row.count)
        sentence += (
            f" The largest loss is {WORDS[lost]}, {wording.share(overall[lost] / whole)} overall and "
            f"{wording.share(worst.states[lost] / _open_time(worst))} on {worst.machine}."
        )
    note = "The run lasts until the last unit is finished. Closed hours are left out."
    views = shortlisted(machines, draw, "busiest")
    return Chart("machine_time", "Where each machine's time went", sentence, views, note, half=True)


def _bands(simulation: Simulation) -> Iterator[Chart]:
    if not (bands := simulation.bands):
        return
    rows, found = [BANDS[band.band] for band in bands], [band.executed for band in bands]
    tips = [
        f"allowed {wording.share(band.limit)}, planned {wording.share(band.planned)}"
        f"\non the floor {wording.with_span(band.executed, percent=True)}"
        f"\nkept in {wording.whole_percent(band.kept.mean)} of runs"
        for band in bands
    ]
    traces = [
        marks.bars(rows, [band.limit for band in bands], tips, name="Band", marker=BAND),
        marks.dots([band.planned for band in bands], rows, tips, name="Planned", marker=PLANNED),
        marks.dots([e.mean for e in found], rows, tips, name="On the floor", error_x=marks.whiskers(found)),
    ]
    x = style.axis("Widest deviation of load (%)", tickformat=".0%", rangemode="tozero")
    sentence = " ".join(
        f"The band {row.lower()} {'survives' if band.survives else 'breaks'} "
        f"(kept in {wording.whole_percent(band.kept.mean)} of runs)."
        for row, band in zip(rows, bands, strict=True)
    )
    if any((band.rounded or 0.0) > band.limit for band in bands):
        sentence += " What rounding to whole units alone adds is not held against a band."
    yield Chart("bands", "Balance bands", sentence, {"": marks.row_chart(traces, rows, "", x)}, half=True)


def _workers(subject: Subject, simulation: Simulation) -> Iterator[Chart]:
    workers = sorted(
        (row for row in simulation.workers if row.busy_time), key=lambda row: -row.utilisation.mean
    )
    if not workers:
        return

    def draw(shown: Sequence[WorkerStatistics]) -> Spec:
        rows, found = naming.labels(row.worker for row in shown), [row.utilisation for row in shown]
        tips = [
            f"{row.worker}: {wording.with_span(row.utilisation, percent=True)}"
            f"\novertime {subject.times.duration(row.overtime)}"
            for row in shown
        ]
        bars = marks.bars(rows, [e.mean for e in found], tips, error_x=marks.whiskers(found))
        reach = 1.02 * max(1.0, *(e.high for e in found))
        x = style.axis("Utilisation (% of capacity)", tickformat=".0%", range=[0, reach])
        return marks.row_chart([bars], rows, "Worker", x)

    overtime = sum(row.overtime for row in workers)
    sentence = (
        f"{workers[0].worker} is the busiest, at {wording.whole_percent(workers[0].utilisation.mean)}. "
    )
    sentence += (
        f"Overtime comes to {subject.times.duration(overtime)}." if overtime else "No one works overtime."
    )
    yield Chart("workers", "Workers", sentence, shortlisted(workers, draw, "busiest"), half=True)


def _tools(simulation: Simulation) -> Iterator[Table]:
    tools = sorted(
        (row for row in simulation.tools if row.planned or row.used), key=lambda r: r.planned - r.used
    )
    if tools:
        planned, used = sum(row.planned for row in tools), sum(row.used for row in tools)
        rows = [(row.tool, *map(wording.amount, (row.planned, row.used, row.changes))) for row in tools]
        title = f"Tools: {wording.counted(used, 'copy', 'copies')} used, {wording.amount(planned)} planned"
        sentence = "Copies are summed over machines and periods, and are the mean of the runs."
        yield Table(title, ("Tool", "Planned", "Used", "Changes"), rows, sentence, folded=True)


def _metrics(subject: Subject, simulation: Simulation) -> Table:
    rows = []
    for name, value in simulation.metrics.items():
        mean, low, high = (
            floor.measured(subject.times, name, end) for end in (value.mean, value.low, value.high)
        )
        rows.append((floor.metric_name(name), mean, "no spread" if low == high else f"{low} to {high}"))
    return Table("All that was measured", ("Measure", "Mean", "95% interval"), rows, folded=True)
