"""Transfer batches: within a cell a lot moves on a few units at a time, so that its steps overlap."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.machine import Machine, Work
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.core.station import Station
from cellwright.simulate.records import BATCHING, FOR_WORKER, IN_QUEUE
from cellwright.simulate.routes import Operation


@dataclass
class Split:
    """A lot while it is in batches."""

    last_step: int
    """After this one it is gathered."""
    moving: int = 1
    gathered: list[Lot] = field(default_factory=list)
    followers: dict[Lot, None] = field(default_factory=dict)
    """Batches that wait behind another, and so are in no queue."""
    tails: dict[int, Lot] = field(default_factory=dict)
    """By step, the batch that the next one to arrive gets behind."""
    factors: dict[int, float] = field(default_factory=dict)
    attended: dict[int, float] = field(default_factory=dict)
    """By step, what is left of the lot's attended time."""


class TransferBatches(Feature):
    def __init__(self, floor: ShopFloor, give_up_place: Callable[[Lot], None] | None) -> None:
        self.floor, self.give_up_place = floor, give_up_place
        self.sizes = floor.blueprint.transfer_batches
        self.splits: dict[int, Split] = {}
        for station in floor.stations:
            if station.place.kind == "machine":
                station.machine_hooks.before_start.append(self._take_batch)
                station.hooks.after_step.append(self._gather)
        floor.hooks.on_leaving.append(self._leave)
        floor.hooks.on_the_way.append(self._joins)

    def waiting(self) -> Iterator[tuple[Lot, int]]:
        for split in self.splits.values():
            yield from ((batch, IN_QUEUE) for batch in split.followers)
            yield from ((batch, BATCHING) for batch in split.gathered)

    def _last_step(self, first: Operation) -> int:
        """Batches go on from machine to machine of a cell, up to a step that takes a lot as a whole."""
        stations, step = self.floor.stations, first
        while not step.lot_time and (following := step.next) and not following.lot_time:
            here, there = stations[step.station], stations[following.station]
            if there is here or there.cell != here.cell or there.place.kind != "machine":
                break
            step = following
        return step.step

    def _take_batch(self, _machine: Machine, lot: Lot, work: Work) -> None:
        step = lot.operation
        size = self.sizes.get(step.part, lot.units)
        if lot.whole:
            if lot.units <= size or (last := self._last_step(step)) == step.step:
                return
            lot.whole, self.splits[lot.number] = False, Split(last)
        split = self.splits[lot.number]
        if lot.units > size:
            lot.behind, lot.units = replace(lot, units=lot.units - size), size
            split.followers[lot.behind] = None
            split.moving += 1
        # The batches share the lot's chance and attended time, so that splitting changes neither.
        work.lots = step.step not in split.factors
        work.factor = split.factors.setdefault(step.step, work.factor)
        work.processing = step.time * lot.units * work.factor
        left = split.attended.get(step.step, step.attended)
        work.attended = max(left, min(step.attended, work.setup))
        split.attended[step.step] = left - work.setup - work.processing

    def _gather(self, lot: Lot, now: float) -> None:
        if lot.whole:
            return
        split = self.splits[lot.number]
        at_end = lot.operation.step == split.last_step
        if at_end or not lot.units:
            split.moving -= 1
        if at_end and not split.moving:
            lot.whole, lot.units = True, lot.units + sum(batch.units for batch in split.gathered)
        elif at_end and lot.units:
            split.gathered.append(replace(lot, since=now, behind=None))
            lot.units = 0

    def _leave(self, lot: Lot, machine: Machine, now: float) -> bool:
        if not (split := self.splits.get(lot.number)):
            return False
        self._go_on(split, lot, machine, now)
        if split.moving:
            return not lot.units
        del self.splits[lot.number]
        for batch in split.gathered:
            self.floor.log.note_wait(batch, BATCHING, now)
        if lot.whole or not split.gathered:
            lot.whole = True
            return False
        # The last batch was scrapped on the way, so the others go on without it.
        units = sum(batch.units for batch in split.gathered)
        self.floor.send(replace(split.gathered[0], units=units, whole=True), machine, now)
        return True

    def _go_on(self, split: Split, done: Lot, machine: Machine, now: float) -> None:
        """The machine stays with the lot while more of it is there."""
        following, done.behind = done.behind, None
        if following is None:
            split.tails.pop(done.operation.step, None)
            return
        del split.followers[following]
        station = self.floor.stations[machine.station]
        lacking = station.held.lacking(following.operation)
        if lacking and lacking.wait != FOR_WORKER:
            station.receive(following, now)
        else:
            machine.start(following, now)

    def _joins(self, lot: Lot, _origin: Station | None, _now: float) -> bool:
        """A batch gets behind those of its lot that are at the station, and shares their place."""
        if lot.whole:
            return False
        split, step = self.splits[lot.number], lot.operation.step
        tail, split.tails[step] = split.tails.get(step), lot
        if tail is None:
            return False
        if self.give_up_place:
            self.give_up_place(lot)
        tail.behind = lot
        split.followers[lot] = None
        return True
