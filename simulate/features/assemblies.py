"""Assemblies: a lot enters the floor once its components are in stock."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from typing import NamedTuple

from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.lots import UNIT_TOLERANCE
from cellwright.simulate.records import Shortage, Stuck


class Claim(NamedTuple):
    """Of a released lot on one component. The first in this order is served first."""

    priority: float
    due: float
    lot: int
    units: float


@dataclass
class Store:
    """Of one component."""

    received: float
    """Towards the planned needs, with the initial stock and what went to the demand."""
    on_hand: float
    unplanned: float = 0.0
    """What make-up lots have claimed. The next units to come are for them."""
    claims: list[Claim] = field(default_factory=list)


class Assemblies(Feature):
    def __init__(self, floor: ShopFloor) -> None:
        self.floor, self.blueprint = floor, floor.blueprint
        initial, sold = self.blueprint.initial_stock, self.blueprint.stock.tolist()
        self.stores = {
            part: Store(initial[part], initial[part] - sold[part])
            for own in self.blueprint.components.values()
            for part in own
        }
        self.lacking: dict[int, int] = {}
        """Lot -> how many of its components it has yet to get."""
        floor.hooks.before_entry.append(self._lacks_kit)
        floor.hooks.on_finish.append(self._store)

    def _lacks_kit(self, number: int, now: float) -> bool:
        lots = self.floor.lots
        components = self.blueprint.components.get(lots.columns["part"][number])
        if not components or number < self.blueprint.lots_in_progress:
            return False
        if number not in self.lacking:
            self.lacking[number] = len(components)
            for part, each in components.items():
                claim = Claim(lots.priority[number], lots.due_time[number], number, each * lots.units[number])
                store = self.stores[part]
                store.unplanned += claim.units if number >= lots.planned else 0.0
                heappush(store.claims, claim)
                # The stock did not cover the first of the earlier claims.
                if store.claims[0] is claim and self._take(store):
                    self.lacking[number] -= 1
        return self.lacking[number] > 0

    def _take(self, store: Store) -> Claim | None:
        if not store.claims or store.claims[0].units > store.on_hand + UNIT_TOLERANCE:
            return None
        store.on_hand -= store.claims[0].units
        return heappop(store.claims)

    def _store(self, lot: Lot, now: float) -> None:
        part, floor = lot.operation.part, self.floor
        if not (store := self.stores.get(part)):
            return
        needs, before = self.blueprint.needs[part], store.received
        unplanned = min(store.unplanned, lot.units)
        store.unplanned -= unplanned
        store.received += lot.units - unplanned
        kept = lot.units - (needs.sold_of(store.received) - needs.sold_of(before))
        floor.lots.kept[lot.number] = kept
        store.on_hand += kept
        while claim := self._take(store):
            floor.log.shortages.append(
                Shortage(claim.lot, part, lot.number, floor.lots.released[claim.lot], now)
            )
            self.lacking[claim.lot] -= 1
            if not self.lacking[claim.lot]:
                floor.clock.expect_more()
                floor.release(claim.lot, now)

    def close(self) -> Iterator[Stuck]:
        floor, missing = self.floor, dict[int, list[str]]()
        for part, store in sorted(self.stores.items()):
            for claim in store.claims:
                start = floor.lots.released[claim.lot]
                floor.log.shortages.append(Shortage(claim.lot, part, -1, start, floor.clock.now))
                missing.setdefault(claim.lot, []).append(self.blueprint.parts[part])
        units: Counter[tuple[int, str]] = Counter()
        for lot, names in missing.items():
            first = self.blueprint.paths[floor.lots.path[lot]].operations[0]
            units[first.station, ", ".join(names)] += floor.lots.units[lot]
        return (Stuck(station, "components", names, count) for (station, names), count in units.items())
