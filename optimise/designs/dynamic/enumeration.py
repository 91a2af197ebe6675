"""Every layout of a small plant at once, by dynamic programming over the periods."""

import math

import numpy as np
from numpy.typing import NDArray

from cellwright.optimise.designs.dynamic.site import Layout, Site

Costs = NDArray[np.float64]
Shortlist = list[dict[tuple[int, ...], float]]
"""For each period, the arrangements to choose from and the cost of their trips."""

MOST_STATES = 5_000_000
"""Arrangements times periods. It takes a few seconds and a few hundred MB."""
STATES_A_SECOND = 300_000
"""Of the time limit, which leaves most of it to the operators and the proof."""


def is_small(site: Site) -> bool:
    most = min(MOST_STATES, STATES_A_SECOND * site.plant.settings.time_limit)
    # Counting the machines at many locations takes as much memory as more periods would.
    layers = max(len(site.periods), len(site.locations) // 8)
    return bool(len(site.locations) ** len(site.machines) * layers <= most)


class Enumeration:
    """An arrangement is a number whose digits are the machines' locations. Operators play no part."""

    def __init__(self, site: Site) -> None:
        self.site, base = site, len(site.locations)
        numbers = np.arange(base ** len(site.machines))
        sizes = np.zeros((base, len(numbers)), np.int16)
        for machine in site.machines:
            sizes[numbers // base**machine % base, numbers] += 1
        fewest, most = np.array(site.fewest)[:, None], np.array(site.most)[:, None]
        fitting = ((sizes == 0) | ((fewest <= sizes) & (sizes <= most))).all(axis=0)
        self.allowed = numbers[fitting & ((sizes > 0).sum(axis=0) == site.cells)]
        self.digits = np.stack([(self.allowed // base**m % base).astype(np.int16) for m in site.machines])
        self.trips = [self._trip_costs(t) for t in site.periods]
        self.so_far = self._cumulated(self.trips)
        self.least = float(self.so_far[-1].min(initial=math.inf))
        """The cost of the cheapest layout; infinite if there is none."""

    def _trip_costs(self, t: int) -> Costs:
        fare, costs = np.array(self.site.fare), np.zeros(len(self.allowed))
        for (i, j), count in self.site.trips[t].items():
            costs += count * fare[self.digits[i], self.digits[j]]
        return costs

    def _cumulated(self, trips: list[Costs]) -> list[Costs]:
        """The least cost of all periods up to each, by the arrangement in which they end."""
        base, totals = len(self.site.locations), trips[:1]
        for costs in trips[1:]:
            reached = np.full(base ** len(self.site.machines), math.inf)
            reached[self.allowed] = totals[-1]
            # Relocation is paid machine by machine, so the minimum can be taken digit by digit.
            for machine, price in enumerate(self.site.relocation):
                view = reached.reshape(-1, base, base**machine)
                np.minimum(view, view.min(axis=1, keepdims=True) + price, out=view)
            totals.append(reached[self.allowed] + costs)
        return totals

    def cheapest(self) -> Layout:
        picks = [int(self.so_far[-1].argmin())]
        for totals in reversed(self.so_far[:-1]):
            machines = zip(self.site.relocation, self.digits, strict=True)
            moving = sum(price * (at != at[picks[-1]]) for price, at in machines)
            picks.append(int((totals + moving).argmin()))
        return tuple(tuple(self.digits[:, pick].tolist()) for pick in reversed(picks))

    def shortlist(self, ceiling: float, longest: int) -> Shortlist | None:
        """The arrangements that are part of any layout within the ceiling, unless there are too many."""
        to_come = reversed(self._cumulated(self.trips[::-1]))
        kept = [
            np.flatnonzero(before + after - trips <= ceiling + 1e-6 * (1 + abs(ceiling)))
            for before, after, trips in zip(self.so_far, to_come, self.trips, strict=True)
        ]
        if sum(map(len, kept)) > longest:
            return None
        return [
            {tuple(self.digits[:, pick].tolist()): float(trips[pick]) for pick in picks}
            for picks, trips in zip(kept, self.trips, strict=True)
        ]
