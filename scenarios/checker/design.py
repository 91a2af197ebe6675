"""The rules of the designs."""

from collections.abc import Iterator
from itertools import pairwise

from cellwright.scenarios.checker.ledger import Ledger, outside
from cellwright.scenarios.checker.loading import over_capacity
from cellwright.scenarios.errors import Violation


def violations(ledger: Ledger) -> Iterator[Violation]:
    rules = {
        "given": (given_cells, machine_counts, cell_sizes),
        "functional": (departments, machine_counts),
        "families": (same_every_period, machine_counts, cell_sizes, family_cells),
        "tandem": (same_every_period, known_sites, cell_sizes, one_way_flow, enough_copies),
        "dynamic": (known_sites, machine_counts, cell_sizes, open_cells),
    }
    for rule in rules[ledger.plan.design.method]:
        yield from rule(ledger)


def given_cells(ledger: Ledger) -> Iterator[Violation]:
    for period, machine, cell in ledger.counts:
        given = machine if ledger.plant.stands_apart(machine) else ledger.plant.machines[machine].cell
        if cell != given:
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
    for (period, machine, _), count in ledger.counts.items() if ledger.plan.loading else ():
        if count != (owned := ledger.plant.machines[machine].count):
            yield Violation("machine count", f"{machine} has {count} copies in period {period}, not {owned}")


def same_every_period(ledger: Ledger) -> Iterator[Violation]:
    def stations(period: int) -> set[tuple[str, str, int]]:
        return {
            (key[1], cell, ledger.counts[key]) for cell, keys in ledger.cells[period].items() for key in keys
        }

    first = stations(1)
    for period in ledger.plant.periods if ledger.plan.loading else ():
        for machine in sorted({machine for machine, _, _ in first ^ stations(period)}):
            yield Violation("fixed cells", f"{machine} stands otherwise in period {period} than in period 1")


def known_sites(ledger: Ledger) -> Iterator[Violation]:
    sites = ledger.plant.sites
    for cell in dict.fromkeys(cell for _, _, cell in ledger.counts):
        if cell not in sites:
            yield Violation("locations", f"cell '{cell}' is not one of {', '.join(sites)}")


def cell_sizes(ledger: Ledger) -> Iterator[Violation]:
    method, design = ledger.plan.design.method, ledger.settings.design
    for period in ledger.plant.periods if method == "dynamic" else (1,):
        cells = ledger.cells[period]
        for cell in ledger.plant.sites if method == "tandem" else cells:
            stations = cells.get(cell, [])
            if stations and all(ledger.plant.stands_apart(machine) for _, machine, _ in stations):
                continue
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
    orders = (*ledger.design_orders, *ledger.orders)
    for route, cells in dict.fromkeys((order.route, order.cells) for order in orders):
        for before, after in pairwise(cells):
            if place.get(after, len(place)) < place.get(before, 0):
                what = f"{route.part} route {route.name}"
                yield Violation("one-way flow", f"{what} goes back from cell {before} to cell {after}")


def enough_copies(ledger: Ledger) -> Iterator[Violation]:
    return over_capacity(ledger, ledger.loads(ledger.design_orders), "machine copies")
