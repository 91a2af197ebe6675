"""Tools and modules on the floor: an operation starts only with its own, and wears them."""

from bisect import insort
from collections.abc import Iterable

from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.core.standstill import Remedy, Standstill
from cellwright.simulate.core.station import Station
from cellwright.simulate.features.magazines import Crib, Magazine
from cellwright.simulate.records import FOR_TOOL, WAITING_TOOL, Stuck
from cellwright.simulate.routes import Operation, Tools


class StationTools:
    """The tools of one station, as a prerequisite of its operations."""

    wait, state = FOR_TOOL, WAITING_TOOL

    def __init__(self, station: Station, magazine: Magazine) -> None:
        self.is_met = magazine.can_supply
        station.held.prerequisites.append(self)
        station.machine_hooks.before_start.append(magazine.claim)
        station.machine_hooks.after_work.append(magazine.release)
        magazine.on_free = station.retry

    def need(self, operation: Operation) -> Tools:
        return operation.tools

    def names(self, operation: Operation) -> str:
        return " ".join(tool for tool, _ in operation.tools)

    def is_expected(self, operation: Operation, _before: float) -> bool:
        return self.is_met(operation)


class Tooling(Feature):
    def __init__(self, floor: ShopFloor, standstill: Standstill, traced: bool) -> None:
        self.floor, self.standstill = floor, standstill
        self.crib = Crib(floor.blueprint, floor.log, self._offer)
        if traced:
            self.crib.now = lambda: floor.clock.now
        self.stations = [floor.stations[number] for number in sorted(floor.blueprint.tooled)]
        self.wanting = [station for station in self.stations if station.place.kind == "oven"]
        """Those to which a tool is worth offering: ovens, and any other that has ever held a lot back."""
        for station in self.stations:
            StationTools(station, self.crib.magazine(station.number))
            station.hooks.on_hold.append(self._note_hold)
        standstill.remedies.append(Remedy(self._is_lacking, self._lend))
        floor.hooks.on_diversion.append(self._move_calls)

    def begin_period(self, period: int) -> None:
        self.crib.renew(period)

    def close(self) -> Iterable[Stuck]:
        self.crib.count_use()
        return ()

    def is_mounted(self, operation: Operation) -> bool:
        return not operation.tools or self.crib.magazine(operation.station).can_supply(operation, False)

    def is_out(self, operation: Operation) -> bool:
        return bool(operation.tools) and not self.crib.magazine(operation.station).can_supply(operation)

    def set_lost(self, tool: str, lost: bool) -> None:
        self.crib.stocks[tool].lost += 1 if lost else -1
        if not lost:
            self._offer()

    def _note_hold(self, station: Station) -> None:
        if station not in self.wanting:
            insort(self.wanting, station, key=lambda other: other.number)
        self.standstill.watch()

    def _offer(self) -> None:
        for station in self.wanting:
            station.retry()

    def _is_lacking(self) -> bool:
        return any(station.is_holding() for station in self.wanting)

    def _lend(self) -> None:
        """With nothing under way or to come, the work that a copy is kept for may never reach it."""
        if not self.crib.sharing:
            self.crib.sharing = True
            self._offer()

    def _move_calls(self, lot: Lot, before: int) -> None:
        paths = self.floor.blueprint.paths
        for path, change in ((paths[before], -1), (paths[self.floor.lots.path[lot.number]], +1)):
            for operation in path.operations:
                for tool, _ in operation.tools:
                    mounted = self.crib.magazine(operation.station).mounted(tool)
                    mounted.wanted = max(mounted.wanted + change, 0)
                    if not mounted.wanted:
                        self._offer()
