"""A plan: its cost and proof, its cells, and what it makes or releases."""

from collections import defaultdict
from collections.abc import Iterator

from rich.console import Group, RenderableType

from cellwright import wording
from cellwright.cli.views.parts import facts, fitted_table, plain, table
from cellwright.scenarios.results.plan import Plan
from cellwright.wording import amount, counted, plans, schedule
from cellwright.wording.subject import Subject

MOST_CELLS = 12
MOST_ROUTES = 25
MOST_PERIODS = 8
MOST_LOADS = 5
MOST_RELEASES = 6


def view(subject: Subject, plan: Plan, width: int) -> RenderableType:
    cells = () if plan.design.method == "functional" else ("", _cells(plan))
    work = (
        [*_loads(subject, plan), *_releases(subject, plan, width)]
        if plan.jobs
        else _production(subject, plan)
    )
    return Group(facts([*stage_facts(plan), *_job_facts(subject, plan)]), *cells, *work)


def stage_facts(plan: Plan) -> Iterator[tuple[str, str]]:
    design, cells = plan.design, plans.cell_count(plan)
    if design.method == "families":
        counts = (
            f"{counted(design.terms['voids'], 'void')}, {counted(design.terms['exceptions'], 'exception')}"
        )
        yield (
            "Cells",
            f"{cells} found, {wording.proof([design])}: {counts}, efficacy {design.terms['efficacy']:.4f}",
        )
    elif design.method != "functional":
        yield (
            "Cells",
            f"{cells}, as given" if design.method == "given" else f"{cells}, {design.method} design",
        )
    if plans.has_cost(plan):
        yield from _costs(plan)
    if plan.control:
        yield "Control", f"release {plan.control.release}, dispatch {plan.control.dispatch}"


def _costs(plan: Plan) -> Iterator[tuple[str, str]]:
    priced = wording.priced_stages(plan)
    whole = len(priced) > 1 or plan.purchases or plan.extra_shifts
    if whole:
        running = f", of which {amount(plan.running_cost, 6)} is running cost" if plan.purchases else ""
        yield "Cost", amount(plan.cost, 6) + running
    for name, stage in priced.items():
        terms = ", ".join(
            f"{t.replace('_', ' ')} {amount(v)}" for t, v in stage.terms.items() if abs(v) > 1e-9
        )
        line = f"{amount(stage.objective, 6)}{f' ({terms})' if terms else ''}, {wording.proof([stage], plan)}"
        yield f"  {name.capitalize()}" if whole else "Cost", line
    if plan.extra_shifts:
        yield "  Shifts", plans.extra_shifts(plan)
    if plan.purchases:
        yield "Purchases", plans.purchases(plan)
    if not (priced or whole):
        yield "Cost", "none planned: each part is made as demanded, on its stated or first route"
    if basis := plans.cost_basis(plan):
        yield "", basis


def _job_facts(subject: Subject, plan: Plan) -> Iterator[tuple[str, str]]:
    if not plan.jobs:
        return
    started = sum(job.in_progress for job in plan.jobs)
    yield (
        "Jobs",
        f"{len(plan.jobs):,}" + (f", of which {started:,} are on the floor already" if started else ""),
    )
    if late := schedule.planned_late(subject, plan):
        yield (
            "Late",
            wording.listed(f"{name} by {subject.times.elapsed(time, 2)}" for name, time in late.items()),
        )
    if overtime := schedule.overtime(subject.times, plan):
        yield "Overtime", overtime


def _loads(subject: Subject, plan: Plan) -> Iterator[RenderableType]:
    loads = schedule.loads(subject.plant, plan) if subject.plant else {}
    if not loads:
        return
    periods, times = schedule.load_periods(loads)[:MOST_PERIODS], subject.times
    rows = [
        (name, *(wording.share(by[p].share, 0) if p in by and by[p].work else "" for p in periods))
        for name, by in list(loads.items())[:MOST_LOADS]
    ]
    yield ""
    yield table((f"Load by {times.period_noun}", *map(times.period_label, periods)), rows)


def _releases(subject: Subject, plan: Plan, width: int) -> Iterator[RenderableType]:
    releases, times = schedule.releases(subject, plan), subject.times
    if shown := releases[:MOST_RELEASES]:
        jobs = [release.job for release in shown]
        columns = {
            "Release": [schedule.release_date(times, release) for release in shown],
            "Order": [job.order or "" for job in jobs],
            "Part": [job.part for job in jobs],
            "Units": [f"{job.quantity:,}" for job in jobs],
            "Due": [times.due(schedule.due(subject, job)) for job in jobs],
        }
        yield from ("", fitted_table(columns, width, right=["Units"]))
        yield from _more(len(releases) - len(shown), "release")


def _cells(plan: Plan) -> RenderableType:
    members: dict[tuple[int, str], list[str]] = defaultdict(list)
    for row in plan.stations:
        if row.period == 1 or plan.design.method == "dynamic":
            members[row.period, row.cell].append(row.machine + (f" x{row.count}" if row.count > 1 else ""))
    rows = [(str(period), cell, ", ".join(names)) for (period, cell), names in sorted(members.items())]
    skip = 0 if plan.design.method == "dynamic" else 1
    shown = table(("Period", "Cell", "Machines")[skip:], (row[skip:] for row in rows[:MOST_CELLS]), names=3)
    return Group(shown, *_more(len(rows) - MOST_CELLS, "cell"))


def _production(subject: Subject, plan: Plan) -> Iterator[RenderableType]:
    made = {(row.part, row.route, row.period): row.quantity for row in plan.production}
    used = {key[:2] for key in made}
    routes = [(row.part, row.route) for row in plan.families if (row.part, row.route) in used]
    shown = subject.periods[:MOST_PERIODS]
    rows = (
        (*route, *(amount(made[*route, p]) if (*route, p) in made else "" for p in shown))
        for route in routes[:MOST_ROUTES]
    )
    yield from ("", plain(f"Units made in each {subject.times.period_noun}"))
    yield table(("Part", "Route", *map(subject.times.period_label, shown)), rows, names=2)
    yield from _more(len(routes) - MOST_ROUTES, "route")
    yield from _more(len(subject.periods) - MOST_PERIODS, subject.times.period_noun)


def _more(hidden: int, noun: str) -> Iterator[RenderableType]:
    if hidden > 0:
        yield plain(f"... and {counted(hidden, 'more ' + noun)}; --out DIR writes them all", "dim")
