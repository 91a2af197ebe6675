"""Which finished units go to which demand, and which of them come late."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cellwright.scenarios.schema.order_book import OrderLine
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.lots import UNIT_TOLERANCE
from cellwright.simulate.records import TIME_TOLERANCE, Floats, Ints, LotRecords, Records

FROM_STOCK, NOT_MADE = -1, -2


class Late(NamedTuple):
    """Units of a part that were due in a period and were not there in time."""

    part: str
    period: int
    units: float


class Handovers(NamedTuple):
    """So many units of a lot, or FROM_STOCK or NOT_MADE, go to a line."""

    line: Ints
    lot: Ints
    units: Floats


class OrderBook:
    """The demand as arrays, one entry a line. Plain period demand has a line for each part and period."""

    def __init__(self, blueprint: Blueprint) -> None:
        self.blueprint, plant = blueprint, blueprint.plant
        numbers = {part: number for number, part in enumerate(blueprint.parts)}
        self.lines: tuple[OrderLine, ...] = plant.orders if plant.has_orders else ()
        if self.lines:
            self.part = np.array([numbers[line.part] for line in self.lines])
            self.period = np.array([line.period for line in self.lines])
            self.quantity = np.array([line.quantity for line in self.lines])
            self.due = np.array([line.due for line in self.lines])
        else:
            self.part, before = np.nonzero(blueprint.demand)
            self.period, self.quantity = before + 1, blueprint.demand[self.part, before]
            self.due = blueprint.edges[self.period]
        self.units = float(self.quantity.sum())
        self.deadline = np.where(self.due > 0, self.due * (1 + TIME_TOLERANCE), -np.inf)
        """A line that is overdue at the start is late even if it is in stock."""
        self.order = np.unique([line.order for line in self.lines], return_inverse=True)[1]
        self.orders = int(self.order.max(initial=-1)) + 1
        priority = np.array([line.priority or np.inf for line in self.lines] or self.due)
        self._turn = np.lexsort((priority, self.due, self.part))
        self._pegs = np.array([*self._pegged_lines(), -1])
        """By job; the last is for lots of no job."""

    def deliver(self, records: Records) -> "Delivered":
        lots = records.lots
        supply = np.where(np.isfinite(lots.finished), lots.delivered, lots.units)
        if self._pegs.max() < 0:
            return Delivered(self, records, self._hand_over_in_turn(lots, supply, self.quantity))
        pegged = self._hand_over_pegged(lots, supply)
        wanted = self.quantity - np.bincount(pegged.line, pegged.units, len(self.quantity))
        free: Floats = supply - np.bincount(pegged.lot, pegged.units, len(supply)).astype(float)
        pooled = self._hand_over_in_turn(lots, free, wanted)
        line, lot, units = (np.concatenate(both) for both in zip(pegged, pooled, strict=True))
        return Delivered(self, records, Handovers(line, lot, units))

    def _pegged_lines(self) -> Iterator[int]:
        """For each job, the line that has first call on its units, or -1."""
        places = {line.line: place for place, line in enumerate(self.lines)}
        named = {(row.part, row.order) for row in self.blueprint.plant.scenario.wip if row.order}
        for job in self.blueprint.plan.jobs:
            place = places.get(job.line or 0)
            if place is None or (line := self.lines[place]).part != job.part:
                yield -1
            else:
                is_named = job.in_progress and (job.part, line.order) in named
                yield place if is_named or job.priority or line.priority or line.release else -1

    def _hand_over_pegged(self, lots: LotRecords, supply: Floats) -> Handovers:
        lot = np.flatnonzero(self._pegs[lots.job] >= 0)
        line = self._pegs[lots.job[lot]]
        turn = np.lexsort((lots.finished[lot], line))
        lot, line = lot[turn], line[turn]
        earlier = np.cumsum(supply[lot]) - supply[lot]
        earlier -= earlier[np.searchsorted(line, line)]
        units = np.clip(self.quantity[line] - earlier, 0.0, supply[lot])
        kept = units > 2 * UNIT_TOLERANCE
        return Handovers(line[kept], lot[kept], units[kept])

    def _hand_over_in_turn(self, lots: LotRecords, free: Floats, wanted: Floats) -> Handovers:
        """The stock, and then each finished unit, goes to the part's open line that is due first.

        Each part's supply is cut or filled up to its demand, so both can be laid end to end on one axis.
        """
        stock = self.blueprint.stock
        parts = np.arange(len(stock))
        demand = np.bincount(self.part, wanted, len(parts))
        lot = np.concatenate([parts * 0 + FROM_STOCK, np.arange(len(free)), parts * 0 + NOT_MADE])
        part = np.concatenate([parts, lots.part, parts])
        turn = np.lexsort((np.concatenate([parts * 0.0, lots.finished, parts + np.inf]), part))
        lot, part, units = lot[turn], part[turn], np.concatenate([stock, free, demand])[turn]
        supplied = np.cumsum(units)
        supplied -= (supplied - units)[np.searchsorted(part, parts)][part]
        supplied = np.minimum(supplied, demand[part]) + (np.cumsum(demand) - demand)[part]
        claimed = np.cumsum(wanted[self._turn])
        cuts = np.sort(np.concatenate([supplied, claimed]), kind="stable")
        units = np.diff(cuts, prepend=0.0).astype(float)
        kept = units > 2 * UNIT_TOLERANCE
        middle = cuts[kept] - units[kept] / 2
        line = self._turn[np.searchsorted(claimed[:-1], middle)]
        return Handovers(line, lot[np.searchsorted(supplied[:-1], middle)], units[kept])


@dataclass(frozen=True)
class Delivered:
    """The demand as one replication met it."""

    book: OrderBook
    records: Records
    handovers: Handovers

    @cached_property
    def times(self) -> Floats:
        """Of each handover."""
        return np.append(self.records.lots.finished, [np.inf, 0.0])[self.handovers.lot]

    @cached_property
    def late_by_handover(self) -> Floats:
        line, _, units = self.handovers
        return np.where(self.times > self.book.deadline[line], units, 0.0)

    @cached_property
    def late_by_line(self) -> Floats:
        late = np.bincount(self.handovers.line, self.late_by_handover, len(self.book.due))
        return np.asarray(np.minimum(late.round(7), self.book.quantity))

    @property
    def late_by_lot(self) -> Floats:
        made = self.handovers.lot >= 0
        return np.bincount(
            self.handovers.lot[made], self.late_by_handover[made], len(self.records.lots.part)
        ).astype(float)

    @property
    def on_time(self) -> float:
        late = float(self.late_by_line.sum())
        return max(1 - late / self.book.units, 0.0) if late else 1.0

    def part_on_time(self, part: str) -> float:
        own = self.book.part == self.book.blueprint.parts.index(part)
        return round(max(1 - float(self.late_by_line[own].sum() / self.book.quantity[own].sum()), 0.0), 12)

    @property
    def orders_on_time(self) -> float:
        """An order of several lines is on time if all are."""
        late = len(np.unique(self.book.order[self.late_by_line > 0])) if self.book.lines else 0
        return 1 - late / max(self.book.orders, 1)

    @property
    def late(self) -> list[Late]:
        book, blueprint = self.book, self.book.blueprint
        late = np.zeros(blueprint.demand.shape)
        np.add.at(late, (book.part, book.period - 1), self.late_by_line)
        parts, periods = np.nonzero(late)
        rows = zip(parts.tolist(), periods.tolist(), late[parts, periods].tolist(), strict=True)
        return [Late(blueprint.parts[part], period + 1, units) for part, period, units in rows]

    @cached_property
    def last_lot(self) -> Ints:
        """By line: the lot that completed it."""
        turn = np.lexsort((self.times, self.handovers.line))
        ends = turn[np.diff(self.handovers.line[turn], append=-1) != 0]
        last = np.full(len(self.book.due), FROM_STOCK)
        last[self.handovers.line[ends]] = self.handovers.lot[ends]
        return last

    @property
    def finish(self) -> Floats:
        """By line; infinite if it never is complete."""
        return np.append(self.records.lots.finished, [np.inf, 0.0])[self.last_lot]

    @property
    def release(self) -> Floats:
        """By line, of its first lot; infinite if no lot went to it."""
        line, lot, _ = self.handovers
        first = np.full(len(self.book.due), np.inf)
        np.minimum.at(first, line[lot >= 0], self.records.lots.released[lot[lot >= 0]])
        return first
