"""Time after a step that needs no machine, such as cooling or curing. It runs day and night."""

from collections.abc import Iterator

from cellwright.simulate.core.clock import Process
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.machine import Machine
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.records import ROUTING_WAIT


class Waits(Feature):
    def __init__(self, floor: ShopFloor) -> None:
        self.floor = floor
        cv = floor.blueprint.settings.wait_cv
        self.factors = [floor.streams.factors(part, 0, "wait", cv) for part in floor.blueprint.parts]
        self.resting: dict[Lot, None] = {}
        floor.hooks.on_leaving.append(self._takes)

    def _takes(self, lot: Lot, _machine: Machine, _now: float) -> bool:
        if not (lot.operation.wait and lot.units):
            return False
        self.resting[lot] = None
        self.floor.clock.process(self._rest(lot))
        return True

    def _rest(self, lot: Lot) -> Process:
        floor = self.floor
        yield floor.clock.timeout(lot.operation.wait * next(self.factors[lot.operation.part]))
        del self.resting[lot]
        floor.log.note_wait(lot, ROUTING_WAIT, floor.clock.now)
        floor.advance(lot, floor.clock.now)

    def is_pending(self, before: float) -> bool:
        return bool(self.resting)

    def waiting(self) -> Iterator[tuple[Lot, int]]:
        return ((lot, ROUTING_WAIT) for lot in self.resting)
