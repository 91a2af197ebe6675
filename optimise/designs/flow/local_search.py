"""The moves of the flow search: reroute a stream, move or buy a copy, or exchange two cells' places."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeVar

from cellwright.optimise.designs.flow.state import NOWHERE, State

T = TypeVar("T")

EVICTIONS = 3
USERS_A_MOVE = 4
"""Moving a copy reroutes all who use it, so the more streams a station has, the more rarely it is tried."""


class FlowSearch(State):
    def step(self, allowance: float) -> None:
        before = self.energy
        self.propose()
        if self.energy > before + allowance:
            self.undo()
        self.commit()

    def propose(self) -> None:
        shop, draw = self.shop, self.rng.random()
        users = len(shop.steps) / max(1, self.opened)
        share = 0.5 * min(1.0, USERS_A_MOVE / max(users, 1e-9))
        if draw > share and shop.steps:
            self.push(self._troubled(), self.penalty * self.rng.random() ** 4)
        elif draw < 0.1 * share and not shop.uniform:
            self.exchange(self.pick(shop.cells), self.pick(shop.cells))
        elif shop.movable:
            self.shift(*self._wish())

    def pick(self, choices: Sequence[T]) -> T:
        return choices[self.below(len(choices))]

    def _troubled(self) -> int:
        """A stream, by preference one that changes cell or meets an overload."""
        for _ in range(8):
            j = self.below(len(self.paths))
            if self.fares[j] or (self.faults and any(self.excess[m][c] for m, c in self.paths[j])):
                break
        return j

    def push(self, j: int, penalty: float, home: int = NOWHERE) -> None:
        """Reroute a stream with little regard for the loads, and let others make way."""
        self.reroute(j, penalty, home)
        for m, c in self.paths[j]:
            self._relieve(m, c, EVICTIONS, j)

    def _relieve(self, m: int, c: int, tries: int, but: int = -1) -> None:
        for _ in range(tries):
            if not (self.excess[m][c] and self.users[m][c]):
                return
            # One that changes cell anyway has least to lose.
            other = max(self.pick(self.users[m][c]), self.pick(self.users[m][c]), key=self._ease)
            if other != but:
                self.reroute(other, self.penalty)

    def _ease(self, j: int) -> float:
        return (0.1 + bool(self.fares[j])) / max(1, self.shop.trips[j])

    def _wish(self) -> tuple[int, int]:
        """A machine and a cell for it: mostly the cell of a step next to one of its own."""
        shop = self.shop
        if shop.steps and self.rng.random() < 0.8:
            path = self.paths[self._troubled()]
            legs = [(a, b) for a, b in pairwise(path) if a[1] != b[1]]
            (m, _), (_, c) = self.pick(legs)[:: self.pick((1, -1))] if legs else (self.pick(path),) * 2
            if m not in shop.fixed and c in shop.cells:
                return m, c
        return self.pick(shop.movable), self.pick(shop.cells)

    def shift(self, m: int, to: int) -> None:
        """Bring a copy, or a whole station, to a cell. If that overfills it, others leave."""
        shop, draw = self.shop, self.rng.random()
        sources = [c for c in self.stands[m] if c != to]
        if shop.budget and draw < 0.3:
            self._trade(m, to)
        elif sources:
            origin = min(self.pick(sources), self.pick(sources), key=lambda c: self._missed(m, c))
            for _ in range(self.copies[m][origin] if draw > 0.7 or m in shop.together else 1):
                self.move(m, origin, to)
            self._make_room(to, origin, m)
        self._settle()

    def _trade(self, m: int, to: int) -> None:
        """Buy a copy, give one back, or both."""
        shop = self.shop
        bought = [other for other in shop.movable if sum(self.copies[other]) > shop.owned[other]]
        if bought and (self.rng.random() < 0.5 or self.spent + shop.prices[m] > shop.budget):
            sold = self.pick(bought)
            self.move(sold, self.pick(self.stands[sold]), NOWHERE)
            if self.rng.random() < 0.5:
                return
        if shop.prices[m] and self.spent + shop.prices[m] <= shop.budget * (1 + 1e-9):
            self.move(m, NOWHERE, to)
            self._make_room(to, self.pick(shop.cells), m)

    def _missed(self, m: int, c: int) -> float:
        """The work that would have to leave the station with one of its copies."""
        return self.room[m] - self.spare[m][c]

    def _make_room(self, cell: int, vacated: int, keep: int) -> None:
        shop = self.shop
        while len(self.members[cell]) > shop.most[cell]:
            if not (others := [m for m in self.members[cell] if m != keep]):
                return
            m = min(self.pick(others), self.pick(others), key=lambda m: self._missed(m, cell))
            elsewhere = self.pick(self.stands[m] if self.rng.random() < 0.5 else shop.cells)
            fits = len(self.members[elsewhere]) < shop.most[elsewhere]
            to = elsewhere if fits else vacated
            if to == cell:
                return
            for _ in range(self.copies[m][cell] if m in shop.together or self.rng.random() < 0.2 else 1):
                self.move(m, cell, to)

    def _settle(self) -> None:
        """Reroute those who lost their room at a station, and those whom a new copy may spare a trip."""
        moved = list(dict.fromkeys(self._moved))
        lost = {j for m, c, _ in moved if c != NOWHERE and not self.copies[m][c] for j in self.users[m][c]}
        drawn = {
            j
            for m, _, to in moved
            for j in self.visitors[m]
            if self.fares[j] and any(c == to for _, c in self.paths[j])
        }
        streams = sorted(lost | drawn, key=lambda j: -self.shop.trips[j] * (1 + self.rng.random()))
        for j in streams:
            self.lay(j, ())
        for j in streams:
            self.reroute(j, self.penalty)
        for m in dict.fromkeys(m for m, _, _ in moved):
            for c in self.stands[m]:
                self._relieve(m, c, 2 * len(self.users[m][c]))

    def exchange(self, a: int, b: int) -> None:
        other = {a: b, b: a}
        streams = sorted({j for c in other for m in self.members[c] for j in self.users[m][c]})
        leaving = [(m, c) for c in other for m in self.members[c]]
        for m, c in leaving:
            self.move(m, c, other[c])
        for j in streams:
            self.lay(j, tuple((m, other.get(c, c)) for m, c in self.paths[j]))
