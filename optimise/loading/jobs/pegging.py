"""Cuts runs into jobs and gives each the need that it meets, from the assemblies down."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from cellwright.optimise.loading.jobs.needs import Need, Needs, netted, to_start
from cellwright.optimise.loading.jobs.runs import Run
from cellwright.optimise.loading.shop import Shop, StationKey, tidy
from cellwright.scenarios.results.plan import Job, JobStep


class Piece(NamedTuple):
    """Whole units of a run with one station for each step."""

    run: Run
    units: int

    def work(self, shop: Shop) -> Iterator[tuple[int, StationKey, float]]:
        """(index of the step, station, time)"""
        path, lots = self.run.path, -(-self.units // shop.plant.batch(self.run.part))
        for index, (stop, (_, _, unit, lot)) in enumerate(zip(path.stops, path.times, strict=True)):
            for station, share in self.run.stations(index, stop):
                yield index, station, share * (unit * self.units + lot * lots)


def loads_of(shop: Shop, pieces: Iterable[Piece]) -> dict[StationKey, float]:
    loads: dict[StationKey, float] = defaultdict(float)
    for piece in pieces:
        for _, station, time in piece.work(shop):
            loads[station] += time
    return loads


class Pegging:
    """`may_split` is asked before a lot is split so that each order line has lots of its own."""

    def __init__(
        self,
        needs: Needs,
        pieces_for: Callable[[str, list[Need]], list[Piece]],
        may_split: Callable[[Run], bool],
    ) -> None:
        self._needs, self._may_split = needs, may_split
        self.shop, self.plant = needs.shop, needs.plant
        self.jobs: list[Job] = []
        self.steps: list[JobStep] = []
        self.pieces: list[Piece] = []
        self._drawn: dict[str, list[Need]] = defaultdict(list)
        for part in needs.runs.parts:
            gross = sorted([*needs.demanded[part], *self._drawn[part]], key=lambda need: need.urgency)
            left = netted(gross, self.plant.parts[part].initial_stock)
            pieces = sorted(pieces_for(part, list(left)), key=_turn)
            by_start = sorted(left, key=lambda need: need.start_by)
            queue = by_start if by_start != left and _in_time(pieces, by_start) else left
            for piece in pieces:
                self._peg(piece, queue)

    def _peg(self, piece: Piece, needs: list[Need]) -> None:
        run, left, batch = piece.run, piece.units, self.plant.batch(piece.run.part)
        while left:
            need, units = self._first(run, needs), left
            if need:
                wanted = max(to_start(need.quantity, run.path.good), 1)
                units = min(left, math.ceil(wanted / batch) * batch)
                own_lots = self.plant.has_orders and wanted < units and len(needs) > 1
                adds_lot = -(-wanted // batch) - (wanted - left) // batch > -(-left // batch)
                if own_lots and (not adds_lot or self._may_split(run)):
                    units = wanted
            self._add(Piece(run, units), need, self._meet(run, needs, units * run.path.good))
            left -= units

    def _first(self, run: Run, needs: list[Need]) -> Need | None:
        """The most urgent need that the run may serve."""
        if run.wip is not None:
            order = self.plant.scenario.wip[run.wip].order
            return next(
                (need for need in needs if order and need.order == order), needs[0] if needs else None
            )
        return next((need for need in needs if need.release is None or need.start_by <= run.period), None)

    def _meet(self, run: Run, needs: list[Need], good: float) -> list[Need]:
        """Takes from `needs` what the good units meet. An odd fraction goes to any that is left."""
        met = []
        while good > 1e-9 and needs:
            need = self._first(run, needs) or needs[0]
            place = needs.index(need)
            needs[place : place + 1] = netted([need], good + 1e-7)
            met += [need] * (good >= min(need.quantity, 1) - 1e-7)
            good -= need.quantity
        return met

    def _add(self, piece: Piece, need: Need | None, met: list[Need]) -> None:
        plant, run, name = self.plant, piece.run, str(len(self.jobs) + 1)
        stated = plant.scenario.wip[run.wip].order if run.wip is not None else None
        job = Job(
            job=name,
            part=run.part,
            route=run.route.name,
            quantity=piece.units,
            batch=min(plant.batch(run.part), piece.units),
            period=run.period if run.wip is None else 1,
            release=self._release(run, need, met),
            due=need.due if need else max(run.finish * plant.period_length, plant.horizon),
            order=stated or (need and need.order) or None,
            line=need.line.line if need and need.line else None,
            priority=min((each.priority for each in (need, *met) if each and each.priority), default=None),
            in_progress=run.wip is not None,
        )
        self.jobs.append(job)
        self.pieces.append(piece)
        self.steps += _steps(self.shop, name, piece)
        for component, each in plant.components(run.part).items() if run.wip is None else ():
            due = min(self._needs.components_due(run), job.due - self._needs.lead(run))
            start_by = max(self._needs.component_start(run, component), 1)
            drawn = Need(each * piece.units, due, run.period, start_by, job.priority, job.order)
            self._drawn[component].append(drawn)

    def _release(self, run: Run, need: Need | None, met: list[Need]) -> float | None:
        """None leaves it to the release rule, within the run's period."""
        plant, lead = self.plant, self.plant.parts[run.part].lead_time
        if need is None or run.wip is not None:
            return None
        begins = (run.period - 1) * plant.period_length
        stated = [n.release for n in (need, *met) if n.release is not None and n.start_by <= run.period]
        if stated:
            return max(*stated, begins if need.release is None else 0.0)
        if lead is not None and run.period < need.period and need.start_by == run.period:
            return max(need.due - lead, begins)
        hurried = run.spread or (need.line and need.due < run.period * plant.period_length * (1 - 1e-9))
        return begins if hurried or need.period > run.period == need.start_by else None


def _turn(piece: Piece) -> tuple[bool, int, int]:
    return piece.run.wip is None, piece.run.finish, piece.run.period


def _in_time(pieces: list[Piece], needs: list[Need]) -> bool:
    """Whether no need is late when they are served in this order."""
    made = list(accumulate(piece.units * piece.run.path.good for piece in pieces))
    for need, wanted in zip(needs, accumulate(need.quantity for need in needs), strict=True):
        last = bisect_left(made, wanted - 1e-6)
        if last < len(pieces) and pieces[last].run.finish > need.period:
            return False
    return True


def _steps(shop: Shop, job: str, piece: Piece) -> Iterator[JobStep]:
    run = piece.run
    first = len(run.route.steps) - len(run.options) + 1
    for index, (period, machine, cell), time in piece.work(shop):
        yield JobStep(
            job=job, step=first + index, machine=machine, cell=cell, period=period, workload=tidy(time)
        )
