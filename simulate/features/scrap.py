"""Scrap, and the lots that are started to make up for it."""

import math
from collections import defaultdict
from dataclasses import dataclass

from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.lots import MOST_LOTS, UNIT_TOLERANCE
from cellwright.simulate.netting import Purpose
from cellwright.simulate.records import Reject
from cellwright.simulate.routes import Path


@dataclass(slots=True)
class Account:
    """Of the lots with one purpose."""

    owed: float = 0.0
    """Good units that have yet to finish."""
    alive: int = 0
    """Units that might."""
    expected: float = 0.0


class Scrap(Feature):
    def __init__(self, floor: ShopFloor) -> None:
        self.floor, self.blueprint = floor, floor.blueprint
        targets = self.blueprint.targets
        self.accounts = defaultdict(Account, {purpose: Account(*row) for purpose, row in targets.items()})
        pairs = zip(self.blueprint.initial_stock, self.blueprint.needs, strict=True)
        self.surplus = [max(stock - needs.until(math.inf), 0.0) for stock, needs in pairs]
        """By part, the good units that nothing has a claim on."""
        for number in self.blueprint.stations_with("scrap"):
            floor.stations[number].hooks.after_step.append(self._inspect)
        floor.hooks.on_finish.append(self._settle)

    def _purpose(self, part: int, number: int) -> Purpose:
        lots = self.floor.lots
        return part, lots.due_time[number], lots.columns["line"][number]

    def _inspect(self, lot: Lot, now: float) -> None:
        floor, step = self.floor, lot.operation
        if not step.scrap:
            return
        lost = floor.streams.count(self.blueprint.parts[step.part], step.step, "scrap", lot.units, step.scrap)
        account = self.accounts[self._purpose(step.part, lot.number)]
        account.expected += (lot.units * step.scrap - lost) * (step.next.yield_left if step.next else 1.0)
        if lost:
            lot.units -= lost
            account.alive -= lost
            floor.lots.lost[lot.number] = floor.lots.lost.get(lot.number, 0) + lost
            floor.log.scrap.append(Reject(now, lot.number, step.station, lost, step.step))
            self._make_up(account, self._restart(lot), lot.number, now)

    def _settle(self, lot: Lot, now: float) -> None:
        part = lot.operation.part
        account = self.accounts[self._purpose(part, lot.number)]
        self.surplus[part] += max(lot.units - account.owed, 0.0)
        account.owed = max(account.owed - lot.units, 0.0)
        account.alive -= lot.units
        account.expected -= lot.units
        self._make_up(account, self._restart(lot), lot.number, now)

    def _restart(self, lot: Lot) -> Path:
        path = self.blueprint.paths[self.floor.lots.path[lot.number]]
        return self.blueprint.restarts.get(path, path)

    def _make_up(self, account: Account, path: Path, like: int, now: float) -> None:
        """Once a shortfall is certain: draw on the part's surplus, then start enough for what is expected."""
        drawn = min(self.surplus[path.part], max(account.owed - account.alive, 0.0))
        self.surplus[path.part] -= drawn
        account.owed -= drawn
        if account.owed <= account.alive + UNIT_TOLERANCE:
            return
        good = path.operations[0].yield_left
        short = account.owed - min(account.expected, account.alive)
        batch = self.blueprint.plant.batch(self.blueprint.parts[path.part])
        if short > good * batch * (MOST_LOTS - len(self.floor.lots)):
            self.floor.end(cut_off=True)
            return
        units = math.ceil(short / good - UNIT_TOLERANCE)
        account.alive += units
        account.expected += units * good
        for component, each in self.blueprint.components.get(path.part, {}).items():
            if source := self.blueprint.usual_paths.get(component):
                supply = self.accounts[self._purpose(component, like)]
                supply.owed += each * units
                self._make_up(supply, source, like, now)
        lots = self.floor.lots
        # A component is no part of its assembly's job.
        job = lots.columns["job"][like] if lots.columns["part"][like] == path.part else -1
        self.floor.clock.expect_more()
        for first in range(0, units, batch):
            size, period = min(batch, units - first), self.floor.period
            changes = {"path": path.number, "part": path.part, "units": size, "period": period}
            self.floor.release(lots.add(like, job=job, release=now, **changes), now)
