"""The searches of the dynamic design: the layout alone, and the layout together with its operators."""

from random import Random
from statistics import fmean

from cellwright.optimise.annealing import Walk
from cellwright.optimise.dynamic.site import Layout, Site
from cellwright.optimise.operators.walk import CrewWalk
from cellwright.optimise.operators.workforce import Roster

Move = dict[int, dict[int, int]]
"""period -> machine -> its new location"""


class LayoutWalk(Walk[Layout]):
    """A fault is a machine too few or too many in a cell; an open cell too few or many counts for more."""

    def __init__(self, site: Site, rng: Random, start: Layout | None = None) -> None:
        trips = [count for period in site.trips for count in period.values()] or [0]
        nearest = [
            min((f for b, f in enumerate(row) if b != a), default=0.0) for a, row in enumerate(site.fare)
        ]
        super().__init__(
            rng, fmean(trips) * abs(fmean(nearest) - site.fare[0][0]) + fmean(site.relocation) / 2
        )
        self.site, self.cell_weight = site, max(site.fewest)
        onward = [list(column) for column in zip(*site.fare, strict=True)]
        self.links: list[list[list[tuple[int, int, list[list[float]]]]]] = [
            [[] for _ in site.machines] for _ in site.periods
        ]
        """[period][machine]: (other machine, trips, fares by the other's location and then its own)."""
        for links, period in zip(self.links, site.trips, strict=True):
            for (i, j), count in period.items():
                links[i].append((j, count, onward))
                links[j].append((i, count, site.fare))
        self.misfit = [
            [max(fewest - size, size - most, 0) if size else 0 for size in range(len(site.machines) + 1)]
            for fewest, most in zip(site.fewest, site.most, strict=True)
        ]
        """[location][size]: its faults."""
        start = start or (self._dealt(),) * len(site.periods)
        self.at = [list(row) for row in start]
        self.sizes = [[row.count(location) for location in site.locations] for row in start]
        self.opened = [len(set(row)) for row in start]
        self.cost, self.penalty = site.cost(start), 4 * self.scale
        self.faults = sum(self.misfit[at][size] for sizes in self.sizes for at, size in enumerate(sizes))
        self.faults += sum(abs(opened - site.cells) * self.cell_weight for opened in self.opened)

    def _dealt(self) -> tuple[int, ...]:
        """The machines dealt at random over the roomiest locations, each to the one in most need."""
        site, at = self.site, [0] * len(self.site.machines)
        roomiest = sorted(site.locations, key=lambda place: (-site.most[place], self.rng.random()))
        sizes = dict.fromkeys(roomiest[: site.cells], 0)
        for machine in self.rng.sample(site.machines, len(at)):
            at[machine] = min(
                sizes, key=lambda p: (sizes[p] >= site.fewest[p], sizes[p] >= site.most[p], sizes[p])
            )
            sizes[at[machine]] += 1
        return tuple(at)

    def snapshot(self) -> Layout:
        return tuple(map(tuple, self.at))

    def step(self, allowance: float) -> None:
        ceiling = self.energy + allowance
        back = self.make(self.proposal())
        if self.energy > ceiling:
            self.make(back)

    def proposal(self) -> Move:
        """Move a machine, swap two, or swap two whole cells, for a run of periods."""
        site, chance = self.site, self.rng.random()
        t, machine = self.below(len(self.at)), self.below(len(site.machines))
        at, links, span = self.at[t], self.links[t][machine], self.span(t, len(self.at))
        # A machine mostly wants to be with one that it trades with.
        here, there = at[machine], at[links[self.below(len(links))][0]] if links else at[machine]
        if there == here or self.rng.random() < 0.3:
            there = (here + 1 + self.below(len(site.locations) - 1)) % len(site.locations)
        if chance < 0.03:
            swap = {here: there, there: here}
            return {u: {m: swap[place] for m, place in enumerate(self.at[u]) if place in swap} for u in span}
        if not self.sizes[t][there] or chance < (0.5 if self.sizes[t][there] < site.most[there] else 0.1):
            return {u: {machine: there} for u in span}
        other = -1
        for _ in range(1 + self.below(self.sizes[t][there])):
            other = at.index(there, other + 1)
        return {u: {machine: self.at[u][other], other: self.at[u][machine]} for u in span}

    def make(self, move: Move) -> Move:
        """Returns the move that takes it back."""
        return {t: {m: self._put(t, m, to) for m, to in changes.items()} for t, changes in move.items()}

    def _put(self, t: int, machine: int, to: int) -> int:
        at = self.at[t]
        was, rise = at[machine], 0.0
        if was == to:
            return was
        for other, trips, fares in self.links[t][machine]:
            fare = fares[at[other]]
            rise += trips * (fare[to] - fare[was])
        for u in (t - 1, t + 1):
            if 0 <= u < len(self.at):
                then = self.at[u][machine]
                rise += self.site.relocation[machine] * ((then == was) - (then == to))
        at[machine] = to
        self.cost += rise
        self._resize(t, was, to)
        return was

    def _resize(self, t: int, was: int, to: int) -> None:
        sizes, left, joined = self.sizes[t], self.misfit[was], self.misfit[to]
        fewer, more = sizes[was] - 1, sizes[to] + 1
        sizes[was], sizes[to] = fewer, more
        self.faults += left[fewer] - left[fewer + 1] + joined[more] - joined[more - 1]
        if opened := (more == 1) - (fewer == 0):
            surplus = self.opened[t] - self.site.cells
            self.opened[t] += opened
            self.faults += (abs(surplus + opened) - abs(surplus)) * self.cell_weight


class JointWalk(Walk[tuple[Layout, Roster]]):
    """Operators change as ever, and machines move too, since a layout decides who can share them."""

    def __init__(self, layout: LayoutWalk, crews: CrewWalk) -> None:
        super().__init__(crews.rng, crews.scale)
        self.layout, self.crews, self.penalty = layout, crews, crews.penalty
        self.cost, self.faults = layout.cost + crews.cost, crews.faults

    def snapshot(self) -> tuple[Layout, Roster]:
        return self.layout.snapshot(), self.crews.snapshot()

    def step(self, allowance: float) -> None:
        self.crews.penalty = self.penalty
        if self.rng.random() < 0.6:
            self.crews.step(allowance)
        else:
            self._move_machines(allowance)
        self.cost, self.faults = self.layout.cost + self.crews.cost, self.crews.faults

    def _move_machines(self, allowance: float) -> None:
        layout, before, move = self.layout, self.layout.cost, self.layout.proposal()
        back = layout.make(move)
        allowance -= layout.cost - before
        # Restaffing is the slow part, so it is tried only where it could pay for the move.
        if not layout.faults and allowance > -2 * self.scale - self.penalty * self.faults:
            for t, changes in move.items():
                self.crews.follow(t, changes)
            if self.crews.decide(allowance):
                return
        layout.make(back)
