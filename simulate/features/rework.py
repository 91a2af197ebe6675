"""Rework: units that fail a step do it again at once, before their lot moves on."""

from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.machine import Machine, Work
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.records import Reject


def to_redo(floor: ShopFloor, lot: Lot, units: int) -> int:
    """How many of so many units must repeat the lot's step."""
    step = lot.operation
    if not step.rework:
        return 0
    again = floor.streams.count(floor.blueprint.parts[step.part], step.step, "rework", units, step.rework)
    if again:
        floor.log.rework.append(Reject(floor.clock.now, lot.number, step.station, again, step.step))
    return again


class Rework(Feature):
    def __init__(self, floor: ShopFloor) -> None:
        self.floor = floor
        for number in floor.blueprint.stations_with("rework"):
            floor.stations[number].machine_hooks.before_start.append(self._add_passes)

    def _add_passes(self, machine: Machine, lot: Lot, work: Work) -> None:
        step, units = lot.operation, lot.units
        while units := to_redo(self.floor, lot, units):
            factor = next(machine.stream(step.cv))
            work.processing += (step.time * units + step.lot_time) * factor
            work.repeats += units * factor
