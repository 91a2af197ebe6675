"""An oven's least load: it waits to fill, but only while more is to come and its lots have the time."""

import math
from collections import Counter
from collections.abc import Callable
from functools import cache, partial

from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.core.standstill import Remedy, Standstill
from cellwright.simulate.features.ovens import Oven, Recipe, recipe_of
from cellwright.simulate.records import TIME_TOLERANCE
from cellwright.simulate.routes import Operation

Rack = tuple[int, Recipe]
# A lot keeps so many times its remaining work in hand, for the queues and the chance that lie ahead.
RESERVE = 2


class MinLoads(Feature):
    """A lot counts as coming to the next oven on its path only, so ovens never wait for each other."""

    def __init__(self, floor: ShopFloor, standstill: Standstill, least: dict[Oven, int]) -> None:
        self.floor, self.standstill, self.least = floor, standstill, least
        self.heading: dict[int, Rack] = {}
        self.coming: Counter[Rack] = Counter()
        self.foreseen = 0
        """The lots that are released by the end of this period."""
        self.filling: dict[Rack, None] = {}
        self.given_up: set[Rack] = set()
        self.reminders: dict[Rack, float] = {}
        self.next_oven = cache(self._next_oven)
        self.latest_start: Callable[[Operation, int, float], float] = cache(self._latest_start)
        for oven in least:
            oven.waits_for_more = partial(self._waits, oven)
        for station in floor.stations:
            station.hooks.after_step.append(self._step_done)
            if isinstance(station, Oven):
                station.hooks.on_arrival.append(lambda lot: self._expect(lot.number, None))
        floor.hooks.on_entry.append(lambda lot: self._expect(lot.number, lot.operation))
        floor.hooks.on_diversion.append(lambda lot, _before: self._expect(lot.number, lot.operation))
        floor.hooks.on_finish.append(lambda lot, _now: self._expect(lot.number, None))
        standstill.remedies.append(Remedy(lambda: bool(self.filling), self._give_up))

    def begin_period(self, period: int) -> None:
        lots, blueprint, end = self.floor.lots, self.floor.blueprint, self.floor.period_end
        while self.foreseen < lots.planned and lots.released[self.foreseen] < end * (1 - TIME_TOLERANCE):
            path = blueprint.paths[lots.path[self.foreseen]]
            # An assembly may be waiting for what is in the oven's queue.
            if path.part not in blueprint.components:
                self._expect(self.foreseen, path.operations[0])
            self.foreseen += 1

    def _next_oven(self, step: Operation | None) -> Rack | None:
        while step and self.floor.stations[step.station].place.kind != "oven":
            step = step.next
        return (step.station, recipe_of(step)) if step else None

    def _step_done(self, lot: Lot, _now: float) -> None:
        if lot.whole:
            self._expect(lot.number, lot.operation.next)

    def _expect(self, number: int, step: Operation | None) -> None:
        before = self.heading.pop(number, None)
        if rack := self.next_oven(step):
            self.heading[number] = rack
            self.coming[rack] += 1
        if before:
            self.coming[before] -= 1
            if not self.coming[before]:
                self.floor.stations[before[0]].wake_soon()

    def _waits(self, oven: Oven, recipe: Recipe) -> bool:
        rack = (oven.number, recipe)
        runs = oven.units[recipe] >= self.least[oven] or not self.coming[rack] or rack in self.given_up
        if runs or not self._has_time(oven, recipe):
            self.given_up.discard(rack)
            self.filling.pop(rack, None)
            return False
        self.filling[rack] = None
        self.standstill.watch()
        return True

    def _has_time(self, oven: Oven, recipe: Recipe) -> bool:
        """If so, the oven looks again when the most urgent lot's time is up."""
        clock, rack = self.floor.clock, (oven.number, recipe)
        starts = (self.latest_start(lot.operation, lot.units, lot.due) for lot in oven.racks[recipe])
        if (latest := min(starts, default=math.inf)) <= clock.now:
            return False
        if self.reminders.get(rack) != latest:
            self.reminders[rack] = latest
            clock.until(latest).callbacks.append(lambda _event: oven.retry())
        return True

    def _latest_start(self, step: Operation, units: int, due: float) -> float:
        station = self.floor.stations[step.station]
        if step.next:
            moves = self.floor.stations[step.next.station].cell != station.cell
            due = self.latest_start(step.next, units, due) - moves * self.floor.blueprint.settings.move_time
        end, work = due - step.wait, RESERVE * (step.setup + step.lot_time + step.time * units)
        return station.place.calendar.before(end, work) if station.place.calendar and end > 0 else end - work

    def _give_up(self) -> None:
        """Nothing else can move, so what is to come may be held up behind the oven itself."""
        self.given_up.update(self.filling)
        for station, _ in self.filling:
            self.floor.stations[station].wake_soon()
        self.filling.clear()
