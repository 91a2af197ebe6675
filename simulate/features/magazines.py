"""Tools and modules: the magazine of each station, and the crib that holds the spares."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.machine import Machine, Work
from cellwright.simulate.records import Log, Mounting
from cellwright.simulate.routes import Operation, Tools

# Life left that is less than this share of the wear is a rounding error.
LIFE_TOLERANCE = 1e-9


@dataclass(slots=True)
class Pool:
    """Copies of one tool that share their life, and so wear evenly."""

    copies: int = 0
    life: float = 0.0

    def give(self, other: Pool, most: int) -> None:
        if copies := min(most, self.copies):
            share = copies / self.copies
            other.copies += copies
            other.life += self.life * share
            self.copies -= copies
            self.life = self.life * (1 - share) if self.copies else 0.0


@dataclass(slots=True)
class Mounted(Pool):
    """The copies of one tool in one magazine."""

    size: int = 1
    limit: float = math.inf
    in_use: int = 0
    """Operations under way with it."""
    wanted: int = 0
    """Operations of this and earlier periods that have yet to start."""
    wear: float = 0.0
    most_held: int = 0
    arrives: float = 0.0
    """When the copies last fetched are there for the station's other machines."""

    @property
    def usable(self) -> int:
        return self.copies if self.life else 0


class Stock:
    """One tool throughout the plant."""

    def __init__(self, life: float, change_time: float) -> None:
        self.life = life
        self.change_time = change_time
        self.fresh = math.inf
        self.used = Pool()
        self.holders: list[Magazine] = []
        self.lost = 0
        """Outages in force."""


class Crib:
    """`on_offer` is called when a station that went without a tool might now get it."""

    def __init__(self, blueprint: Blueprint, log: Log, on_offer: Callable[[], None]) -> None:
        self.blueprint, self.log, self.on_offer = blueprint, log, on_offer
        wears = blueprint.settings.tool_wear
        self.stocks = {
            name: Stock(tool.life if wears and tool.life else math.inf, tool.change_time)
            for name, tool in blueprint.plant.tools.items()
        }
        self.magazines: dict[int, Magazine] = {}
        self.now: Callable[[], float] | None = None
        """Set for a trace, which then has every mounting."""
        self.sharing = False
        """Any copy that is not cutting may be taken, from a standstill to the end of the period."""

    def magazine(self, station: int) -> Magazine:
        if station not in self.magazines:
            self.magazines[station] = Magazine(self, station)
        return self.magazines[station]

    def renew(self, period: int) -> None:
        """Every copy is as new, and the planned ones are mounted."""
        blueprint, like = self.blueprint, min(period, self.blueprint.periods)
        self.count_use()
        self.sharing = False
        for magazine in self.magazines.values():
            magazine.empty()
        for name, stock in self.stocks.items():
            copies = blueprint.plant.copies(name, like)
            stock.fresh, stock.used = math.inf if copies is None else copies, Pool()
        for station, tool, copies in blueprint.mounts.get(like, ()):
            self.magazine(station).mount_fresh(tool, copies)
        for (station, tool), calls in blueprint.tool_calls.get(period, {}).items():
            self.magazine(station).mounted(tool).wanted += calls
        self.on_offer()

    def count_use(self) -> None:
        """Add the copies that this period's work called for, reckoned as a plan reckons them."""
        used = self.log.tools_used
        for magazine in self.magazines.values():
            for tool, mounted in magazine.contents.items():
                if mounted.most_held:
                    worn = math.ceil(mounted.wear / self.stocks[tool].life - 1e-6)
                    used[tool] = used.get(tool, 0) + max(mounted.most_held, worn)
                    mounted.wear, mounted.most_held = 0.0, 0

    def lenders(self, tool: str, borrower: Magazine) -> list[Magazine]:
        """The other magazines with copies of the tool that they no longer need."""
        return [
            holder
            for holder in self.stocks[tool].holders
            if (mounted := holder.contents[tool]).life
            and (self.sharing or not mounted.wanted)
            and not mounted.in_use
            and holder is not borrower
        ]

    def can_find(self, tool: str, copies: int, borrower: Magazine) -> bool:
        stock = self.stocks[tool]
        missing = copies - stock.fresh - stock.used.copies
        return missing <= 0 or missing <= sum(m.contents[tool].copies for m in self.lenders(tool, borrower))


class Magazine:
    """What a station holds. Its copies pool their slots and limits."""

    def __init__(self, crib: Crib, station: int) -> None:
        self.crib, self.station = crib, station
        self.place = crib.blueprint.stations[station]
        slots = crib.blueprint.plant.machines[self.place.machine].slots
        self.slots = math.inf if slots is None else slots * self.place.count
        self.contents: dict[str, Mounted] = {}
        self.turned_away = False
        """Some lot has had to wait for its tools. From then on `on_free` is told when any come free."""
        self.on_free: Callable[[], None] = lambda: None

    def mounted(self, tool: str) -> Mounted:
        if tool not in self.contents:
            plant, machine = self.crib.blueprint.plant, self.place.machine
            limit = plant.tool_limit(machine, tool)
            most = math.inf if limit is None else limit * self.place.count
            self.contents[tool] = Mounted(size=plant.tool_slots(machine, tool), limit=most)
            self.crib.stocks[tool].holders.append(self)
        return self.contents[tool]

    def can_supply(self, operation: Operation, fetching: bool = True) -> bool:
        """Its tools are mounted, with life left, or else can be fetched."""
        for tool, copies in operation.tools:
            mounted = self.contents.get(tool)
            if mounted is None or not mounted.life or mounted.copies < copies or self.crib.stocks[tool].lost:
                return fetching and self._can_fetch(operation.tools)
        return True

    def _can_fetch(self, tools: Tools) -> bool:
        """The missing copies can be found, and would fit."""
        can = all(self._can_get(*need) for need in tools) and self._can_fit(tools)
        self.turned_away |= not can
        return can

    def _can_get(self, tool: str, copies: int) -> bool:
        mounted = self.mounted(tool)
        if self.crib.stocks[tool].lost or copies > mounted.limit:
            return False
        return self.crib.can_find(tool, copies - mounted.usable, self)

    def _can_fit(self, tools: Tools) -> bool:
        needs = dict(tools)
        return sum(m.size * _kept(m, needs.get(tool, 0)) for tool, m in self.contents.items()) <= self.slots

    def claim(self, machine: Machine, lot: Lot, work: Work) -> None:
        """Start an operation that `can_supply` allows, once its tools are there."""
        for tool, copies in lot.operation.tools:
            mounted = self.contents[tool]
            if mounted.copies < copies or not mounted.life:
                work.tool_change = self._fetch(lot.operation.tools, machine.started)
                break
        for tool, copies in lot.operation.tools:
            mounted = self.contents[tool]
            if mounted.arrives > machine.started + work.tool_change:
                work.tool_change = mounted.arrives - machine.started
            mounted.in_use += 1
            wanted, wear = mounted.wanted - work.lots, copies * work.processing
            mounted.wanted = wanted if wanted > 0 else 0
            mounted.wear += wear
            mounted.life -= wear
            if mounted.life < LIFE_TOLERANCE * mounted.wear:
                mounted.life = 0.0
            if copies > mounted.most_held:
                mounted.most_held = copies

    def release(self, lot: Lot) -> None:
        for tool, _ in lot.operation.tools:
            mounted = self.contents[tool]
            mounted.in_use -= 1
            if (not mounted.wanted or self.crib.sharing) and not mounted.in_use:
                self.crib.on_offer()
        if self.turned_away:
            self.on_free()

    def _fetch(self, tools: Tools, now: float) -> float:
        self._make_room(dict(tools))
        change, fetched = 0.0, self.crib.log.tools_fetched
        for tool, copies in tools:
            mounted, stock = self.contents[tool], self.crib.stocks[tool]
            if (missing := copies - mounted.copies) > 0:
                self.mount_fresh(tool, int(min(missing, stock.fresh)))
                stock.used.give(mounted, copies - mounted.copies)
                for lender in self.crib.lenders(tool, self) if mounted.copies < copies else ():
                    lender.contents[tool].give(mounted, copies - mounted.copies)
                    lender.note(tool)
                self.note(tool)
                change += missing * stock.change_time
                mounted.arrives = now + change
                fetched[tool] = fetched.get(tool, 0) + missing
        return change

    def _make_room(self, needs: dict[str, int]) -> None:
        """Worn copies go first; then, while slots are short, the least wanted go back to the crib."""
        for tool, mounted in self.contents.items():
            if mounted.copies and not mounted.life and (tool in needs or not mounted.in_use):
                mounted.copies = 0
                self.note(tool)
        excess = sum(m.size * max(m.copies, needs.get(t, 0)) for t, m in self.contents.items()) - self.slots
        if excess <= 0:
            return
        for tool, mounted in sorted(self.contents.items(), key=lambda item: (item[1].wanted, item[0])):
            spare = mounted.copies - _kept(mounted, needs.get(tool, 0))
            if excess > 0 and spare > 0 and mounted.size:
                copies = min(spare, math.ceil(excess / mounted.size))
                mounted.give(self.crib.stocks[tool].used, copies)
                excess -= copies * mounted.size
                self.note(tool)
        self.crib.on_offer()

    def mount_fresh(self, tool: str, copies: int) -> None:
        mounted, stock = self.mounted(tool), self.crib.stocks[tool]
        if copies:
            stock.fresh = max(stock.fresh - copies, 0)
            mounted.copies += copies
            mounted.life += copies * stock.life
            self.note(tool)

    def empty(self) -> None:
        for tool, mounted in self.contents.items():
            if mounted.copies:
                mounted.copies, mounted.life, mounted.arrives = 0, 0.0, 0.0
                self.note(tool)

    def note(self, tool: str) -> None:
        if self.crib.now:
            self.crib.log.mountings.append(
                Mounting(self.crib.now(), self.station, tool, self.contents[tool].copies)
            )


def _kept(mounted: Mounted, needed: int) -> int:
    """The fewest copies of a tool that can be left mounted, once an operation has the `needed`."""
    if not mounted.in_use:
        return needed
    return max(mounted.usable, needed) if needed else mounted.copies
