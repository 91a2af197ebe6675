"""The search of the tandem design: change where machines stand, and let the jobs find their way."""

from collections.abc import Iterable
from operator import add, itemgetter, sub
from random import Random
from statistics import fmean

from cellwright.optimise.designs.tandem.line import Line, Path, Paths, copies_for
from cellwright.optimise.search.annealing import LocalSearch

Change = tuple[int, int, int]
"""(machine, cell, 1 to open a station there or -1 to close it)"""

REMEMBERED = 300_000


class Shortest(dict[tuple[int, ...], tuple[float, Path | None]]):
    """Each step's open cells, as bits -> the length of the shortest one-way path, and that path.

    It knows nothing of capacity, so all jobs share it and a move can be judged by look-ups alone.
    """

    def __init__(self, line: Line, no_way: float) -> None:
        self.line, self.no_way = line, no_way

    def __missing__(self, masks: tuple[int, ...]) -> tuple[float, Path | None]:
        if len(self) > REMEMBERED:
            self.clear()
        # The last mask is a repeat, as an itemgetter of one item gives no tuple.
        tolls = [{cell: 0.0 for cell in self.line.cells if mask >> cell & 1} for mask in masks[:-1]]
        path = self.line.cheapest_path(tolls)
        self[masks] = entry = (self.line.length(path) if path else self.no_way, path)
        return entry


class TandemSearch(LocalSearch[Paths]):
    """Copies always follow from the paths. A fault is a copy too many in a cell."""

    def __init__(self, line: Line, rng: Random) -> None:
        price = fmean(line.prices[m] for job in line.jobs for m in job.machines)
        weight = fmean(job.weight for job in line.jobs)
        legs = [line.distance[a][b] for a in line.cells for b in line.cells if a < b] or [0.0]
        super().__init__(rng, (price * weight * fmean(legs)) ** 0.5 or price or weight * fmean(legs))
        self.line, self.filler = line, min(line.prices)
        # Repacking is slow, and pays as far as copies are bought for capacity rather than presence.
        self.repacking = 0.02 + 0.5 * (1 - sum(map(bool, line.needed)) / sum(line.needed)) ** 2
        self.shortest = Shortest(line, max(legs) + self.scale / (weight or 1.0))
        self.masks_of = [itemgetter(*job.machines, job.machines[0]) for job in line.jobs]
        self.users: list[list[int]] = [[] for _ in line.machines]
        for index, job in enumerate(line.jobs):
            for machine in set(job.machines):
                self.users[machine].append(index)
        self._start_greedily()

    def _start_greedily(self) -> None:
        line = self.line
        self.paths: list[Path] = [() for _ in line.jobs]
        self.loads = [[[0.0 for _ in line.plant.periods] for _ in line.cells] for _ in line.machines]
        self.visits = [[0 for _ in line.cells] for _ in line.machines]
        self.copies = [[0 for _ in line.cells] for _ in line.machines]
        self.masks = [0 for _ in line.machines]
        self.sizes = [0 for _ in line.cells]
        self.cost, self.faults, self.penalty = self.filler * sum(line.fewest), 0, 2 * self.scale
        for job in self.rng.sample(range(len(line.jobs)), len(line.jobs)):
            self._book(job, self._priced_path(job, {}), 1)

    def snapshot(self) -> Paths:
        return tuple(self.paths)

    def step(self, allowance: float) -> None:
        job, chance = self.below(len(self.paths)), self.rng.random()
        if chance < self.repacking:
            self._repack(job, allowance)
        elif chance < self.repacking + 0.5 / (len(self.paths) + 20):
            self._reorder(allowance)
        elif changes := self._proposal(job):
            masks = self.masks.copy()
            if self._estimate(changes, masks) <= allowance:
                self._restation(changes, masks, allowance)

    def _proposal(self, job: int) -> list[Change]:
        """Close the station of one of the job's steps, or take a few steps to another cell."""
        machines, path, chance = self.line.jobs[job].machines, self.paths[job], self.rng.random
        first = self.below(len(path))
        if chance() < 0.15:
            return [(machines[first], path[first], -1)]
        cell = path[self.below(len(path))]
        if cell == path[first]:
            cell = self.below(len(self.sizes))
        changes, room = [], self.line.most[cell] - self.sizes[cell]
        for step in range(first, first + 1 if chance() < 0.8 else len(path)):
            machine = machines[step]
            if not self.masks[machine] >> cell & 1 and machine not in machines[first:step]:
                changes.append((machine, cell, 1))
                room -= 1
                if chance() < 0.6:
                    changes.append((machine, path[step], -1))
        if changes and room < 0:
            changes += self._eviction(cell, path[first])
        return changes

    def _eviction(self, cell: int, vacated: int) -> list[Change]:
        tenants = [machine for machine, row in enumerate(self.copies) if row[cell]]
        if not tenants:
            return []
        machine = tenants[self.below(len(tenants))]
        refuge = vacated if self.rng.random() < 0.5 else self.below(len(self.sizes))
        return [(machine, cell, -1), *([] if self.copies[machine][refuge] else [(machine, refuge, 1)])]

    def _estimate(self, changes: list[Change], masks: list[int]) -> float:
        """The rise in energy if capacity did not count. Applies the changes to the masks."""
        line, shortest, masks_of, rise = self.line, self.shortest, self.masks_of, 0.0
        sizes = self.sizes.copy()
        for machine, cell, sign in changes:
            masks[machine] ^= 1 << cell
            rise += sign * line.prices[machine]
            larger = sizes[cell] + (sign > 0)
            if larger > line.most[cell]:
                rise += sign * self.penalty
            elif larger <= line.fewest[cell]:
                rise -= sign * self.filler
            sizes[cell] += sign
        for job in self._affected(changes):
            get = masks_of[job]
            rise += line.jobs[job].weight * (shortest[get(masks)][0] - shortest[get(self.masks)][0])
        return rise

    def _affected(self, changes: list[Change]) -> Iterable[int]:
        return {job for machine, _, _ in changes for job in self.users[machine]}

    def _restation(self, changes: list[Change], masks: list[int], allowance: float) -> None:
        offers = {(machine, cell): sign for machine, cell, sign in changes}
        wishes = {}
        for job in self._affected(changes):
            machines, path = self.line.jobs[job].machines, self.paths[job]
            length, wish = self.shortest[self.masks_of[job](masks)]
            homeless = any(station in offers for station in zip(machines, path, strict=True))
            if homeless or (wish and wish != path and length <= self.line.length(path)):
                wishes[job] = wish
        self._reroute(wishes, offers, allowance)

    def _reorder(self, allowance: float) -> None:
        """Take a whole cell to another place in the line. Jobs that it would turn upstream find new ways."""
        order = list(self.line.cells)
        order.insert(self.below(len(order)), order.pop(self.below(len(order))))
        masks = [sum(bool(row[old]) << new for new, old in enumerate(order)) for row in self.copies]
        changes = [
            (machine, cell, 1 if new >> cell & 1 else -1)
            for machine, (old, new) in enumerate(zip(self.masks, masks, strict=True))
            for cell in self.line.cells
            if (old ^ new) >> cell & 1
        ]
        if not changes or self._estimate(changes, self.masks.copy()) > allowance:
            return
        wishes = {}
        for job, path in enumerate(self.paths):
            same, (length, best) = tuple(map(order.index, path)), self.shortest[self.masks_of[job](masks)]
            wishes[job] = same if self.line.length(same) <= length else best
        self._reroute(wishes, {(machine, cell): sign for machine, cell, sign in changes}, allowance)

    def _repack(self, job: int, allowance: float) -> None:
        """Send a few jobs that share a machine their cheapest way, capacity considered."""
        users = self.users[self.rng.choice(self.line.jobs[job].machines)]
        jobs = [job, *self.rng.sample(users, min(len(users), self.below(5)))]
        wishes: dict[int, Path | None] = dict.fromkeys(jobs)
        if self.rng.random() < 0.2:
            # Steps are priced one by one, which cannot see that a job's own steps may overfill a station.
            path = list(self.paths[job])
            path[self.below(len(path))] = self.below(len(self.sizes))
            wishes[job] = tuple(sorted(path))
        self._reroute(wishes, {}, allowance)

    def _reroute(
        self, wishes: dict[int, Path | None], offers: dict[tuple[int, int], int], allowance: float
    ) -> None:
        """Give each job its wish if that needs no further copy, and else the cheapest path at full price."""
        ceiling, before = self.energy + allowance, {job: self.paths[job] for job in wishes}
        for job, path in before.items():
            self._book(job, path, -1)
        placed = []
        for job in self.rng.sample(list(wishes), len(wishes)):
            wish = wishes[job]
            self._book(job, wish if wish and self._fits(job, wish) else self._priced_path(job, offers), 1)
            placed.append(job)
            if self.energy > ceiling:
                for moved in placed:
                    self._book(moved, self.paths[moved], -1)
                for moved, path in before.items():
                    self._book(moved, path, 1)
                return

    def _fits(self, job: int, path: Path) -> bool:
        steps = zip(self.line.jobs[job].machines, path, self.line.jobs[job].shares, strict=True)
        return all(
            not self.copies[m][cell] or max(map(add, self.loads[m][cell], shares)) <= self.copies[m][cell]
            for m, cell, shares in steps
        )

    def _priced_path(self, job: int, offers: dict[tuple[int, int], int]) -> Path:
        line, tolls = self.line, []
        for machine, shares in zip(line.jobs[job].machines, line.jobs[job].shares, strict=True):
            toll = {}
            for cell, copies in enumerate(self.copies[machine]):
                extra = copies_for(list(map(add, self.loads[machine][cell], shares))) - copies
                price = line.prices[machine] + (self.penalty if self.sizes[cell] >= line.most[cell] else 0)
                # An offered station is paid for and a closed one is shunned; the noise settles ties.
                offer = 0 if copies else offers.get((machine, cell), 0)
                toll[cell] = (extra - offer) * price + self.rng.random() * 1e-3 * self.scale
            tolls.append(toll)
        return line.cheapest_path(tolls, line.jobs[job].weight) or ()

    def _book(self, index: int, path: Path, sign: int) -> None:
        """Put a job on a path (1) or take it off (-1)."""
        job = self.line.jobs[index]
        self.paths[index] = path
        self.cost += sign * job.weight * self.line.length(path)
        for machine, cell, shares in zip(job.machines, path, job.shares, strict=True):
            loads = list(map(add if sign > 0 else sub, self.loads[machine][cell], shares))
            self.loads[machine][cell] = loads
            self.visits[machine][cell] += sign
            copies = copies_for(loads) if self.visits[machine][cell] else 0
            if copies != self.copies[machine][cell]:
                self._buy(machine, cell, copies)

    def _buy(self, machine: int, cell: int, copies: int) -> None:
        line, extra = self.line, copies - self.copies[machine][cell]
        before, after = self.sizes[cell], self.sizes[cell] + extra
        fillers = max(0, line.fewest[cell] - after) - max(0, line.fewest[cell] - before)
        self.cost += extra * line.prices[machine] + fillers * self.filler
        self.faults += int(max(0, after - line.most[cell]) - max(0, before - line.most[cell]))
        self.copies[machine][cell], self.sizes[cell] = copies, after
        self.masks[machine] = self.masks[machine] & ~(1 << cell) | bool(copies) << cell
