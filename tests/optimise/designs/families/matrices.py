"""Matrices to test on, and a count of a design's figures that shares nothing with the search."""

from collections import Counter
from itertools import product

import numpy as np

from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.settings import Settings


def incidence(rows, settings=None, **design):
    """`rows` is an array, or text such as "110 011" with a word a machine."""
    matrix = np.array([list(map(int, word)) for word in rows.split()] if isinstance(rows, str) else rows)
    return Incidence(
        machines=tuple(f"M{i + 1}" for i in range(matrix.shape[0])),
        routes=tuple((f"P{j + 1}", "1") for j in range(matrix.shape[1])),
        ones=frozenset(map(tuple, np.argwhere(matrix).tolist())),
        settings=Settings(design=design, **settings or {}),
    )


def planted(machines, routes, cells, density, noise):
    """A shuffled block matrix with noise, and the cell of each machine and route."""
    random = np.random.default_rng(1)
    homes, families = random.permutation(machines) % cells, random.permutation(routes) % cells
    chance = np.where(homes[:, None] == families, density, noise)
    return random.random(chance.shape) < chance, homes.tolist(), families.tolist()


def assignment(matrix, design):
    homes = {row.machine: row.cell for row in design.stations}
    families = {(row.part, row.route): row.cell for row in design.families}
    return [homes[machine] for machine in matrix.machines], [families[route] for route in matrix.routes]


def cells(design):
    """The machine partition, as a set of sets."""
    rows = design.stations
    return frozenset(frozenset(r.machine for r in rows if r.cell == row.cell) for row in rows)


def score(matrix, homes, families):
    inside = sum(homes[i] == families[j] for i, j in matrix.ones)
    voids, exceptions = sum(map(homes.count, families)) - inside, len(matrix.ones) - inside
    return {
        "efficacy": inside / (len(matrix.ones) + voids) if inside else 0,
        "weighted": matrix.void_weight * voids + (1 - matrix.void_weight) * exceptions,
        "exceptions": exceptions,
    }[matrix.objective]


def allowed(matrix, homes, families):
    design, sizes = matrix.settings.design, Counter(homes)
    used = {*homes, *families}
    return (
        len(used) <= (design.max_cells or len(used))
        and all((design.min_machines or 0) <= sizes[c] <= (design.max_machines or len(homes)) for c in used)
        and (design.residual_cells or set(homes) == set(families))
    )


def partitions(size):
    """Every partition of `size` items, as cell numbers in order of first use."""
    found = [[0]]
    for _ in range(size - 1):
        found = [[*homes, cell] for homes in found for cell in range(max(homes) + 2)]
    return found


def designs(matrix):
    """Every allowed assignment. One cell more than the machines use is enough for routes alone."""
    for homes in partitions(len(matrix.machines)):
        for families in product(range(max(homes) + 2), repeat=len(matrix.routes)):
            if allowed(matrix, homes, families):
                yield homes, families
