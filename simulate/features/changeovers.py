"""Changeovers: time on top of a step's setup when a machine goes from one family of parts to another."""

from functools import cache

from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.machine import Machine, Work
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.core.station import own_setup
from cellwright.simulate.routes import NOTHING, Operation


class Changeovers(Feature):
    def __init__(self, floor: ShopFloor) -> None:
        self.plant, self.families = floor.blueprint.plant, floor.blueprint.families
        self.time = cache(self._look_up)
        named = {row.machine for row in self.plant.scenario.changeovers}
        for station in floor.stations:
            if None in named or station.place.machine in named:
                station.machine_hooks.before_start.append(self._add)
                station.setup_time, station.unfitness = self._setup_time, self._unfitness

    def _look_up(self, machine: str, before: int, after: int) -> float:
        return self.plant.changeover(
            machine, self.families[before] if before >= 0 else None, self.families[after]
        )

    def _add(self, machine: Machine, lot: Lot, work: Work) -> None:
        work.setup += self.time(machine.place.machine, machine.last.family, lot.operation.family)

    def _setup_time(self, machine: Machine, operation: Operation) -> float:
        changeover = self.time(machine.place.machine, machine.last.family, operation.family)
        return own_setup(machine, operation) + changeover

    def _unfitness(self, machine: Machine, operation: Operation) -> tuple[float, float]:
        """Of equals, the copy that has gone longest without a lot is changed over. The others keep theirs."""
        time = self._setup_time(machine, operation)
        return time, (-1.0 if machine.last is NOTHING else machine.started) if time else 0.0
