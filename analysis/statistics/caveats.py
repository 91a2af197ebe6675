"""What makes a verdict shaky. Unlike the notes, these belong right beside it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from cellwright.analysis.statistics.bands import rounding
from cellwright.analysis.statistics.deliveries import OrderBook
from cellwright.analysis.statistics.intervals import chance_of
from cellwright.analysis.statistics.orders import jobs_by_line
from cellwright.analysis.statistics.risk import expected_failures
from cellwright.scenarios.results.performance import Estimate, Verdict
from cellwright.scenarios.wording import Times, amount, counted, listed
from cellwright.simulate.blueprint import Blueprint

# With fewer failures than this in all the runs, the mean rests on a handful of repairs.
FEW_FAILURES = 10
# With fewer runs, an order that is late one time in ten is flawless in more than 5% of experiments.
FEW_FOR_ORDERS = 29
MOST_ORDERS_NAMED = 3
OVERLOADED = 1.005


def caveats(book: OrderBook, verdict: Verdict, runs: int, metrics: Mapping[str, Estimate]) -> Iterator[str]:
    blueprint = book.blueprint
    if verdict != "fails" and book.units:
        yield from _on_chance(blueprint)
        if metrics["deadlocks"].mean:
            deadlocks = counted(metrics["deadlocks"].mean, "deadlock")
            yield f"This counts on people to break {deadlocks} a run, by setting a lot aside at once."
    if verdict == "undecided" and runs > 1:
        yield _on_runs(blueprint, runs)
    if book.lines and blueprint.random and runs < FEW_FOR_ORDERS:
        yield _on_order_chances(runs)
    if verdict != "holds":
        yield from _on_work_due(blueprint) if blueprint.plan.jobs else _on_overloads(blueprint)
    if verdict != "holds" and _rounding_matters(blueprint):
        yield "The plan makes fractions of units and the floor whole ones: try loading.whole_units=true."
    yield from _on_planned_lateness(book)


def _rounding_matters(blueprint: Blueprint) -> bool:
    """Whole units take a station beyond its hours, which the plan kept to."""
    added = rounding(blueprint)
    room = np.transpose(
        [place.count * np.array(place.hours) - place.workloads for place in blueprint.stations]
    )
    slack = 1e-6 * blueprint.period_length
    return bool(((room > -slack) & (added > room + slack)).any())


def _on_overloads(blueprint: Blueprint) -> Iterator[str]:
    """Remedies change one machine at a time, so they cannot show this."""
    loads = {
        place.machine: sum(place.workloads) / (place.count * sum(place.hours))
        for place in blueprint.stations
        if place.kind == "machine" and any(place.hours)
    }
    over = sorted((machine for machine in loads if loads[machine] > OVERLOADED), key=lambda m: -loads[m])
    if len(over) > 1:
        names = listed(f"{machine} ({loads[machine]:.0%})" for machine in over)
        yield f"{names} each have more work than hours, so a change to one alone cannot cure all of it."


def _on_work_due(blueprint: Blueprint) -> Iterator[str]:
    """Jobs are planned late where hours run out, so no period of theirs shows an overload."""
    times = Times.of(blueprint.plant)
    over = sorted(_overloads(blueprint), key=lambda row: row[3] - row[2])
    if over:
        (machine, date, work, hours), *rest = over
        said = f"{machine} has {times.duration(work)} of work due by {times.due(date)}"
        said += f", and {times.duration(hours)} to do it in."
        if others := [name for name in dict.fromkeys(row[0] for row in rest) if name != machine]:
            said += f" {listed(others)} {'is' if len(others) == 1 else 'are'} overloaded too,"
            said += " so a change to one machine cannot cure all of it."
        yield said


def _overloads(blueprint: Blueprint) -> Iterator[tuple[str, float, float, float]]:
    """(machine, date, work due, hours until then), at the date when a station is furthest behind."""
    plan, dates = blueprint.plan, {line.line: line.due for line in blueprint.plant.orders}
    due = {job.job: dates.get(job.line or 0, job.due) for job in plan.jobs}
    work: dict[int | None, dict[float, float]] = defaultdict(lambda: defaultdict(float))
    for row in plan.job_steps:
        station = blueprint.station_at.get((min(row.period, blueprint.periods), row.machine, row.cell))
        work[station][due[row.job]] += row.workload
    for place in (place for place in blueprint.stations if place.kind == "machine"):
        total, behind = 0.0, []
        for date, time in sorted(work[place.number].items()):
            total += time
            hours = place.count * (
                place.calendar.open_time(0.0, date) if place.calendar and date > 0 else date
            )
            if date > 0 and total > OVERLOADED * hours:
                behind.append((place.machine, date, total, hours))
        if behind:
            yield max(behind, key=lambda row: row[2] - row[3])


def _on_chance(blueprint: Blueprint) -> Iterator[str]:
    settings = blueprint.settings
    if any(place.failures for place in blueprint.stations):
        return
    lacking = "Breakdowns are switched off" if settings.failures == "none" else "No breakdowns are entered"
    varies = settings.process_cv or any(row.cv for row in blueprint.plant.scenario.routings)
    lacking += "" if varies else " and run times never vary"
    remedy = (
        "" if settings.failures == "none" else f" Give mtbf and mttr{'' if varies else ', or process_cv'}."
    )
    yield f"{lacking}, so a real floor will do worse.{remedy}"


def _on_runs(blueprint: Blueprint, runs: int) -> str:
    if blueprint.settings.target_on_time == 1:
        return "No number of runs can show that nothing is ever late. Set simulation.target_on_time below 1."
    failures = runs * float(expected_failures(blueprint).sum())
    if 0 < failures < min(FEW_FAILURES, runs):
        return (
            f"Breakdowns are so rare that {runs:,} runs meet only about {amount(failures, 1)}, and the "
            "interval allows for those not seen. Raise simulation.replications."
        )
    if blueprint.settings.replications:
        more = "Raise simulation.replications, or leave it blank."
        return f"{runs:,} runs cannot decide whether the target is met. {more}"
    return f"The share is too near the target for {runs:,} runs to decide; simulation.replications sets more."


def _on_order_chances(runs: int) -> str:
    return (
        f"Each order's chance rests on {counted(runs, 'run')}: one that was never late may have as little as "
        f"{chance_of(runs, runs).low:.0%}. Raise simulation.replications before you promise dates."
    )


def _on_planned_lateness(book: OrderBook) -> Iterator[str]:
    if overdue := list(dict.fromkeys(line.order for line in book.lines if line.due <= 0)):
        yield f"Overdue at the start, and so late whatever is done: {listed(overdue)}."
    jobs, plant = jobs_by_line(book), book.blueprint.plant
    late = [
        line.order
        for line, deadline in zip(book.lines, book.deadline, strict=False)
        if line.due > 0 and any((job.finish or 0.0) > deadline for job in jobs.get(line.line, ()))
    ]
    loading = book.blueprint.plan.loading
    if late := list(dict.fromkeys(late)):
        names = f": {listed(late)}" if len(late) <= MOST_ORDERS_NAMED else ""
        yield f"The plan itself expects {counted(len(late), 'order')} to be late{names}."
    elif loading and loading.terms.get("lateness") and not overdue and plant.settings.loading.late_cost:
        yield f"The plan itself is late, at a cost of {amount(loading.terms['lateness'])}."
