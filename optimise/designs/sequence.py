"""The order of a cell's machines in which the least flow runs backward."""

from collections.abc import Mapping, Sequence
from itertools import combinations

LONGEST_EXACT = 12


def flow_order(machines: Sequence[str], trips: Mapping[tuple[str, str], float]) -> list[str]:
    """Exact for a cell of the usual size, and otherwise such that no single machine is better placed.

    Machines that pass nothing on and get nothing come last, so that they do not break the line.
    """
    table = [[trips.get((a, b), 0.0) * (a != b) for b in machines] for a in machines]
    order: Sequence[int] = _by_insertion(table)
    if len(table) <= LONGEST_EXACT and any(
        table[later][earlier] for earlier, later in combinations(order, 2)
    ):
        order = _exact(table)
    linked = [any(row) or any(other[m] for other in table) for m, row in enumerate(table)]
    return [machines[index] for index in sorted(order, key=lambda index: not linked[index])]


def _exact(trips: list[list[float]]) -> tuple[int, ...]:
    """For each set of machines, the best order if they come first."""
    into_set = []
    for row in trips:
        sums = [0.0]
        for flow in row:
            sums += [before + flow for before in sums]
        into_set.append(sums)
    best: list[tuple[float, tuple[int, ...]]] = [(0.0, ())]
    for members in range(1, 1 << len(trips)):
        endings = ((last, members ^ (1 << last)) for last in range(len(trips)) if members >> last & 1)
        best.append(
            min((best[rest][0] + into_set[last][rest], (*best[rest][1], last)) for last, rest in endings)
        )
    return best[-1][1]


def _by_insertion(trips: list[list[float]]) -> list[int]:
    order = sorted(range(len(trips)), key=lambda m: sum(row[m] for row in trips) - sum(trips[m]))
    improved = True
    while improved:
        improved = False
        for m in list(order):
            was = order.index(m)
            order.remove(m)
            backward = [0.0]
            for other in order:
                backward.append(backward[-1] + trips[m][other] - trips[other][m])
            at = min(range(len(backward)), key=lambda place: (backward[place], place != was))
            improved |= at != was
            order.insert(at, m)
    return order
