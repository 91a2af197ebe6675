"""Assemblies: a lot enters the floor once its components are in stock."""

import math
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
    sold: float
    """Of what it has received."""
    unplanned: float = 0.0
    """What make-up lots have claimed. The next units to come are for them."""
    claims: list[Claim] = field(default_factory=list)
    urgent: dict[int, float] = field(default_factory=dict)
    """By line of the demand, what its assemblies with a priority have yet to take."""
    reserved: dict[int, float] = field(default_factory=dict)
    """What is on hand and was made for those."""


class Assemblies(Feature):
    def __init__(self, floor: ShopFloor) -> None:
        self.floor, self.blueprint = floor, floor.blueprint
        initial, sold = self.blueprint.initial_stock, self.blueprint.stock.tolist()
        self.stores = {
            part: Store(initial[part], initial[part] - sold[part], sold[part])
            for own in self.blueprint.components.values()
            for part in own
        }
        for order in self.blueprint.orders:
            if order.line and order.priority < math.inf and not order.in_progress:
                for part, each in self.blueprint.components.get(order.path.part, {}).items():
                    urgent = self.stores[part].urgent
                    urgent[order.line] = urgent.get(order.line, 0.0) + each * order.units
        numbers = {part: number for number, part in enumerate(self.blueprint.parts)}
        self.lines = {(numbers[line.part], line.line): line for line in self.blueprint.plant.orders}
        self.unsold = {key: line.quantity for key, line in self.lines.items()}
        """By part and line of the demand, what it has yet to get from the lots that are made for it."""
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
        if not store.claims:
            return None
        claim = store.claims[0]
        line = self.floor.lots.columns["line"][claim.lot]
        others = sum(store.reserved.values()) - store.reserved.get(line, 0.0)
        if claim.units > store.on_hand - others + UNIT_TOLERANCE:
            return None
        store.on_hand -= claim.units
        for account in (store.urgent, store.reserved):
            if (left := account.pop(line, 0.0) - claim.units) > UNIT_TOLERANCE:
                account[line] = left
        return heappop(store.claims)

    def _store(self, lot: Lot, now: float) -> None:
        part, floor = lot.operation.part, self.floor
        if not (store := self.stores.get(part)):
            return
        unplanned = min(store.unplanned, lot.units)
        store.unplanned -= unplanned
        store.received += lot.units - unplanned
        kept = lot.units - self._sell(store, lot, lot.units - unplanned)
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

    def _sell(self, store: Store, lot: Lot, units: float) -> float:
        """How many go to the demand. What was made for an order is not taken for another's assembly."""
        part, line = lot.operation.part, self.floor.lots.columns["line"][lot.number]
        needs, reserved = self.blueprint.needs[part], store.reserved.get(line, 0.0)
        own = min(store.urgent.get(line, 0.0) - reserved, units)
        least = min(self.unsold.get((part, line), 0.0), units)
        if least and not self.lines[part, line].priority:
            # Unless other lots have met it already.
            least = max(min(least, needs.sold_until(self.lines[part, line].due) - store.sold), 0.0)
        sold = max(min(needs.sold_of(store.received) - store.sold, units - own), least)
        # In the end the assemblies and the demand each get all that is theirs.
        sold = min(max(sold, store.received - needs.assembled - store.sold), needs.sold - store.sold, units)
        store.sold += (sold := max(sold, 0.0))
        if least:
            self.unsold[part, line] -= least
        if (own := min(own, units - sold)) > 0:
            store.reserved[line] = reserved + own
        return sold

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
