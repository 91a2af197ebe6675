"""Working hours: shifts, closures and overtime close and open the machines."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from cellwright.scenarios.schema.calendar import Calendar
from cellwright.simulate.core.clock import Process
from cellwright.simulate.core.machine import Machine
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.core.station import Station
from cellwright.simulate.records import CLOSED, TIME_TOLERANCE


def lasting_changes(calendar: Calendar) -> Iterator[tuple[float, bool]]:
    """Without the slivers that rounding leaves between two windows."""
    for (time, is_open), (until, _) in pairwise(calendar.changes()):
        if until - time > TIME_TOLERANCE * time:
            yield time, is_open


def next_open(calendar: Calendar | None, time: float) -> float:
    """Infinite if it is closed for good."""
    if calendar is None:
        return time
    moment = 10 * TIME_TOLERANCE * max(time, calendar.block)
    opens = calendar.after(time, moment) - moment
    return opens if opens > time + moment else time


class Calendars(Feature):
    def __init__(self, floor: ShopFloor) -> None:
        self.floor, self.clock = floor, floor.clock
        self.instant = set(floor.blueprint.stations_with("is_instant"))
        self.closing: list[Station] = []
        """Those with steps that take no time, at the instant that they close."""
        sharing: dict[Calendar, list[Station]] = defaultdict(list)
        for station in floor.stations:
            if station.place.calendar:
                sharing[station.place.calendar].append(station)
        for calendar, stations in sharing.items():
            self.clock.process(self._keep(calendar, stations))

    def obstacle(self, machine: Machine, before: float) -> int | None:
        opens = next_open(machine.place.calendar, self.clock.now)
        return CLOSED if opens >= before * (1 - TIME_TOLERANCE) else None

    def _keep(self, calendar: Calendar, stations: list[Station]) -> Process:
        was_open = True
        for time, is_open in lasting_changes(calendar):
            yield self.clock.until(time)
            if is_open != was_open:
                for station in stations:
                    for machine in station.machines:
                        (station.restart if is_open else station.stop)(machine, CLOSED)
                    if time and not is_open and station.number in self.instant:
                        self._close_last(station)
            was_open = is_open

    def _close_last(self, station: Station) -> None:
        if not self.closing:
            self.clock.choose_later(self._do_instant_steps)
        self.closing.append(station)

    def _do_instant_steps(self) -> None:
        """Work that ends at closing time is done, and so is what follows it and takes no time."""
        if sum(_start_instant(station, machine) for station in self.closing for machine in station.machines):
            self.clock.choose_later(self._do_instant_steps)
        else:
            self.closing.clear()


def _start_instant(station: Station, machine: Machine) -> bool:
    for lot in station.queue if machine.stops == [CLOSED] and machine.lot is None else ():
        step = lot.operation
        if step.is_instant and not (station.setup_time(machine, step) or station.held.lacking(step)):
            station.queue.remove(lot)
            machine.start(lot, station.clock.now)
            return True
    return False
