"""The shop as a dated scenario: shifts, orders with their releases, and routings with their waits."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import fmean
from typing import Any

from cellwright.scenarios.joblog import resources
from cellwright.scenarios.joblog.account import Notes
from cellwright.scenarios.joblog.cut_off import cut_off
from cellwright.scenarios.joblog.orders import Order
from cellwright.scenarios.joblog.paces import Paces
from cellwright.scenarios.joblog.reports import Reports
from cellwright.scenarios.joblog.routings import Routing, find_routings
from cellwright.scenarios.joblog.shifts import SLOT, Shifts
from cellwright.scenarios.joblog.shop import Row, Shop
from cellwright.scenarios.joblog.waits import Waits
from cellwright.scenarios.wording import amount, counted

PROMISED = 0.95
"""Where the log has no due dates, an order is given the lead time that this share of the orders kept."""


class DatedShop(Shop):
    def __init__(self, reports: Reports, first_day: datetime.date, unit: str, notes: Notes) -> None:
        super().__init__(reports, unit, notes)
        self.midnight = datetime.datetime.combine(first_day, datetime.time())
        self.ends = cut_off(self.orders)
        self.routings = find_routings(self.orders, self.ends)
        self.routing_of = {order: routing for routing in self.routings for order in routing.places}
        paces = Paces(self.orders, self.ends)
        self.options = {routing: routing.options(paces) for routing in self.routings}
        self.shifts = Shifts(self.work, first_day, reports.clocked)
        occupied = {machine: [*work, *self.stops.get(machine, ())] for machine, work in self.work.items()}
        self.waits = Waits(self.orders, occupied, self.copies, self.shifts, self.ends, reports.end)
        self._kept = {
            routing: self.waits.kept(
                routing.places, sum(self.waits.after(routing.part, step[0].machine) for step in steps)
            )
            for routing, steps in self.options.items()
        }
        whole = [order for order in self.orders if self.ends.is_whole(order)] or self.orders
        lead_times = sorted(order.closed - order.start for order in whole)
        self.promise = lead_times[math.ceil(PROMISED * len(lead_times)) - 1]

    def date(self, hours: float) -> str:
        return (self.midnight + datetime.timedelta(minutes=math.floor(60 * hours + 1e-6))).isoformat(
            " ", "minutes"
        )

    def wait(self, routing: Routing, machine: str) -> float:
        return round(self._kept[routing] * self.waits.after(routing.part, machine), 2)

    def step_cvs(self) -> Iterator[float | None]:
        return (option.cv for steps in self.options.values() for step in steps for option in step)

    def plant_tables(self) -> dict[str, Any]:
        """All but the orders."""
        simulation = self.chance() | {"wait_cv": (cv := self.waits.cv) and round(cv, 2)}
        machines = (
            self.machine(name) | {"calendar": self.shifts.names[self.shifts.weeks[name]]}
            for name in sorted(self.work)
        )
        return self.people() | {
            "settings": {"time_unit": self.unit, "start": self.date(0)[:10], "simulation": simulation},
            "routings": list(self._routings()),
            "machines": list(machines),
            "shifts": list(self.shifts.rows()),
            "closures": [{"from": self.date(24 * day)[:10]} for day in self.shifts.closed_days],
        }

    def tables(self) -> dict[str, Any]:
        demand: list[Row] = []
        wip: list[Row] = []
        for order in sorted(self.orders, key=lambda order: order.start):
            routing = self.routing_of[order]
            row = {
                "order": order.name,
                "part": order.part,
                "route": routing.name,
                "quantity": whole_units(order),
            }
            due = self._due(order)
            if places := self._at_the_start(order):
                wip += (row | {"step": 10 * (step + 1), "quantity": units} for step, units in places.items())
                demand.append(row | {"due": due})
            else:
                demand.append(row | {"due": due, "release": min(self.date(order.start), f"{due} 23:59")})
        return self.plant_tables() | {"demand": demand, "wip": wip}

    def _due(self, order: Order) -> str:
        if order.due:
            return order.due.isoformat()
        return self.date(max(order.start + self.promise, order.closed))[:10]

    def _at_the_start(self, order: Order) -> dict[int, int]:
        """Step -> the units that stood before it when the log began. Empty if the order entered later."""
        if order not in self.ends.begun_before:
            return {}
        places, units = self.routing_of[order].places[order], whole_units(order)
        visit = min(places, key=places.__getitem__)
        step, done = places[visit], order.operations[visit]
        partly = self.ends.cuts_start(order, done) and 1 <= done.count < units - 1
        if partly and step + 1 < len(self.options[self.routing_of[order]]):
            return {step: round(done.count), step + 1: units - round(done.count)}
        return {step: units} if step else {}

    def _routings(self) -> Iterator[Row]:
        attention = resources.attention(self.reports)
        for routing, steps in self.options.items():
            lot = fmean(order.units for order in routing.places)
            for number, options in enumerate(steps, 1):
                for option in options:
                    minded, run = attention.get(option.machine), option.time * lot + option.lot_time
                    yield {
                        "part": routing.part,
                        "route": routing.name,
                        "step": 10 * number,
                        "machine": option.machine,
                        "time": self.time(option.time),
                        "lot_time": self.time(option.lot_time) or None,
                        "setup": self.time(option.setup),
                        "attended": minded and self.time(option.setup + minded * run),
                        "cv": self.cv(option.cv, run),
                        "scrap": round(option.scrap, 4) or None,
                        "rework": round(option.rework, 4) or None,
                        "wait": self.time(self.wait(routing, option.machine)) or None,
                    }

    def expected_hours(self) -> dict[str, tuple[float, float, float]]:
        return {machine: (total, 1.0, 1.0) for machine, total in self._hours_of(self.orders).items()}

    def _hours_of(self, orders: Iterable[Order]) -> dict[str, float]:
        """By machine, with alternatives used as they were, and a setup when the part or step changes."""
        hours: dict[str, float] = defaultdict(float)
        set_for: dict[str, tuple[str, int]] = {}
        for order in sorted(orders, key=lambda order: order.start):
            waiting = self._at_the_start(order) or {0: whole_units(order)}
            units, steps = float(whole_units(order)), list(enumerate(self.options[self.routing_of[order]]))
            for step, options in reversed(steps[min(waiting) :]):
                shares = [option.units / sum(other.units for other in options) for option in options]
                units -= waiting.get(step + 1, 0)
                units /= 1 - fmean([option.scrap for option in options], shares)
                for option, share in zip(options, shares, strict=True):
                    setup = option.setup * (set_for.get(option.machine) != (order.part, step))
                    hours[option.machine] += share * (option.run(units) + setup)
                    set_for[option.machine] = (order.part, step)
        return hours

    def assumptions(self) -> Iterator[str]:
        yield from self._about_orders()
        hours = len(self.shifts.shop) * SLOT
        if self.reports.clocked:
            own = sum(week != self.shifts.shop for week in self.shifts.weeks.values())
            yield (
                f"Shifts are the {amount(hours)} hours of the week in which work regularly went on"
                + f", or fewer on {counted(own, 'machine')}" * bool(own)
                + f". The shop was closed on {counted(len(self.shifts.closed_days), 'working day')}"
                * bool(self.shifts.closed_days)
                + "."
            )
        else:
            yield "The log has no times of day, so working days have 24 hours. Enter the real shifts."
        if shared := sum(len(step) > 1 for steps in self.options.values() for step in steps):
            yield f"The plan chooses among alternative machines at {counted(shared, 'step')}."
        if waited := fmean(self._waits_of(routing) for routing in self.routing_of.values()):
            yield f"No queue explains {amount(waited, 3)} hours of a mean order's waiting (routings.wait)."
        yield from super().assumptions()

    def _waits_of(self, routing: Routing) -> float:
        return sum(self.wait(routing, step[0].machine) for step in self.options[routing])

    def _about_orders(self) -> Iterator[str]:
        yield "Each order is one lot, on its logged route, released when its first report began."
        if undated := sum(not order.due for order in self.orders):
            yield (
                f"With no due date ({counted(undated, 'order')}), an order is due "
                f"{amount(self.promise / 24, 2)} days after its release, which {PROMISED:.0%} kept, or "
                "when it ended if that is later. For a verdict on delivery, enter the real dates."
            )
        if begun := sum(bool(self._at_the_start(order)) for order in self.ends.begun_before):
            yield f"Work in progress at the start: {counted(begun, 'order')} first seen in mid-route."
        if unfinished := [order for order in self.orders if order in self.ends.unfinished]:
            more = sum(self._hours_of(unfinished).values()) - sum(order.hours for order in unfinished)
            yield (
                f"The floor also finishes the {counted(len(unfinished), 'order')} still open at the log's end"
                + f", which adds about {amount(more, 2)} hours of work" * (more >= 1)
                + "."
            )


def whole_units(order: Order) -> int:
    return max(1, round(order.units))
