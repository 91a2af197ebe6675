"""CONWIP: a limit on the lots that are on the floor."""

from heapq import heappop, heappush

from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.shop_floor import Feature, ShopFloor


class Conwip(Feature):
    def __init__(self, floor: ShopFloor, limit: int) -> None:
        self.floor, self.cards = floor, limit
        self.backlog: list[tuple[float, bool, int]] = []
        floor.hooks.before_entry.append(self._holds_back)
        floor.hooks.on_finish.append(self._return_card)

    def _holds_back(self, number: int, _now: float) -> bool:
        lots = self.floor.lots
        if self.cards > 0 or number < self.floor.blueprint.lots_in_progress:
            self.cards -= 1
            return False
        # A make-up lot goes ahead of the planned ones.
        heappush(self.backlog, (lots.priority[number], number < lots.planned, number))
        return True

    def _return_card(self, _lot: Lot, now: float) -> None:
        self.cards += 1
        if self.backlog and self.cards > 0:
            self.floor.release(heappop(self.backlog)[-1], now)
