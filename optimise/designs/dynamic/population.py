"""Many layouts annealed side by side in NumPy, then spliced period by period. Operators play no part."""

from collections import Counter
from collections.abc import Sequence
from random import Random

import numpy as np
from numpy.typing import NDArray

from cellwright.optimise.designs.dynamic.site import Layout, Site
from cellwright.optimise.search.annealing import cooling

Whole = NDArray[np.intp]
Real = NDArray[np.float64]

HOT, COLD = 1.0, 0.2
WIDTH = 3_000
"""Machines over all periods and members. Fewer would leave NumPy waiting on Python."""


class Population:
    """`at` is [member][period][machine]; a row is one period of one member. Cell sizes always hold."""

    def __init__(self, site: Site, trips: Sequence[Counter[tuple[int, int]]], at: Whole, seed: int) -> None:
        self.site, self.at, self.rng = site, at, np.random.default_rng(seed)
        members, periods, machines = at.shape
        self.fare, self.price = np.array(site.fare), np.array(site.relocation)
        self.fewest, self.most = np.array(site.fewest), np.array(site.most)
        self.round_trip = self.fare + self.fare.T - 2 * self.fare[0, 0]
        self.trips = np.zeros((periods, machines, machines))
        for t, counts in enumerate(trips):
            for (i, j), count in counts.items():
                self.trips[t, i, j] = count
        self.links = np.nonzero(self.trips)
        self.rows = np.arange(members * periods)
        self.period = self.rows % periods

    def anneal(self, sweeps: int, seconds: float) -> None:
        machines, locations = len(self.site.machines), len(self.site.locations)
        for temperature in cooling(sweeps, seconds, HOT * self.site.scale, COLD * self.site.scale):
            for _ in range(locations):
                self._exchange_cells(temperature)
            self._tally()
            noise = temperature * self.rng.gumbel(size=(len(self.rows) + machines, machines + locations))
            for k, chosen in enumerate(self.rng.integers(machines, size=(machines, len(self.rows)))):
                self._move_machines(chosen, noise[k : k + len(self.rows)])

    def costs(self, at: Whole) -> Real:
        t, i, j = self.links
        trips = self.fare[at[:, t, i], at[:, t, j]] @ self.trips[t, i, j]
        return np.asarray(trips + (at[:, 1:] != at[:, :-1]).sum(axis=1) @ self.price)

    def _sizes(self, at: Whole) -> Whole:
        """[row][location]"""
        locations = len(self.site.locations)
        keys = at.reshape(len(self.rows), -1) + locations * self.rows[:, None]
        return np.bincount(keys.ravel(), minlength=len(self.rows) * locations).reshape(-1, locations)

    def _exchange_cells(self, temperature: float) -> None:
        """Each member tries two locations' contents the other way round, for a run of periods."""
        members, periods, _ = self.at.shape
        a, b = self.rng.integers(len(self.site.locations), size=(2, members, 1, 1))
        first, last = np.sort(self.rng.integers(periods, size=(2, members, 1, 1)), axis=0)
        during = (first <= np.arange(periods)[:, None]) & (np.arange(periods)[:, None] <= last)
        trial = np.where(during & ((self.at == a) | (self.at == b)), a + b - self.at, self.at)
        sizes = self._sizes(trial)
        fits = (
            ((sizes == 0) | ((self.fewest <= sizes) & (sizes <= self.most))).reshape(members, -1).all(axis=1)
        )
        rise = self.costs(trial) - self.costs(self.at)
        kept = fits & (rise <= self.rng.exponential(temperature, members))
        self.at[kept] = trial[kept]

    def _tally(self) -> None:
        """`pull` is [row][machine][location]: what the machine would cost there, all others staying put."""
        pull = self.trips @ self.fare.T[self.at] + self.trips.transpose(0, 2, 1) @ self.fare[self.at]
        moved = self.price[:, None] * (self.at[..., None] != np.arange(len(self.site.locations)))
        pull[:, 1:] += moved[:, :-1]
        pull[:, :-1] += moved[:, 1:]
        self.pull, self.sizes = pull.reshape(len(self.rows), *pull.shape[2:]), self._sizes(self.at)

    def _move_machines(self, chosen: Whole, noise: Real) -> None:
        """In each row the chosen machine swaps, moves or stays. Gumbel noise makes that a heat-bath draw."""
        rows, machines = self.rows, np.arange(len(self.site.machines))
        at, column = self.at.reshape(len(rows), -1), rows[:, None]
        here = at[rows, chosen]
        going = self.pull[rows, chosen] - self.pull[rows, chosen, here][:, None]
        coming = self.pull[rows, :, here] - self.pull[column, machines, at]
        mutual = self.trips[self.period, chosen] + self.trips[self.period, :, chosen]
        swaps = going[column, at] + coming + mutual * self.round_trip[here[:, None], at]
        swaps[at == here[:, None]] = np.inf
        spare = self.sizes[rows, here] > self.fewest[here]
        going[(self.sizes == 0) | (self.sizes >= self.most) | ~spare[:, None]] = np.inf
        going[rows, here] = 0.0
        pick = (np.hstack((swaps, going)) - noise).argmin(axis=1)
        swapping = pick < len(machines)
        there = np.where(swapping, at[rows, pick % len(machines)], pick - len(machines))
        moving = there != here
        self._put(rows[moving], chosen[moving], there[moving])
        self._put(rows[swapping], pick[swapping], here[swapping])

    def _put(self, rows: Whole, machine: Whole, to: Whole) -> None:
        if not len(rows):
            return
        at, period = self.at.reshape(len(self.rows), -1), self.period[rows]
        was = at[rows, machine]
        at[rows, machine] = to
        self.sizes[rows, was] -= 1
        self.sizes[rows, to] += 1
        trips = np.stack((self.trips[period, :, machine], self.trips[period, machine]), axis=2)
        fares = np.stack((self.fare.T[to] - self.fare.T[was], self.fare[to] - self.fare[was]), axis=1)
        self.pull[rows] += trips @ fares
        for step, exists in ((-1, period > 0), (1, period < len(self.trips) - 1)):
            price, beside = self.price[machine] * exists, (rows + step) % len(self.rows)
            self.pull[beside, machine, was] += price
            self.pull[beside, machine, to] -= price


def search(site: Site, known: Sequence[Layout], sweeps: int, rng: Random, seconds: float) -> Layout | None:
    """The best splice of the known layouts, newly annealed ones, and ones that never relocate."""
    periods, machines = len(site.periods), len(site.machines)
    members = min(64, max(1, WIDTH // (periods * machines)))
    dealt = [row for _ in range(members) if (row := site.dealt(rng))]
    if not dealt:
        return None
    pool = [np.array(known, np.intp).reshape(-1, periods, machines)]
    starts = np.array(dealt)[:, None, :]
    if periods > 1:
        # Where relocation is dear, no single period can leave the others, so they must also move as one.
        still = Population(site, [sum(site.trips, Counter())], starts.copy(), rng.getrandbits(32))
        still.anneal(sweeps // 4, seconds / 6)
        pool.append(still.at.repeat(periods, axis=1))
    free = Population(site, site.trips, starts.repeat(periods, axis=1), rng.getrandbits(32))
    free.anneal(sweeps, seconds * 5 / 6)
    return spliced(site, np.concatenate([*pool, free.at]))


def spliced(site: Site, pool: Whole) -> Layout:
    """The cheapest layout that takes each period from any member of the pool."""
    fare, price = np.array(site.fare), np.array(site.relocation)
    totals, origins = np.zeros(len(pool)), []
    for t, trips in enumerate(site.trips):
        if t:
            ways = totals[:, None] + (pool[:, None, t - 1] != pool[None, :, t]) @ price
            totals = ways.min(axis=0)
            origins.append(ways.argmin(axis=0))
        for (i, j), count in trips.items():
            totals += count * fare[pool[:, t, i], pool[:, t, j]]
    picks = [int(totals.argmin())]
    for origin in reversed(origins):
        picks.append(int(origin[picks[-1]]))
    return tuple(tuple(pool[pick, t].tolist()) for t, pick in enumerate(reversed(picks)))
