"""The stations of one replication, and the way of a lot from its release to its finish."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.core.clock import Clock
from cellwright.simulate.core.dispatch import Dispatcher
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.lot_table import LotTable
from cellwright.simulate.core.machine import Machine
from cellwright.simulate.core.station import Station
from cellwright.simulate.lots import Lots
from cellwright.simulate.records import Log, Stuck
from cellwright.simulate.streams import Streams


class Feature:
    """What the floor asks of every feature, now and then. The rest goes through hooks."""

    def begin_period(self, period: int) -> None:
        """Further periods are counted on; `floor.period` stays at the last planned one."""

    def is_pending(self, before: float) -> bool:
        """It has something under way that will set work going, though no machine moves."""
        return False

    def obstacle(self, machine: Machine, before: float) -> int | None:
        """The state in which it will keep the machine from working until then, if it will."""
        return None

    def waiting(self) -> Iterable[tuple[Lot, int]]:
        """The lots that it holds as the run ends, each with what it waits for."""
        return ()

    def close(self) -> Iterable[Stuck]:
        """Close its records. Returns the units that it kept from entering."""
        return ()


@dataclass(slots=True)
class FloorHooks:
    """Where features plug into the way of a lot. One that says yes has taken the lot, and passes it on."""

    before_entry: list[Callable[[int, float], bool]] = field(default_factory=list)
    """Given a lot's number. It passes the lot on by `release`."""
    on_entry: list[Callable[[Lot], None]] = field(default_factory=list)
    on_leaving: list[Callable[[Lot, Machine, float], bool]] = field(default_factory=list)
    """The lot has left its machine. It passes the lot on by `send` or `advance`."""
    on_the_way: list[Callable[[Lot, Station | None, float], bool]] = field(default_factory=list)
    """From a station, or from outside. It passes the lot on by `move` or the station's `receive`."""
    on_withdrawal: list[Callable[[Lot, float], bool]] = field(default_factory=list)
    """A waiting lot is wanted elsewhere. Yes: it had the lot, and has let it go."""
    on_diversion: list[Callable[[Lot, int], None]] = field(default_factory=list)
    """A lot has left the path with that number for another."""
    on_finish: list[Callable[[Lot, float], None]] = field(default_factory=list)


class ShopFloor:
    def __init__(self, blueprint: Blueprint, streams: Streams, lots: Lots) -> None:
        self.blueprint, self.streams = blueprint, streams
        self.clock, self.log, self.hooks = Clock(), Log(), FloorHooks()
        self.dispatcher = Dispatcher(blueprint)
        self.lots = LotTable(blueprint, lots)
        self.stations: list[Station] = []
        self.features: list[Feature] = []
        self.period = 1
        """The planned period whose tools, cells and people are in force."""
        self.period_end = blueprint.period_length
        self.finished = 0
        self.over = self.clock.event()

    @property
    def machines(self) -> list[Machine]:
        return [machine for station in self.stations for machine in station.machines]

    def connect(self) -> None:
        """Once the features are plugged in."""
        hooked = self.hooks.on_leaving or self.hooks.on_the_way
        instant = set(self.blueprint.stations_with("is_instant"))
        for number in self.blueprint.stations_with("stays"):
            self.stations[number].feeds_itself = len(self.stations[number].machines) > 1
        for station in self.stations:
            station.connect(self.send if hooked or station.hooks.after_step else self._send_straight, instant)

    def end(self, cut_off: bool) -> None:
        if not self.over.triggered:
            self.over.succeed(cut_off)

    @property
    def all_finished(self) -> bool:
        return self.finished == len(self.lots)

    def release(self, number: int, now: float) -> None:
        hooks = self.hooks
        for keeps in hooks.before_entry:
            if keeps(number, now):
                return
        lot = self.lots.enter(number, now)
        for hook in hooks.on_entry:
            hook(lot)
        self.move(lot, None, now)

    def _send_straight(self, lot: Lot, _machine: Machine, now: float) -> None:
        """What `send` comes to where nothing lies between the stations."""
        following = lot.operation.next
        if following is None:
            self.finish(lot, now)
        else:
            lot.operation = following
            self.stations[following.station].receive(lot, now)

    def send(self, lot: Lot, machine: Machine, now: float) -> None:
        for takes in self.hooks.on_leaving:
            if takes(lot, machine, now):
                return
        self.advance(lot, now)

    def advance(self, lot: Lot, now: float) -> None:
        """On to the next step, if it has one and any units are left."""
        done = lot.operation
        if done.next is None or not lot.units:
            self.finish(lot, now)
        else:
            lot.operation = done.next
            self.move(lot, self.stations[done.station], now)

    def move(self, lot: Lot, origin: Station | None, now: float) -> None:
        """To the station of its operation."""
        for takes in self.hooks.on_the_way:
            if takes(lot, origin, now):
                return
        self.stations[lot.operation.station].receive(lot, now)

    def withdraw(self, lot: Lot, now: float) -> None:
        """Take a lot out of the line for its operation."""
        if not any(had(lot, now) for had in self.hooks.on_withdrawal):
            self.stations[lot.operation.station].withdraw(lot, now)

    def finish(self, lot: Lot, now: float) -> None:
        self.lots.finished[lot.number] = now
        self.finished += 1
        for hook in self.hooks.on_finish:
            hook(lot, now)
        if now >= self.blueprint.horizon and self.all_finished:
            self.end(cut_off=False)
