"""Where unfinished units stand when the run ends, and what holds them."""

import math
from collections import Counter
from functools import cache
from itertools import chain

from cellwright.scenarios.results.performance import MACHINE_STATES
from cellwright.simulate.core.machine import Machine
from cellwright.simulate.core.shop_floor import ShopFloor
from cellwright.simulate.core.standstill import obstacle
from cellwright.simulate.records import FOR_TOOL, FOR_WORKER, IN_QUEUE, OUTSIDE, WAITS, Stuck
from cellwright.simulate.routes import Operation

IN_LINE = (IN_QUEUE, OUTSIDE, FOR_TOOL, FOR_WORKER)


def close_records(floor: ShopFloor) -> list[Stuck]:
    """Close the records that are still open."""
    kept_out = [row for feature in floor.features for row in feature.close()]
    if floor.all_finished:
        return []

    @cache
    def cause_at(machine: Machine) -> str:
        state = obstacle(floor, machine, math.inf)
        return MACHINE_STATES[machine.state if state is None else state]

    @cache
    def cause_before(operation: Operation) -> tuple[str, str]:
        station = floor.stations[operation.station]
        for prerequisite in station.held.prerequisites:
            if not prerequisite.is_expected(operation, math.inf):
                return MACHINE_STATES[prerequisite.state], prerequisite.names(operation)
        return cause_at(station.machines[0]), ""

    now, log = floor.clock.now, floor.log
    units: Counter[tuple[int, str, str]] = Counter()
    for station in floor.stations:
        for lot, machine, began_with, start in station.in_work():
            station.note_visit(lot, machine, began_with, start)
            units[station.number, cause_at(machine), ""] += lot.units
    holders = chain((station.waiting() for station in floor.stations), (f.waiting() for f in floor.features))
    for lot, kind in chain.from_iterable(holders):
        log.note_wait(lot, kind, now)
        cause = cause_before(lot.operation) if kind in IN_LINE else (WAITS[kind], "")
        units[lot.operation.station, *cause] += lot.units
    return [*(Stuck(*key, count) for key, count in units.items()), *kept_out]
