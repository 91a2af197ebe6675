"""Iterated local search on a population of groupings, all stepped at once as arrays.

With the machines fixed each route has a best cell, and the other way round. A generation shakes each
grouping's machines, lets routes and machines answer each other in turn, and keeps what is no worse.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.families.placement import place, tally
from cellwright.optimise.designs.families.problem import Flags, Floats, Grouping, Ints, Problem

POPULATION = 48
MATRIX_ENTRIES = 1_500_000
"""Larger matrices get a smaller population, so that a generation spans about this many entries."""
NOISE = (0.8, 0.4, 1e-9)
"""Added at random to the gains of each turn. The last only breaks ties."""
FIRST_PRICE = 0.3
"""That of a middling efficacy, until there is a grouping to take the price from."""
CULL_EVERY = 4
"""Generations after which copies of the best eighth replace the worst."""
PATIENCE = 20
"""Generations with nothing better that end a run."""
TRIES_A_MACHINE = 5
"""A small population waits longer: until it has had this many children for each machine."""


@dataclass
class Population:
    """One row a grouping. Its cells are 0 .. count - 1."""

    count: Ints
    machines: Ints
    routes: Ints
    merit: Floats

    def adopt(self, rows: Ints | Flags, other: "Population", source: Ints | Flags) -> None:
        for name, array in vars(self).items():
            array[rows] = getattr(other, name)[source]


class Search:
    """Its runs draw on one seeded stream, so each starts differently and the sequence repeats."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.random = np.random.default_rng(budget.settings.search_seed)
        self.size = int(np.clip(MATRIX_ENTRIES // problem.matrix.size, 2, POPULATION))
        shared = problem.shared_routes
        self.likeness = shared / np.maximum(1, shared.diagonal() + shared.diagonal()[:, None] - shared)
        np.fill_diagonal(self.likeness, 0)
        self.noise: Floats = np.empty(0)

    def run(self, patience: int = PATIENCE) -> Grouping:
        """The best of one run from a fresh start."""
        return max(self.leaders(patience), key=self.problem.rank)

    def leaders(self, patience: int = PATIENCE) -> Iterator[Grouping]:
        """The best newcomer of each generation of a run."""
        for population in self._generations(max(patience, TRIES_A_MACHINE * len(self.likeness) // self.size)):
            yield self._grouping(population, int(population.merit.argmax()))

    def equals(self, best: Grouping) -> Iterator[Grouping]:
        """The groupings that a fresh run meets, and that score as `best` does."""
        for population in self._generations(PATIENCE):
            yield from self._equal(population, best)

    def equals_among(self, partitions: Ints, best: Grouping) -> Iterator[Grouping]:
        """Those of the machine partitions, numbered from 0 without gaps, that can score as `best` does."""
        for start in range(0, len(partitions), self.size):
            batch = np.resize(partitions[start : start + self.size], (self.size, partitions.shape[1]))
            settled = self._settled(batch.max(axis=1) + 1, batch, self.problem.price(best), NOISE[-1:])
            yield from self._equal(settled, best)

    def _equal(self, population: Population, best: Grouping) -> Iterator[Grouping]:
        for row in np.flatnonzero(population.merit >= self.problem.rank(best) - 2e-7).tolist():
            grouping = self._grouping(population, row)
            if self.problem.objective(grouping) == self.problem.objective(best):
                yield grouping

    def scattered(self, best: Grouping, share: float) -> list[Grouping]:
        """Groupings in which about this share of the machines has left `best` for cells drawn at random."""
        limits, homes = self.problem.limits, np.array(best.partition)
        spread = round(share * limits.most_cells)
        count = homes.max() + 1 + self.random.integers(-spread, spread + 1, self.size)
        count = np.clip(count, limits.fewest_cells, limits.most_cells)
        cells = np.arange(count.max())
        is_open = cells < count[:, None]
        stays = self.random.random((self.size, len(homes), 1)) > share
        wishes = self.random.random((self.size, len(homes), len(cells))) + stays * (homes[:, None] == cells)
        wishes = np.where(is_open[:, None], wishes, -np.inf)
        machines = place(wishes, is_open, limits.min_machines, limits.max_machines)
        population = self._settled(count, machines, self.problem.price(best), NOISE[-1:])
        return [self._grouping(population, row) for row in range(self.size)]

    def _generations(self, patience: int) -> Iterator[Population]:
        weight = self.problem.void_weight
        parents = self._settled(*self._clusters(), FIRST_PRICE if weight is None else weight)
        yield parents
        record, idle, age = -np.inf, 0, 0
        while idle < patience and self.budget.left:
            leader = int(parents.merit.argmax())
            if parents.merit[leader] > record:
                record, idle = parents.merit[leader], 0
                price = self.problem.price(self._grouping(parents, leader))
            children = self._settled(*self._shaken(parents), price)
            yield children
            no_worse = children.merit >= parents.merit
            parents.adopt(no_worse, children, no_worse)
            idle, age = idle + 1, age + 1
            if age % CULL_EVERY == 0:
                order, few = parents.merit.argsort(kind="stable"), max(1, self.size // 8)
                parents.adopt(order[:few], parents, order[-few:])

    def _grouping(self, population: Population, row: int) -> Grouping:
        return self.problem.grouping(population.machines[row].copy(), population.routes[row].copy())

    def _clusters(self) -> tuple[Ints, Ints]:
        """A machine drawn at random founds a cell with the free machines most like it, until none is free."""
        limits, rows = self.problem.limits, np.arange(self.size)
        machines = np.full((self.size, len(self.likeness)), -1)
        strictness = np.linspace(0.1, 1.0, self.size + 2)[1:-1, None]
        while (free := machines < 0).any():
            founder = (self.random.random(free.shape) + free).argmax(axis=1)
            likeness = self.likeness[founder]
            joins = likeness > strictness * likeness.max(axis=1, keepdims=True)
            joins[rows, founder] = True
            machines[joins & free] = machines.max() + 1
        count = np.clip(machines.max(axis=1) + 1, limits.fewest_cells, limits.most_cells)
        return count, np.minimum(machines, count[:, None])

    def _shaken(self, parents: Population) -> tuple[Ints, Ints]:
        """Close a cell, open one around the machines of a route, move machines, or several of these."""
        limits, random, rows = self.problem.limits, self.random, np.arange(self.size)
        closes, opens, merges, gathers = random.random((4, self.size)) < [[0.35], [0.35], [0.3], [0.3]]
        closes &= (parents.count > limits.fewest_cells) | opens
        opens &= parents.count - closes < limits.most_cells
        count = parents.count - closes + opens
        # The machines of a closed cell join one other cell, or wait outside (at `count`) for their turn.
        closed = np.where(closes, random.integers(parents.count), parents.count)[:, None]
        heir = np.where(merges, random.integers(count), count)[:, None]
        machines = np.where(parents.machines == closed, heir, parents.machines - (parents.machines > closed))

        visited = self.problem.matrix.T[random.integers(self.problem.matrix.shape[1], size=self.size)]
        drawn = visited & (random.random(visited.shape) < random.uniform(0.3, 1.2, (self.size, 1)))
        drawn &= (opens | gathers)[:, None]
        lone = ~drawn.any(axis=1) & (opens | ~closes)
        drawn[rows, random.integers(drawn.shape[1], size=self.size)] |= lone
        target = np.where(opens, count - 1, random.integers(count))
        return count, np.where(drawn, target[:, None], machines)

    def _settled(
        self, count: Ints, machines: Ints, price: float, turns: tuple[float, ...] = NOISE
    ) -> Population:
        """Routes choose their cells; then, in each further turn, machines and routes again."""
        problem, limits = self.problem, self.problem.limits
        machine_of, route_of = problem.entries
        machine_count, route_count = problem.matrix.shape
        is_open = np.arange(count.max() + 1) < count[:, None]
        # At a price of exactly 0 or 1, voids or exceptions would not even break ties.
        price = float(np.clip(price, 1e-7, 1 - 1e-7))
        loudness = self.random.random((self.size, 1, 1))

        def gains(others: Ints, other_of: Ints, item_of: Ints, items: int, noise: float) -> Floats:
            width = is_open.shape[1]
            shared = tally(others[:, other_of] + item_of * width, items * width).reshape(-1, items, width)
            result = self._noise(shared.shape) * (noise * loudness)
            result += shared
            result -= np.where(is_open, price * tally(others, width), np.inf)[:, None, :]
            return result

        def place_routes(noise: float) -> Ints:
            found = gains(machines, machine_of, route_of, route_count, noise)
            return place(found, is_open, limits.min_routes, route_count)

        routes = place_routes(turns[0])
        for noise in turns[1:]:
            found = gains(routes, route_of, machine_of, machine_count, noise)
            machines = place(found, is_open, limits.min_machines, limits.max_machines)
            routes = place_routes(noise)
        inside = np.count_nonzero(machines[:, machine_of] == routes[:, route_of], axis=1)
        area = (tally(machines, is_open.shape[1]) * tally(routes, is_open.shape[1])).sum(axis=1)
        return Population(count, machines, routes, problem.merit(inside, area))

    def _noise(self, shape: tuple[int, ...]) -> Floats:
        """A random stretch of one long draw: drawing afresh each turn would cost as much as the turn."""
        size = int(np.prod(shape))
        if len(self.noise) < size + 10_000:
            self.noise = self.random.random(size + size // 4 + 10_000)
        start = self.random.integers(len(self.noise) - size)
        return self.noise[start : start + size].reshape(shape)
