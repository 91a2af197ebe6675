"""One round of the flow search: seed the cells, then anneal."""

import time
from collections.abc import Sequence
from random import Random

import numpy as np

from cellwright.optimise.designs.flow.instance import Arrangement, Instance
from cellwright.optimise.designs.flow.local_search import FlowSearch
from cellwright.optimise.designs.flow.seeding import Seeding
from cellwright.optimise.search.annealing import Found, anneal

HOT, COLD = 0.3, 0.03
SEEDS_A_CELL = 10
MOVES_A_STREAM = 8
LEAST_MOVES = 1_000


def search(shop: Instance, effort: float, rng: Random, seconds: float) -> Found[Arrangement] | None:
    """If the loads cannot be evened out over split machines, it tries again with the machines whole."""
    end = time.perf_counter() + seconds
    found, overloaded = _round(shop, effort, rng, 0.8 * seconds)
    for whole in (overloaded, shop.movable):
        fitting = {m for m in whole if shop.owned[m] <= max(shop.most)}
        if not found and fitting - shop.together:
            together = shop.keeping_together(fitting | shop.together)
            found, _ = _round(together, effort, rng, (end - time.perf_counter()) / 2)
    return found and Found(shop.cost(found.solution), found.solution)


def _round(
    shop: Instance, effort: float, rng: Random, seconds: float
) -> tuple[Found[Arrangement] | None, list[int]]:
    """The best arrangement met, and the machines that were overloaded at the end."""
    end = time.perf_counter() + seconds
    seeding = Seeding(shop, np.random.default_rng(rng.getrandbits(32)))
    copies, homes = seeding.search(round(effort * SEEDS_A_CELL * shop.most_cells), seconds / 3)
    state = _started(shop, copies, homes, rng)
    moves = (
        round(effort * (LEAST_MOVES + MOVES_A_STREAM * len(homes)))
        if len(shop.names) > 1 or shop.budget
        else 100
    )
    found = anneal(state, moves, end - time.perf_counter(), HOT, COLD)
    return found, [m for m in shop.movable if any(state.excess[m])]


def around_homes(shop: Instance, homes: Sequence[int], rng: Random) -> Arrangement | None:
    """Cells for given groups of streams, changed only as far as the limits demand."""
    state = _started(shop, *Seeding(shop, np.random.default_rng(rng.getrandbits(32))).around(homes), rng)
    state.penalty *= 1e3
    for _ in range(LEAST_MOVES):
        if not state.faults:
            return state.snapshot()
        state.step(0.0)
    return None


def _started(shop: Instance, copies: list[list[int]], homes: list[int], rng: Random) -> FlowSearch:
    state = FlowSearch(shop, copies, rng)
    for j in sorted(range(len(homes)), key=lambda j: -shop.trips[j]):
        state.reroute(j, state.penalty, homes[j])
    state.commit()
    return state
