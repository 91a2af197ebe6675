"""What the designs that follow volumes cost, and the loads that they were sized for."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cellwright.scenarios.checker.ledger import Ledger, StationKey
from cellwright.scenarios.schema.flow_limits import trip_length
from cellwright.scenarios.schema.volumes import Volume, changeover_times, step_work, volumes


class Stop(NamedTuple):
    machine: str
    cell: str
    work: float


Way = tuple[Volume, list[Stop]]


def ways(ledger: Ledger) -> Iterator[Way]:
    """Each volume, with the station that the design gives each of its steps."""
    rows = {(row.period, row.part, row.route, row.step): row for row in ledger.plan.steps}
    for volume in volumes(ledger.plant):
        period, route, stops = volume.period, volume.route, []
        for at, step in enumerate(route.steps):
            if not ledger.plan.splits_machines:
                machine, cell = step.machine, ledger.homes[period, step.machine]
            elif row := rows.get((period, route.part, route.name, at + 1)):
                machine, cell = row.machine, row.cell
            else:
                continue
            stops.append(Stop(machine, cell, step_work(ledger.plant, volume, at, step.on(machine) or step)))
        yield volume, stops


def ways_in_cells(ledger: Ledger) -> list[Way]:
    """Tandem and dynamic designs pass over the machines that stand apart."""
    apart = set(filter(ledger.plant.stands_apart, ledger.plant.machines))
    return [(volume, [stop for stop in stops if stop.machine not in apart]) for volume, stops in ways(ledger)]


def loads_in_cells(ledger: Ledger) -> dict[StationKey, float]:
    loads, found = dict.fromkeys(ledger.counts, 0.0), ways_in_cells(ledger)
    changeover = changeover_times(ledger.plant, [volume for volume, _ in found])
    for volume, stops in found:
        for machine, cell, work in stops:
            loads[volume.period, machine, cell] += work + volume.lots * changeover(machine, volume.route.part)
    return loads


def _distance(ledger: Ledger, stops: list[Stop]) -> float:
    # A cell that is no site has its own violation.
    legs = [(a.cell, b.cell) for a, b in pairwise(stops)]
    return sum(ledger.plant.distance(*leg) for leg in legs if ledger.plant.has_distance(*leg))


def tandem(ledger: Ledger) -> dict[str, float]:
    plant, bought = ledger.plant, (key for keys in ledger.cells[1].values() for key in keys)
    carried = sum(volume.quantity * _distance(ledger, stops) for volume, stops in ways_in_cells(ledger))
    return {
        "machines": sum(plant.machines[key[1]].cost * ledger.counts[key] for key in bought),
        "moves": ledger.settings.design.move_cost * carried,
    }


def dynamic(ledger: Ledger) -> dict[str, float]:
    """Operators aside."""
    design, homes, found = ledger.settings.design, ledger.homes, ways_in_cells(ledger)
    moved = (m for (period, m), cell in homes.items() if homes.get((period - 1, m), cell) != cell)
    within = sum(
        volume.lots
        for volume, stops in found
        for a, b in pairwise(stops)
        if a.cell == b.cell and a.machine != b.machine
    )
    return {
        "intra_moves": design.intra_move_cost * within,
        "inter_moves": design.move_cost * sum(v.lots * _distance(ledger, stops) for v, stops in found),
        "relocation": sum(ledger.plant.machines[machine].relocation_cost for machine in moved),
    }


def flow(ledger: Ledger) -> dict[str, float]:
    plant = ledger.plant
    travel = sum(
        volume.lots * trip_length(plant, a.cell, b.cell)
        for volume, stops in ways(ledger)
        for a, b in pairwise(stops)
    )
    bought = (row for row in ledger.plan.purchases if row.in_design and row.machine in plant.machines)
    return {
        "moves": ledger.settings.design.move_cost * travel,
        "machines": sum(plant.machines[row.machine].cost * row.copies for row in bought if row.machine),
    }
