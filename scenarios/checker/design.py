"""The rules of the designs."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from cellwright.scenarios.checker import design_costs, flow
from cellwright.scenarios.checker.ledger import Ledger, outside
from cellwright.scenarios.checker.loading import over_capacity
from cellwright.scenarios.errors import Violation


def violations(ledger: Ledger) -> Iterator[Violation]:
    rules = {
        "given": (given_cells, machine_counts, cell_sizes),
        "functional": (departments, machine_counts),
        "families": (same_every_period, machine_counts, cell_sizes, family_cells),
        "flow": (same_every_period, *flow.RULES),
        "tandem": (same_every_period, known_sites, cell_sizes, one_way_flow, enough_copies),
        "dynamic": (known_sites, machine_counts, cell_sizes, open_cells),
    }
    if ledger.plan.design.method != "functional":
        yield from standing_apart(ledger)
    for rule in rules[ledger.plan.design.method]:
        yield from rule(ledger)


def standing_apart(ledger: Ledger) -> Iterator[Violation]:
    apart = set(filter(ledger.plant.stands_apart, ledger.plant.machines))
    for machine, cell in dict.fromkeys((machine, cell) for _, machine, cell in ledger.counts):
        if machine in apart and cell != machine:
            yield Violation("standing apart", f"{machine} belongs to no cell, and is in {cell}")
        elif machine not in apart and cell in apart:
            yield Violation("standing apart", f"{cell} stands by itself, and {machine} is with it")


def given_cells(ledger: Ledger) -> Iterator[Violation]:
    for period, machine, cell in ledger.counts:
        if not ledger.plant.stands_apart(machine) and cell != (given := ledger.plant.machines[machine].cell):
            yield Violation(
                "given cells", f"{machine} belongs in {given}, and is in {cell} in period {period}"
            )


def departments(ledger: Ledger) -> Iterator[Violation]:
    for period, machine, cell in ledger.counts:
        if cell != machine:
            yield Violation(
                "departments", f"{machine} is a department of its own, and is in {cell} in period {period}"
            )


def machine_counts(ledger: Ledger) -> Iterator[Violation]:
    bought = flow.copies_bought(ledger)
    for (period, machine, _), count in ledger.counts.items() if ledger.plan.loading else ():
        if count != (owned := ledger.plant.machines[machine].count + bought[machine]):
            yield Violation("machine count", f"{machine} has {count} copies in period {period}, not {owned}")


def same_every_period(ledger: Ledger) -> Iterator[Violation]:
    stations: dict[int, set[tuple[str, str, int]]] = defaultdict(set)
    for (period, machine, cell), count in ledger.counts.items():
        stations[period].add((machine, cell, count))
    for period in ledger.plant.periods if ledger.plan.loading else ():
        for machine in sorted({machine for machine, _, _ in stations[1] ^ stations[period]}):
            yield Violation("fixed cells", f"{machine} stands otherwise in period {period} than in period 1")


def known_sites(ledger: Ledger) -> Iterator[Violation]:
    sites = ledger.plant.sites
    for cell in dict.fromkeys(cell for cells in ledger.cells.values() for cell in cells):
        if cell not in sites:
            yield Violation("locations", f"cell '{cell}' is not one of {', '.join(sites)}")


def cell_sizes(ledger: Ledger) -> Iterator[Violation]:
    method, design = ledger.plan.design.method, ledger.settings.design
    for period in ledger.plant.periods if method == "dynamic" else (1,):
        cells = ledger.cells[period]
        for cell in ledger.plant.sites if method == "tandem" else cells:
            stations = cells.get(cell, [])
            size = ledger.copies_in(stations) if method in ("given", "tandem") else len(stations)
            limits = (design.min_machines, design.max_machines)
            if miss := outside(size, *(limits if method == "families" else ledger.plant.cell_size(cell))):
                yield Violation("cell size", f"cell {cell} has {size} machines in period {period}; {miss}")


def family_cells(ledger: Ledger) -> Iterator[Violation]:
    design = ledger.settings.design
    with_machines, with_routes = set(ledger.cells[1]), {row.cell for row in ledger.plan.families}
    cells = len(with_machines | with_routes)
    if miss := outside(cells, None, design.max_cells):
        yield Violation("cell count", f"the plan has {cells} cells; {miss}")
    for cell in sorted(with_routes - with_machines) if design.min_machines else ():
        yield Violation("cell size", f"cell {cell} has 0 machines; at least {design.min_machines} needed")
    for cell in () if design.residual_cells else sorted(with_machines ^ with_routes):
        lacking = "routes" if cell in with_machines else "machines"
        yield Violation("residual cells", f"cell {cell} has no {lacking}")


def open_cells(ledger: Ledger) -> Iterator[Violation]:
    wanted = ledger.settings.design.cells
    for period in ledger.plant.periods:
        if (cells := len(ledger.cells[period])) != wanted:
            yield Violation("cell count", f"period {period} has {cells} cells, not {wanted}")


def one_way_flow(ledger: Ledger) -> Iterator[Violation]:
    place = {cell: index for index, cell in enumerate(ledger.plant.sites)}
    ways = [(v.route, tuple(stop.cell for stop in way)) for v, way in design_costs.ways_in_cells(ledger)]
    ways += ((order.route, tuple(filter(place.__contains__, order.cells))) for order in ledger.orders)
    for part, route, cells in dict.fromkeys((route.part, route.name, cells) for route, cells in ways):
        for before, after in pairwise(cells):
            if place.get(after, len(place)) < place.get(before, 0):
                what = f"{part} route {route}"
                yield Violation("one-way flow", f"{what} goes back from cell {before} to cell {after}")


def enough_copies(ledger: Ledger) -> Iterator[Violation]:
    return over_capacity(ledger, design_costs.loads_in_cells(ledger), "machine copies")
