"""Cells with no loading: the block-diagonal matrix of families, and what each cell makes."""

from collections import defaultdict
from collections.abc import Iterator

from rich.console import Group, RenderableType

from cellwright.cli.views.parts import facts, plain, table
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.plant import Plant
from cellwright.wording import amount, counted, listed, plans, proof, whole_percent
from cellwright.wording import cells as words

LEGEND = "1 in its cell   x exception   . void"
WEAK_BOUND = ". The bound is weak, so the best cells may be much closer than that"
MOST_MACHINES = 60
MOST_COLUMNS = 300
MOST_PARTS = 12


def view(matrix: Incidence, plan: Plan, width: int) -> RenderableType:
    design = plan.design
    machines: dict[str, list[str]] = defaultdict(list)
    families: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for station in plan.stations:
        machines[station.cell].append(station.machine)
    for family in plan.families:
        families[family.cell].append((family.part, family.route))
    cells = {cell: (machines[cell], families[cell]) for cell in machines | families}
    small = len(matrix.machines) <= MOST_MACHINES and len(matrix.routes) <= MOST_COLUMNS
    lines = [
        ("Cells", f"{len(cells)}, {proof([design])}"),
        ("Objective", f"{matrix.objective} {amount(design.objective, 6)}"),
        ("Efficacy", f"{design.terms['efficacy']:.4f}"),
        ("GCI", f"{design.terms['gci']:.4f}"),
        ("Voids", f"{design.terms['voids']:,.0f}"),
        ("Exceptions", f"{design.terms['exceptions']:,.0f} of {counted(len(matrix.ones), 'one')}"),
    ]
    plant = Plant(matrix.scenario) if matrix.scenario and matrix.scenario.demand else None
    return Group(
        *(_blocks(matrix, cells, width) if small else _sizes(cells)),
        "",
        facts(lines),
        *(("", *_cell_by_cell(plant, words.summaries(plant, plan))) if plant and small else ()),
    )


def flow_view(plant: Plant, plan: Plan) -> RenderableType:
    found, (inside, trips) = words.summaries(plant, plan), words.trips_inside(plant, plan)
    share = f"{whole_percent(inside / trips)} of {amount(trips)} stay inside a cell" if trips else "none"
    apart = [name for name in plant.machines if plant.stands_apart(name)]
    lines = [
        ("Cells", f"{len(found)}, {proof([plan.design])}" + WEAK_BOUND * (0.25 < (plan.design.gap or 0) < 1)),
        ("Trips", share),
        ("Cost", f"{amount(plan.design.objective, 6)}. {plans.cost_basis(plan)}".strip(". ")),
        *([("Purchases", plans.purchases(plan))] if plan.purchases else []),
        *([("In no cell", listed(apart))] if apart else []),
    ]
    return Group(facts(lines), "", *_cell_by_cell(plant, found))


def _cell_by_cell(plant: Plant, found: list[words.CellSummary]) -> Iterator[RenderableType]:
    columns = words.columns(found, MOST_PARTS)
    for cell, machines, parts, load, busiest, inside in zip(*columns.values(), strict=True):
        shares = (
            f"load {load} (most {busiest})" * bool(load),
            f"{inside} of its trips inside" * bool(inside),
        )
        lines = (machines, f"makes {parts}" * bool(parts), "; ".join(filter(None, shares)))
        yield facts([(cell, "\n".join(filter(None, lines)))])
    yield plain(words.legend(plant), "dim")


Cells = dict[str, tuple[list[str], list[tuple[str, str]]]]


def _sizes(cells: Cells) -> Iterator[RenderableType]:
    rows = ((cell, ", ".join(machines), str(len(routes))) for cell, (machines, routes) in cells.items())
    yield table(("Cell", "Machines", "Routes"), rows, names=2)
    yield plain("The matrix is too large for a terminal; --out DIR draws it in the report.", "dim")


def _blocks(matrix: Incidence, cells: Cells, width: int) -> Iterator[RenderableType]:
    """Labels read downward. A matrix wider than the screen goes on in further panels."""
    ones = {(matrix.machines[m], matrix.routes[r]) for m, r in matrix.ones}
    alternatives = len({part for part, _ in matrix.routes}) < len(matrix.routes)
    rows = [(cell, machine) for cell, (machines, _) in cells.items() for machine in machines]
    cell_width = max(len(cell) for cell, _ in rows)
    margin = cell_width + max(len(machine) for _, machine in rows) + 2
    depth = max(len(part) for part, _ in matrix.routes)
    strips = []
    for cell, (_, routes) in cells.items():
        for route in routes:
            label = route[0].rjust(depth) + (f"/{route[1]}" if alternatives else "")
            marks = (".1"[(m, route) in ones] if c == cell else " x"[(m, route) in ones] for c, m in rows)
            strips.append((label, "".join(marks)))
        if routes:
            strips.append(("", "|" * len(rows)))
    height, room = max(len(label) for label, _ in strips), max(10, width - margin)
    space = " " if 2 * len(strips) <= room else ""
    for start in range(0, len(strips), room):
        panel = strips[start : start + room]
        for line in range(height):
            yield plain(" " * margin + space.join(label.ljust(height)[line] for label, _ in panel), "dim")
        for index, (cell, machine) in enumerate(rows):
            name = f"{cell if machine == cells[cell][0][0] else '':<{cell_width}} {machine}"
            yield plain(name.ljust(margin) + space.join(marks[index] for _, marks in panel))
    yield plain(LEGEND, "dim")
