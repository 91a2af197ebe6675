"""The search of a layout together with its operators."""

from random import Random

from cellwright.optimise.designs.dynamic.site import Layout, Site
from cellwright.optimise.operators.local_search import CrewSearch
from cellwright.optimise.operators.workforce import Roster, Workforce
from cellwright.optimise.search.annealing import LocalSearch

Move = dict[int, dict[int, int]]
"""period -> machine -> its new location"""
Link = tuple[int, int, list[list[float]]]
"""(another machine, trips, fares by its location and then this machine's)"""

LAYOUT_SHARE = 0.4


class Placement:
    """A layout under search, with its cost kept current."""

    def __init__(self, site: Site, layout: Layout) -> None:
        self.site, self.cost = site, site.cost(layout)
        self.at = [list(row) for row in layout]
        self.sizes = [[row.count(location) for location in site.locations] for row in layout]
        self.links: list[list[list[Link]]] = [[[] for _ in site.machines] for _ in site.periods]
        onward = [list(column) for column in zip(*site.fare, strict=True)]
        for links, trips in zip(self.links, site.trips, strict=True):
            for (i, j), count in trips.items():
                links[i].append((j, count, onward))
                links[j].append((i, count, site.fare))

    def make(self, move: Move) -> Move:
        """Returns the move that takes it back."""
        return {t: {m: self._put(t, m, to) for m, to in changes.items()} for t, changes in move.items()}

    def fits(self, t: int) -> bool:
        site, sizes = self.site, self.sizes[t]
        return len(sizes) - sizes.count(0) == site.cells and all(
            site.fewest[at] <= size <= site.most[at] for at, size in enumerate(sizes) if size
        )

    def _put(self, t: int, machine: int, to: int) -> int:
        at = self.at[t]
        was, rise = at[machine], 0.0
        for other, trips, fares in self.links[t][machine]:
            fare = fares[at[other]]
            rise += trips * (fare[to] - fare[was])
        for u in (t - 1, t + 1):
            if 0 <= u < len(self.at):
                then = self.at[u][machine]
                rise += self.site.relocation[machine] * ((then == was) - (then == to))
        at[machine] = to
        self.sizes[t][was] -= 1
        self.sizes[t][to] += 1
        self.cost += rise
        return was


class JointSearch(LocalSearch[tuple[Layout, Roster]]):
    """Operators change as ever, and machines move too, since the layout decides who can share them."""

    def __init__(self, site: Site, force: Workforce, layout: Layout, rng: Random) -> None:
        self.placement, self.crews = Placement(site, layout), CrewSearch(force, layout, rng)
        super().__init__(rng, self.crews.scale)
        self.site, self.penalty = site, self.crews.penalty
        self.cost, self.faults = self.placement.cost + self.crews.cost, self.crews.faults

    def snapshot(self) -> tuple[Layout, Roster]:
        return tuple(map(tuple, self.placement.at)), self.crews.snapshot()

    def step(self, allowance: float) -> None:
        self.crews.penalty = self.penalty
        if self.rng.random() < LAYOUT_SHARE:
            self._move_machines(self._proposal(), allowance)
        else:
            self.crews.step(allowance)
        self.cost, self.faults = self.placement.cost + self.crews.cost, self.crews.faults

    def _proposal(self) -> Move:
        """Move a machine, swap two, or swap two whole cells, for a run of periods."""
        site, layout, chance = self.site, self.placement.at, self.rng.random()
        t, machine = self.below(len(layout)), self.below(len(site.machines))
        at, links, span = layout[t], self.placement.links[t][machine], self.span(t, len(layout))
        # A machine mostly wants to be with one that it trades with.
        here, there = at[machine], at[links[self.below(len(links))][0]] if links else at[machine]
        if there == here or self.rng.random() < 0.3:
            there = (here + 1 + self.below(len(site.locations) - 1)) % len(site.locations)
        size = self.placement.sizes[t][there]
        if chance < 0.02 or (not size and chance < 0.2):
            swap = {here: there, there: here}
            return {u: {m: swap[place] for m, place in enumerate(layout[u]) if place in swap} for u in span}
        if not size or (chance < 0.5 and size < site.most[there]):
            return {u: {machine: there} for u in span}
        other = -1
        for _ in range(1 + self.below(size)):
            other = at.index(there, other + 1)
        return {u: {machine: layout[u][other], other: layout[u][machine]} for u in span}

    def _move_machines(self, move: Move, allowance: float) -> None:
        placement, before = self.placement, self.placement.cost
        back = placement.make(move)
        allowance -= placement.cost - before
        # Restaffing is the slow part, so it is tried only where it could pay for the move.
        if allowance > -self.scale - self.penalty * self.faults and all(map(placement.fits, move)):
            for t, changes in move.items():
                self.crews.follow(t, changes)
            if self.crews.decide(allowance):
                return
        placement.make(back)
