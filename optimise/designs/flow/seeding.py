"""A first sharing of the copies, from a simpler problem in which each stream has one home cell.

As in k-means, two steps answer each other: the copies go where they keep most trips at home, and each
stream moves to the cell that serves it best. An iterated search founds cells anew around ill-served streams.
"""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cellwright.optimise.designs.families.problem import Floats, Ints
from cellwright.optimise.designs.flow.instance import Instance

TURNS = 4
TIGHT = 0.5
"""A machine with less spare time than this share of a typical step is hard to split."""


class Seed(NamedTuple):
    loss: float
    homes: Ints
    copies: Ints
    """[machine, cell]"""
    misses: Floats
    """[stream, cell]: the trips that the stream would make if that were its home."""


class Seeding:
    def __init__(self, shop: Instance, random: np.random.Generator) -> None:
        self.shop, self.random = shop, random
        self.cells = np.sort(np.argsort(np.negative(shop.most), kind="stable")[: shop.most_cells])
        self.most = [shop.most[c] for c in self.cells]
        rows = [
            (j, self._exposure(j, s), list(times.items()))
            for j, steps in enumerate(shop.steps)
            for s, times in enumerate(steps)
            if next(iter(times)) not in shop.fixed
        ]
        width = max((len(options) for *_, options in rows), default=1)
        padded = np.array([(options * width)[:width] for *_, options in rows]).reshape(-1, width, 2)
        self.stream = np.array([row[0] for row in rows], int)
        self.weight = np.array([row[1] for row in rows], float)
        self.options = padded[..., 0].astype(int)
        self.need = padded[..., 1] / np.maximum(shop.room, 1e-300)[self.options]
        """[step, option]: its work, in copies."""
        visits = np.zeros((len(shop.steps), len(shop.machines)), np.float32)
        visits[self.stream, self.options[:, 0]] = 1
        self.visits = visits / np.sqrt(np.maximum(1, visits.sum(axis=1, keepdims=True)))
        self.whole = self._hard_to_split()

    def _exposure(self, j: int, s: int) -> float:
        """The trips that a step causes by leaving home. One with no neighbours still needs some capacity."""
        steps, fixed = self.shop.steps[j], self.shop.fixed
        near = sum(0 <= at < len(steps) and next(iter(steps[at])) not in fixed for at in (s - 1, s + 1))
        return self.shop.trips[j] * max(near, 0.1)

    def _hard_to_split(self) -> list[int]:
        shop, usual = self.shop, self.options[:, 0]
        steps = np.maximum(1, np.bincount(usual, minlength=len(shop.machines)))
        need = np.bincount(usual, self.need[:, 0], len(shop.machines))
        tight = shop.owned - need < TIGHT * need / steps
        whole = [m for m in shop.movable if m in shop.together or (tight[m] and not shop.affordable(m))]
        return sorted((m for m in whole if 1 < shop.owned[m] <= max(self.most)), key=lambda m: -shop.owned[m])

    def search(self, rounds: int, seconds: float) -> tuple[list[list[int]], list[int]]:
        """The copies by machine and cell, and the home of each stream."""
        end = time.perf_counter() + seconds
        best = min((self._settled(homes) for homes in self._starts()), key=lambda seed: seed.loss)
        for _ in range(rounds if len(self.cells) > 1 else 0):
            if best.loss < 1e-9 or time.perf_counter() > end:
                break
            seed = self._settled(self._shaken(best))
            best = seed if seed.loss <= best.loss else best
        return self._on_the_floor(best)

    def around(self, homes: Sequence[int]) -> tuple[list[list[int]], list[int]]:
        """As `search`, for streams that keep these homes."""
        return self._on_the_floor(self._settled(np.array(homes, int), turns=1))

    def _on_the_floor(self, best: Seed) -> tuple[list[list[int]], list[int]]:
        copies = np.zeros((len(self.shop.machines), len(self.shop.names)), int)
        copies[:, self.cells] = best.copies
        for machine, cell in self.shop.fixed.items():
            copies[machine, cell] = self.shop.owned[machine]
        return copies.tolist(), self.cells[best.homes].tolist()

    def _starts(self) -> list[Ints]:
        """Around streams that are unlike each other; and by family, where the parts have any."""
        streams, cells = len(self.visits), len(self.cells)
        homes, nearest = np.zeros(streams, int), np.zeros(streams)
        for cell in range(cells if streams else 0):
            likeness = self.visits @ self.visits[self._drawn(np.maximum(0, 1 - nearest) ** 3)]
            homes[likeness > nearest + 1e-6] = cell
            nearest = np.maximum(nearest, likeness)
        names = [self.shop.plant.family(stream.route.part) for stream in self.shop.streams]
        families = np.unique(names, return_inverse=True)[1]
        return [families, homes] if streams and families.max() < cells else [homes]

    def _drawn(self, weights: Floats) -> int:
        odds = np.cumsum(weights + 1e-9)
        return int(np.searchsorted(odds, self.random.random() * odds[-1]))

    def _shaken(self, seed: Seed) -> Ints:
        """Clear a cell, and found it again with the streams that resemble an ill-served one."""
        homes, streams = seed.homes.copy(), np.arange(len(seed.homes))
        served = np.bincount(homes, self.shop.trips, len(self.cells))
        cell = min(self.random.integers(len(self.cells), size=2), key=served.__getitem__)
        if self.random.random() < 0.8:
            elsewhere = np.where(np.arange(len(self.cells)) == cell, np.inf, seed.misses).argmin(axis=1)
            homes = np.where(homes == cell, elsewhere, homes)
        likeness = self.visits @ self.visits[self._drawn(seed.misses[streams, seed.homes])]
        joins = likeness >= self.random.uniform(0.45, 0.9)
        homes[joins & (self.random.random(len(homes)) < self.random.uniform(0.4, 1.6))] = cell
        return homes

    def _settled(self, homes: Ints, turns: int = TURNS) -> Seed:
        machines, cells, streams = len(self.shop.machines), len(self.cells), np.arange(len(homes))
        steps, choice, best = np.arange(len(self.stream)), np.zeros(len(self.stream), int), None
        spread = (self.stream[:, None] * cells + np.arange(cells)).ravel()
        for turn in range(turns):
            at = self.options[steps, choice] * cells + homes[self.stream]
            value, need = (
                np.bincount(at, figure, machines * cells).astype(float).reshape(machines, cells)
                for figure in (self.weight, self.need[steps, choice])
            )
            copies = self._shared(value, need)
            served = np.minimum(1, copies / np.maximum(need, 1e-9))[self.options]
            missed = self.weight[:, None] * (1 - served.max(axis=1))
            misses = np.bincount(spread, missed.ravel(), len(homes) * cells).astype(float).reshape(-1, cells)
            loss = float(misses[streams, homes].sum())
            if best is None or loss < best.loss:
                best = Seed(loss, homes, copies, misses)
            # If all who could gain moved at once, they would overfill the cell that they move to.
            moves = misses.min(axis=1) < misses[streams, homes] - 1e-9
            moves &= self.random.random(len(homes)) < (0.9 if turn == 0 else 0.6)
            homes = np.where(moves, misses.argmin(axis=1), homes)
            choice = served[steps, :, homes[self.stream]].argmax(axis=1)
        assert best is not None
        return best

    def _shared(self, value: Floats, need: Floats) -> Ints:
        """Greedily, each copy to where it keeps most trips at home."""
        shop, free, left = self.shop, list(self.most), list(self.shop.owned)
        copies = np.zeros(value.shape, int)
        for m in self.whole:
            c = max(range(len(free)), key=lambda c: (min(free[c], left[m]), value[m, c]))
            copies[m, c], free[c], left[m] = left[m], free[c] - left[m], 0
        machine, cell = np.nonzero(value)
        wanted = np.maximum(need[machine, cell], 1e-9)
        nth = np.arange(min(np.ceil(wanted.max(initial=1)), max(self.most)))[:, None]
        gains = (value[machine, cell] * np.clip(wanted - nth, 0, 1) / wanted).ravel()
        order = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains)]
        money, station = shop.budget, order % max(1, len(machine))
        for m, c, gain in zip(
            *(a.tolist() for a in (machine[station], cell[station], gains[order])), strict=True
        ):
            if free[c] <= 0 or m in shop.fixed:
                continue
            if left[m]:
                left[m] -= 1
            elif money and self._worth_buying(m, gain, money, free, left):
                money -= shop.prices[m]
            else:
                continue
            copies[m, c] += 1
            free[c] -= 1
        for m in shop.movable:
            for _ in range(left[m]):
                c = int(np.where(np.greater(free, 0), need[m] / (copies[m] + 1), -1).argmax())
                copies[m, c] += 1
                free[c] -= 1
        return copies

    def _worth_buying(self, m: int, gain: float, money: float, free: list[int], left: list[int]) -> bool:
        shop = self.shop
        pays = 0 < shop.prices[m] <= money and shop.thrift * shop.prices[m] < shop.fare * gain
        return pays and m not in self.whole and sum(free) > sum(left[other] for other in shop.movable)
