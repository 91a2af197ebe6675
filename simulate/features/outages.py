"""The losses that a scenario names: a machine, a tool or a worker, for a time."""

from collections.abc import Callable

from cellwright.scenarios.schema.tables import Outage
from cellwright.simulate.core.clock import Process
from cellwright.simulate.core.machine import Machine
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.records import DOWN

Loss = Callable[[str, bool], None]
"""Told a name, and whether it is lost or back."""


class Outages(Feature):
    def __init__(self, floor: ShopFloor, lose_tool: Loss | None, lose_worker: Loss | None) -> None:
        self.floor, self.lose_tool, self.lose_worker = floor, lose_tool, lose_worker
        self.in_force = 0
        for outage in floor.blueprint.plant.scenario.outages:
            floor.clock.process(self._suffer(outage))

    def is_pending(self, before: float) -> bool:
        return self.in_force > 0

    def _suffer(self, outage: Outage) -> Process:
        start = self.floor.blueprint.plant.time_of(outage.start)
        yield self.floor.clock.until(start)
        machines = [
            machine
            for station in self.floor.stations
            if station.place.machine == outage.machine and outage.cell in (None, station.cell)
            for machine in station.machines[: outage.copies]
        ]
        self._set_lost(outage, machines, True)
        yield self.floor.clock.until(start + outage.duration)
        self._set_lost(outage, machines, False)

    def _set_lost(self, outage: Outage, machines: list[Machine], lost: bool) -> None:
        self.in_force += 1 if lost else -1
        for machine in machines:
            station = self.floor.stations[machine.station]
            (station.stop if lost else station.restart)(machine, DOWN)
        if outage.tool and self.lose_tool:
            self.lose_tool(outage.tool, lost)
        if outage.worker and self.lose_worker:
            self.lose_worker(outage.worker, lost)
