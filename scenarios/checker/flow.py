"""The rules of the flow design."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from cellwright.scenarios.checker import design_costs
from cellwright.scenarios.checker.ledger import Ledger, StationKey, exceeds, outside
from cellwright.scenarios.errors import Violation
from cellwright.scenarios.schema import flow_limits
from cellwright.scenarios.schema.volumes import horizon_capacity, streams, usual_machines, volumes


def copies_bought(ledger: Ledger) -> Counter[str]:
    bought: Counter[str] = Counter()
    for row in ledger.plan.purchases:
        if row.machine:
            bought[row.machine] += row.copies
    return bought


def _cells(ledger: Ledger) -> dict[str, list[StationKey]]:
    """Copies that are left in their machine's department make no cell, as around a pilot cell."""
    return {cell: keys for cell, keys in ledger.cells[1].items() if [key[1] for key in keys] != [cell]}


def all_copies_placed(ledger: Ledger) -> Iterator[Violation]:
    placed: Counter[str] = Counter()
    for (period, machine, _), count in ledger.counts.items():
        placed[machine] += count * (period == 1)
    bought = copies_bought(ledger)
    for name, row in ledger.plant.machines.items():
        if placed[name] != row.count + bought[name]:
            there = f"{row.count} are owned and {bought[name]} bought"
            yield Violation("machine count", f"{placed[name]} copies of {name} are placed; {there}")


def within_budget(ledger: Ledger) -> Iterator[Violation]:
    plant = ledger.plant
    for row in ledger.plan.purchases:
        if row.in_design and row.machine in plant.machines and not plant.machines[row.machine].cost:
            yield Violation("budget", f"{row.machine} is bought, and has no cost to buy it at")
    if miss := outside(spent := design_costs.flow(ledger)["machines"], None, plant.settings.design.budget):
        yield Violation("budget", f"the design buys machines for {spent:g}; {miss} by design.budget")


def cell_limits(ledger: Ledger) -> Iterator[Violation]:
    plant, cells = ledger.plant, _cells(ledger)
    if miss := outside(len(cells), None, plant.settings.design.max_cells):
        yield Violation("cell count", f"the plan has {len(cells)} cells; {miss}")
    places = flow_limits.cell_places(plant)
    for cell, stations in cells.items():
        if miss := outside(size := ledger.copies_in(stations), *flow_limits.cell_size(plant, cell)):
            yield Violation("cell size", f"cell {cell} has {size} machines; {miss}")
        if places and cell not in places:
            yield Violation("locations", f"cell '{cell}' is not one of {', '.join(places)}")


def every_step_placed(ledger: Ledger) -> Iterator[Violation]:
    """Components too, which no row of the demand names."""
    for period, route in dict.fromkeys((volume.period, volume.route) for volume in volumes(ledger.plant)):
        for number in range(1, len(route.steps) + 1):
            if (period, route.part, route.name, number) not in ledger.step_cells:
                what = f"step {number} of {route.part} route {route.name}"
                yield Violation("placement", f"{what} has no cell in period {period}")


def station_loads(ledger: Ledger) -> Iterator[Violation]:
    plant, loads = ledger.plant, defaultdict[tuple[str, str], float](float)
    for _, stops in design_costs.ways(ledger):
        for machine, cell, work in stops:
            loads[machine, cell] += work
    _, whole = usual_machines(plant, streams(plant))
    max_load = plant.settings.design.max_load
    for (machine, cell), work in loads.items():
        each, copies = horizon_capacity(plant, machine), ledger.counts.get((1, machine, cell), 0)
        room = copies * flow_limits.copy_room(max_load, each, plant.machines[machine].count, whole[machine])
        if exceeds(work, room) and not plant.stands_apart(machine):
            what = f"{machine} in cell {cell} has {work:g} of work"
            yield Violation("station load", f"{what}; design.max_load of {max_load:g} allows {room:g}")


RULES = (all_copies_placed, within_budget, cell_limits, every_step_placed, station_loads)
