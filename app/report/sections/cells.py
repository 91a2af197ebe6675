"""The cells: the matrix, and the floor map with what flows between them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

from cellwright import wording
from cellwright.report import naming
from cellwright.report.blocks import MOST_PERIODS, Block, Chart, Table, by_period
from cellwright.report.drawing.floor_figure import SUPPLIER, FloorFigure, Flows, with_copies
from cellwright.report.sections import matrix
from cellwright.scenarios.results.plan import Plan, Station
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.volumes import volumes
from cellwright.wording import cells, layouts
from cellwright.wording.schedule import Load, station_loads
from cellwright.wording.subject import Subject

MOST_LISTED = 40
Journey = tuple[float, list[tuple[int, str | None]]]
"""Units, with the period and the cell of each step."""


def blocks(subject: Subject) -> Iterator[Block]:
    if plan := subject.document.plan:
        flow, plant = plan.design.method == "flow", subject.plant
        if plan.design.method != "functional":
            yield from matrix.chart(subject, plan)
        if plan.loading or (flow and plant):
            yield _floor_map(subject, plan)
        if flow and plant:
            headings, rows = layouts.rows_of(cells.columns(cells.summaries(plant, plan), MOST_LISTED))
            yield Table("Cell by cell", headings, rows, cells.legend(plant), names=3)
        elif plan.design.method != "functional":
            yield _members(plan)


def flows_between_cells(plant: Plant, plan: Plan) -> dict[int, Flows]:
    """period -> (from, to) -> units, the heaviest first."""
    moves: dict[int, list[tuple[tuple[str, str], float]]] = defaultdict(list)
    for units, stops in _of_jobs(plan) if plan.jobs else _of_quantities(plant, plan):
        for (_, origin), (period, to) in pairwise(stops):
            if origin and to and origin != to:
                moves[period].append(((origin, to), units))
    return {period: wording.totals(pairs) for period, pairs in moves.items()}


def _of_jobs(plan: Plan) -> Iterator[Journey]:
    stops: dict[str, dict[int, tuple[int, str | None]]] = defaultdict(dict)
    for row in sorted(plan.job_steps, key=lambda row: (row.step, row.period)):
        stops[row.job].setdefault(row.step, (row.period, row.cell))
    return ((job.quantity, list(stops[job.job].values())) for job in plan.jobs)


def _of_quantities(plant: Plant, plan: Plan) -> Iterator[Journey]:
    """A plan of cells alone has the volumes that they were formed for."""
    homes = {(row.period, row.machine): row.cell for row in plan.stations}
    chosen = {(row.period, row.part, row.route, row.step): row.cell for row in plan.steps}
    made = [(r.period, plant.route(r.part, r.route, r.period), r.quantity) for r in plan.production]
    for t, route, units in (
        made if plan.loading else ((v.period, v.route, v.quantity) for v in volumes(plant))
    ):
        if route:
            steps = enumerate(route.steps, start=1)
            yield (
                units,
                [
                    (t, chosen.get((t, route.part, route.name, n)) or homes.get((t, s.machine)))
                    for n, s in steps
                ],
            )


def _floor_map(subject: Subject, plan: Plan) -> Chart:
    """A design that is made for the whole horizon is drawn for it, and others period by period."""
    flows = flows_between_cells(subject.plant, plan) if subject.plant else {}
    overall = wording.totals(pair for moves in flows.values() for pair in moves.items())
    whole = plan.design.method in ("functional", "flow")
    loads = station_loads(subject.plant, plan) if subject.plant and subject.plant.stated_period_length else {}
    figure = FloorFigure(
        plan, subject.plant, partial(_load, subject, loads, plan if whole else None), "units"
    )
    if whole:
        views, note = {"": figure.view(1, overall)}, figure.note(len(overall))
    else:
        views = by_period(subject.periods, lambda t: figure.view(t, flows.get(t, {})), subject.times)
        note = figure.note(max(map(len, flows.values()), default=0))
        note += f" The first {MOST_PERIODS} periods are drawn." * (len(subject.periods) > MOST_PERIODS)
    unknown = f"A tile gives the planned work in {subject.times.unit}."
    places = "departments" if plan.design.method == "functional" else "cells"
    sentence = _on_flows(overall, places, "" if whole else " of one period") if subject.plant else unknown
    return Chart("floor_map", "Floor map", sentence + _on_relocation(plan), views, note)


def _load(
    subject: Subject,
    loads: Mapping[tuple[int, str, str], Load],
    all_periods: Plan | None,
    stations: Sequence[Station],
) -> tuple[str, str]:
    if all_periods:
        places = {(row.machine, row.cell) for row in stations}
        stations = [row for row in all_periods.stations if (row.machine, row.cell) in places]
    plant, work = subject.plant, sum(row.workload for row in stations)
    full = f"{wording.amount(work)} {subject.times.unit} of work planned"
    if plant and plant.machines[stations[0].machine].kind == "outside":
        return SUPPLIER, full
    hours = sum(loads[row.period, row.machine, row.cell].capacity for row in stations) if loads else 0.0
    return wording.whole_percent(work / hours) if hours else wording.amount(work, 3), full


def _on_flows(overall: Flows, places: str, span: str) -> str:
    if not overall:
        return f"No unit moves between {places}. A tile gives the planned load."
    pair, units = wording.first(overall)
    origin, to = map(wording.cell_name, pair)
    return (
        f"Over the whole plan, units cross between {places} {wording.amount(sum(overall.values()), 3)} "
        f"times, most often from {origin} to {to} ({wording.amount(units, 3)}). "
        f"An arrow gives the units{span}, and a tile the planned load."
    )


def _on_relocation(plan: Plan) -> str:
    homes = wording.totals((machine, 1) for machine, _ in {(r.machine, r.cell): 0 for r in plan.stations})
    moved = [machine for machine, count in homes.items() if count > 1]
    return (
        f" The plan relocates {wording.listed(moved)}." if moved and plan.design.method == "dynamic" else ""
    )


def _members(plan: Plan) -> Table:
    machines: dict[tuple[int, str], list[str]] = defaultdict(list)
    parts: dict[str, dict[str, None]] = defaultdict(dict)
    moving = plan.design.method == "dynamic"
    for row in plan.stations:
        if moving or row.period == 1:
            machines[row.period, row.cell].append(with_copies(row))
    for family in plan.families:
        parts[family.cell][family.part] = None
    keys = sorted(machines, key=lambda key: (key[0], naming.natural(key[1])))
    if moving:
        rows = [(str(period), cell, _some(machines[period, cell])) for period, cell in keys]
        return Table("The machines of each cell", ("Period", "Cell", "Machines"), rows, names=3, folded=True)
    rows = [(cell, _some(machines[period, cell]), _some(list(parts[cell]))) for period, cell in keys]
    headings = ("Cell", "Machines", "Parts with a route there")
    return Table("The members of each cell", headings, rows, names=3, folded=plan.loading is not None)


def _some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_LISTED:,} more" if len(names) > MOST_LISTED else ""
    return ", ".join(names[:MOST_LISTED]) + more
