"""A lower bound on the cost of trips, for plants too large to enumerate."""

import numpy as np
from numpy.typing import NDArray

from cellwright.optimise.designs.dynamic.site import Site
from cellwright.optimise.search.annealing import cooling

STEPS = 300


def least_trip_cost(site: Site, seconds: float) -> float:
    """Only so many trips can stay within cells; the others pay at least the lowest fare between two."""
    within = site.fare[0][0]
    between = min((site.fare[a][b] for a in site.locations for b in site.locations if a != b), default=within)
    largest = min(max(site.most), len(site.machines) - (site.cells - 1) * min(site.fewest))
    bound = 0.0
    for counts in site.trips:
        trips = np.zeros((len(site.machines), len(site.machines)))
        for pair, count in counts.items():
            trips[pair] = count
        bound += min(within, between) * trips.sum()
        if between > within and counts:
            staying = most_within_cells(trips + trips.T, largest, seconds / len(site.periods))
            bound += (between - within) * (trips.sum() - staying)
    return bound


def most_within_cells(trips: NDArray[np.float64], largest: int, seconds: float) -> float:
    """An upper bound on the trips within cells of at most `largest` machines; `trips` is symmetric.

    The matrix that says which machines share a cell has the cell sizes for eigenvalues, and at most
    `largest` ones in a row. Split the trips in any way: the first fact bounds one part and the second
    the other. Subgradient steps look for the split with the lowest sum.
    """
    machines = len(trips)
    sizes = np.clip(machines - largest * np.arange(machines), 0, largest)[::-1]
    part, least, typical = trips / 2, trips.sum(), trips[trips > 0].mean()
    for step in cooling(STEPS, seconds, typical, typical / 100):
        values, vectors = np.linalg.eigh(part)
        rest = trips - part
        mates = np.eye(machines)
        ranked = np.argsort(np.where(mates, np.inf, -rest), axis=1)[:, : largest - 1]
        np.put_along_axis(mates, ranked, np.take_along_axis(rest, ranked, axis=1) > 0, axis=1)
        least = min(least, values @ sizes + (rest * mates).sum())
        part -= step * ((vectors * sizes) @ vectors.T - (mates + mates.T) / 2)
    # Trips are whole, and each was counted from both ends.
    return float(np.floor(least / 2 + 1e-6))
