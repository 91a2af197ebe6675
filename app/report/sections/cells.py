"""The cells: the matrix, and the floor map with what flows between them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from cellwright import wording
from cellwright.report import naming
from cellwright.report.blocks import MOST_PERIODS, Block, Chart, Spec, Table, by_period
from cellwright.report.drawing import marks, style
from cellwright.report.drawing.floor_map import HEADING, MOST_IN_A_RING, Box, FloorMap
from cellwright.report.sections import matrix
from cellwright.scenarios.results.plan import Plan, Station
from cellwright.scenarios.schema.plant import Plant
from cellwright.wording.subject import Subject

MOST_FLOWS = 16
MOST_LISTED = 40
# Among more machines than this the arrows get lost, so a cell is drawn as one tile.
MOST_TILES = 60
Flows = Mapping[tuple[str, str], float]


def blocks(subject: Subject) -> Iterator[Block]:
    if plan := subject.document.plan:
        yield from matrix.chart(subject, plan)
        if plan.loading:
            yield _floor_map(subject, plan)
        yield _members(plan)


def flows_between_cells(plant: Plant, plan: Plan) -> dict[int, Flows]:
    """period -> (from, to) -> units, the heaviest first."""
    homes = {(row.period, row.machine): row.cell for row in plan.stations}
    chosen = {(row.period, row.part, row.route, row.step): row.cell for row in plan.steps}
    moves: dict[int, list[tuple[tuple[str, str], float]]] = defaultdict(list)
    for made in plan.production:
        route = plant.route(made.part, made.route, made.period)
        cells = [
            chosen.get((made.period, made.part, made.route, number)) or homes.get((made.period, step.machine))
            for number, step in enumerate(route.steps if route else (), start=1)
        ]
        moves[made.period] += [((a, b), made.quantity) for a, b in pairwise(cells) if a and b and a != b]
    return {period: wording.totals(pairs) for period, pairs in moves.items()}


def _floor_map(subject: Subject, plan: Plan) -> Chart:
    flows = flows_between_cells(subject.plant, plan) if subject.plant else {}
    stations = [row for row in plan.stations if row.period == 1]
    outline = len(stations) > MOST_TILES or len({row.cell for row in stations}) > MOST_IN_A_RING
    wide, upright = (FloorMap(plan, subject.plant, turned, outline) for turned in (False, True))

    def draw(period: int) -> Spec:
        views = (_map_figure(subject, floor, period, flows.get(period, {})) for floor in (wide, upright))
        return next(views) | {"upright": next(views)}

    notes = [
        "Cells stand as the distances table has them, as nearly as the page allows."
        if wide.to_scale
        else "The positions are schematic; a distances table that names every cell would set them."
    ]
    if len(subject.periods) > MOST_PERIODS:
        notes.append(f"The first {MOST_PERIODS} periods are drawn.")
    if any(len(moves) > MOST_FLOWS for moves in flows.values()):
        notes.append(f"Only the {MOST_FLOWS} heaviest flows of a period are drawn.")
    sentence = (
        _on_flows(flows) if subject.plant else f"A tile gives the planned work in {subject.times.unit}."
    )
    views = by_period(subject.periods, draw)
    return Chart("floor_map", "Floor map", sentence + _on_relocation(plan), views, " ".join(notes))


def _on_flows(flows: Mapping[int, Flows]) -> str:
    overall = wording.totals(pair for moves in flows.values() for pair in moves.items())
    if not overall:
        return "No unit moves between cells. A tile gives the planned load."
    pair, units = wording.first(overall)
    origin, to = map(wording.cell_name, pair)
    return (
        f"Over the whole plan, units cross between cells {wording.amount(sum(overall.values()), 3)} times, "
        f"most often from {origin} to {to} ({wording.amount(units, 3)}). An arrow gives the units of one "
        "period, and a tile the planned load."
    )


def _on_relocation(plan: Plan) -> str:
    homes = wording.totals((machine, 1) for machine, _ in {(r.machine, r.cell): 0 for r in plan.stations})
    moved = [machine for machine, count in homes.items() if count > 1]
    return (
        f" The plan relocates {wording.listed(moved)}." if moved and plan.design.method == "dynamic" else ""
    )


def _map_figure(subject: Subject, floor: FloorMap, period: int, flows: Flows) -> Spec:
    tiles = floor.tiles(period)
    x, y = zip(*(box.centre for _, box in tiles), strict=True)
    texts, tips = zip(*(_tile_words(subject, floor, stations) for stations, _ in tiles), strict=True)
    titles = [
        floor.title(cell) if (period, cell) in floor.members else f"{floor.title(cell)}\n(empty)"
        for cell in floor.boxes
    ]
    middles, tops = zip(*((box.centre[0], box.y + HEADING / 2) for box in floor.boxes.values()), strict=True)
    lines, figures = _arrows(floor, flows)
    traces = [
        *lines,
        _rectangles(floor.boxes.values(), style.WASH, style.GREY),
        _rectangles((box for _, box in tiles), style.WHITE, style.RULE),
        marks.dots(middles, tops, list(floor.boxes), mode="text", text=titles, textfont={"weight": 600}),
        marks.dots(x, y, tips, mode="text", text=texts, textfont={"size": 11}),
    ]
    left, right = _extent(floor.width, (line["x"] for line in lines))
    top, bottom = _extent(floor.height, (line["y"] for line in lines))
    across = style.axis("", visible=False, range=[left, right], constrain="domain")
    down = style.axis("", visible=False, range=[bottom, top], scaleanchor="x", constrain="domain")
    layout: Spec = {"annotations": figures, "margin": dict.fromkeys("lrtb", 0)}
    return style.figure(traces, across, down, bottom - top, 0.8 * (right - left), **layout)


def _extent(size: float, paths: Iterable[Sequence[float]]) -> tuple[float, float]:
    """An arrow may swing out beyond the cells."""
    reached = [0, size, *(at for path in paths for at in path)]
    return min(reached) - 8, max(reached) + 8


def _tile_words(subject: Subject, floor: FloorMap, stations: Sequence[Station]) -> tuple[str, str]:
    """What a tile says, and what it adds on hover."""
    names, plant = [_with_copies(row) for row in stations], subject.plant
    name = floor.labels[stations[0].machine] if len(names) == 1 else f"{len(names)} machines"
    work = sum(row.workload for row in stations)
    hours = plant and sum(
        row.count * (plant.capacity(row.machine, row.period) or plant.stated_period_length or 0)
        for row in stations
    )
    load = wording.whole_percent(work / hours) if hours else wording.amount(work, 3)
    if len(stations) == 1 < stations[0].count:
        load += f" of {stations[0].count}"
    return (
        f"{name}\n{load}",
        f"{wording.listed(names)}\n{wording.amount(work)} {subject.times.unit} of work planned",
    )


def _with_copies(station: Station) -> str:
    return station.machine + (f" x{station.count}" if station.count > 1 else "")


def _rectangles(boxes: Iterable[Box], fill: str, edge: str) -> Spec:
    x: list[float | None] = []
    y: list[float | None] = []
    for left, top, width, height in boxes:
        x += [left, left + width, left + width, left, left, None]
        y += [top, top, top + height, top + height, top, None]
    look = {"fill": "toself", "fillcolor": fill, "line": {"color": edge, "width": 1}, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, **look}


def _arrows(floor: FloorMap, flows: Flows) -> tuple[list[Spec], list[Spec]]:
    lines: list[Spec] = []
    figures: list[Spec] = []
    heaviest = max(flows.values(), default=1.0)
    for (origin, to), units in list(flows.items())[:MOST_FLOWS]:
        path = floor.path(origin, to)
        x, y = path.round(1).T.tolist()
        width, tip = 1 + 4 * units / heaviest, f"{origin} to {to}: {wording.amount(units)} units"
        head: dict[str, Any] = {
            "symbol": "triangle-up",
            "angleref": "previous",
            "color": style.BLUE,
            "opacity": 1,
        }
        head |= {"size": [0] * (len(x) - 1) + [7 + 1.6 * width], "line": {"width": 0}}
        line = {"color": style.BLUE, "width": width}
        lines.append(marks.dots(x, y, [tip] * len(x), mode="lines+markers", line=line, marker=head))
        hidden, spots = floor.covers(path), sorted(range(1, len(x) - 1), key=lambda n: abs(n - len(x) // 2))
        apart = (n for n in spots if all(math.dist((x[n], y[n]), (f["x"], f["y"])) > 28 for f in figures))
        if middle := next((n for n in apart if not hidden[n]), None):
            look = {"showarrow": False, "bgcolor": style.WHITE, "font": {"size": 11, "color": style.BLUE}}
            figures.append({"x": x[middle], "y": y[middle], "text": wording.amount(units, 3), **look})
    return lines, figures


def _members(plan: Plan) -> Table:
    machines: dict[tuple[int, str], list[str]] = defaultdict(list)
    parts: dict[str, dict[str, None]] = defaultdict(dict)
    moving = plan.design.method == "dynamic"
    for row in plan.stations:
        if moving or row.period == 1:
            machines[row.period, row.cell].append(_with_copies(row))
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
