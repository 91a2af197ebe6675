"""With `reroute`, a lot takes whichever of a step's alternative machines is free."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache, partial
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.core.station import Station
from cellwright.simulate.records import Incident
from cellwright.simulate.routes import Operation


class Offer(NamedTuple):
    """A lot that waits for its planned station, as another sees it."""

    rank: Any
    turn: int
    lot: Lot
    planned: Operation
    instead: Operation


class Alternatives(Feature):
    """The planned station comes first. A lot that finds none free waits there, and may be drawn away once."""

    def __init__(self, floor: ShopFloor) -> None:
        self.floor = floor
        self.offers: dict[int, list[Offer]] = defaultdict(list)
        self.on_offer: dict[Lot, tuple[Operation, Station | None]] = {}
        """With the station that each would have to be fetched from."""
        self.heading: dict[Lot, int] = {}
        self.coming: Counter[int] = Counter()
        self.drawing: set[int] = set()
        self.turns = count()
        self.followed_by = cache(lambda step, following: replace(step, next=following))
        floor.hooks.on_entry.append(self._enter)
        floor.hooks.on_diversion.append(self._forget)
        for station in floor.stations:
            station.hooks.after_step.append(self._choose_next)
            station.hooks.on_arrival.append(self._arrive)
            station.hooks.on_idle.append(self._draw_soon)
            station.on_start(self._forget)

    def _is_free(self, step: Operation) -> bool:
        floor, station = self.floor, self.floor.stations[step.station]
        served = not step.attended or (floor.period, step.station) in floor.blueprint.attendants
        return station.spare() > self.coming[step.station] and served and not station.held.lacking(step)

    def _choose(self, lot: Lot, planned: Operation) -> Operation:
        chosen = next(filter(self._is_free, (planned, *planned.alternatives)), planned)
        self._head_for(lot, chosen, planned)
        return chosen

    def _head_for(self, lot: Lot, chosen: Operation, planned: Operation) -> None:
        self.heading[lot] = chosen.station
        self.coming[chosen.station] += 1
        if chosen is not planned:
            self.floor.log.reroutes.append(Incident(self.floor.clock.now, lot.number, planned.station))

    def _enter(self, lot: Lot) -> None:
        if lot.operation.alternatives:
            lot.operation = self._choose(lot, lot.operation)
            self._offer(lot, None)

    def _choose_next(self, lot: Lot, _now: float) -> None:
        step = lot.operation
        if step.next and step.next.alternatives and lot.whole and lot.units and not step.wait:
            lot.operation = self.followed_by(step, self._choose(lot, step.next))

    def _arrive(self, lot: Lot) -> None:
        self._end_trip(lot)
        if lot.whole and lot not in self.on_offer:
            self._offer(lot, self.floor.stations[lot.operation.station])

    def _end_trip(self, lot: Lot) -> None:
        if (station := self.heading.pop(lot, None)) is not None:
            self.coming[station] -= 1

    def _forget(self, lot: Lot, _before: int = 0) -> None:
        self._end_trip(lot)
        self.on_offer.pop(lot, None)

    def _offer(self, lot: Lot, origin: Station | None) -> None:
        planned = lot.operation
        for other in planned.alternatives:
            self.on_offer[lot] = (planned, origin)
            offer = Offer(self.floor.dispatcher.rank(lot), next(self.turns), lot, planned, other)
            heappush(self.offers[other.station], offer)
            self._draw_soon(self.floor.stations[other.station])

    def _draw_soon(self, station: Station) -> None:
        if station.idle and self.offers[station.number] and station.number not in self.drawing:
            self.drawing.add(station.number)
            self.floor.clock.choose_later(partial(self._draw, station))

    def _draw(self, station: Station) -> None:
        floor, offers, passed = self.floor, self.offers[station.number], []
        self.drawing.remove(station.number)
        while offers and station.spare() > self.coming[station.number]:
            offer = heappop(offers)
            lot = offer.lot
            if lot not in self.on_offer or self.on_offer[lot][0] is not offer.planned:
                continue
            if not self._is_free(offer.instead) or self._is_about_to_start(lot):
                passed.append(offer)
                continue
            origin = self.on_offer[lot][1]
            self._forget(lot)
            floor.withdraw(lot, floor.clock.now)
            lot.operation = offer.instead
            self._head_for(lot, offer.instead, offer.planned)
            floor.move(lot, origin, floor.clock.now)
        for offer in passed:
            heappush(offers, offer)

    def _is_about_to_start(self, lot: Lot) -> bool:
        own = self.floor.stations[lot.operation.station]
        return bool(own.idle) and own.spare() >= 0 and not own.held.lacking(lot.operation)
