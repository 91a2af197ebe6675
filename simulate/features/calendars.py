"""Working hours: machines close and open."""

from collections import defaultdict

from cellwright.simulate.core.clock import Process
from cellwright.simulate.core.machine import Machine
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.core.station import Station
from cellwright.simulate.records import CLOSED, TIME_TOLERANCE


class Calendars(Feature):
    def __init__(self, floor: ShopFloor) -> None:
        self.floor = floor

    def begin_period(self, period: int) -> None:
        floor, length = self.floor, self.floor.blueprint.period_length
        closings = defaultdict(list)
        for station in floor.stations:
            hours = station.place.hours[floor.period - 1]
            if not hours:
                _set_open(station, False)
            elif hours < length * (1 - TIME_TOLERANCE):
                closings[(period - 1) * length + hours].append(station)
        for station in floor.stations:
            if station.place.hours[floor.period - 1]:
                _set_open(station, True)
        floor.clock.process(self._close(closings))

    def _close(self, closings: dict[float, list[Station]]) -> Process:
        for time, stations in sorted(closings.items()):
            yield self.floor.clock.until(time)
            for station in stations:
                _set_open(station, False)

    def obstacle(self, machine: Machine, before: float) -> int | None:
        return CLOSED if CLOSED in machine.stops else None


def _set_open(station: Station, is_open: bool) -> None:
    for machine in station.machines:
        if is_open and CLOSED in machine.stops:
            station.restart(machine, CLOSED)
        elif not is_open and CLOSED not in machine.stops:
            station.stop(machine, CLOSED)
