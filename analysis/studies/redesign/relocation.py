"""Which machines must move, and which be bought, to get from today's layout to another."""

from collections import Counter, defaultdict
from functools import partial
from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellwright.analysis.studies.redesign.shop import Today
from cellwright.optimise.designs.flow.layout import Layout
from cellwright.scenarios.results.redesign import Relocation
from cellwright.scenarios.schema.flow_limits import cell_places, cell_size, trip_length


def relocations(today: Today, layout: Layout) -> tuple[Relocation, ...]:
    plant, alone = today.plant, _left_alone(today, layout)
    site = _sites(today, layout, alone)
    left, rows = {name: row.count for name, row in plant.machines.items()}, []

    def stays(machine: str, cell: str) -> bool:
        return site.get(cell) == today.homes[machine] or cell in alone

    for machine, cell in sorted(layout.copies, key=lambda place: not stays(*place)):
        row, copies = plant.machines[machine], layout.copies[machine, cell]
        owned = min(copies, left[machine])
        left[machine] -= owned
        if owned and not stays(machine, cell):
            cost, origin = owned * row.relocation_cost, today.homes[machine]
            rows.append(Relocation(machine=machine, copies=owned, origin=origin, cell=cell, cost=cost))
        if bought := copies - owned:
            cost = bought * row.cost
            rows.append(Relocation(machine=machine, copies=bought, origin=None, cell=cell, cost=cost))
    order = {cell: n for n, (_, cell) in enumerate(layout.copies)}
    return tuple(sorted(rows, key=lambda row: order[row.cell]))


def without_needless_moves(today: Today, layout: Layout) -> Layout:
    """A flow design puts every copy in a cell. One that gains nothing there is left where it stands."""
    trips, used = layout.trips(today.streams), {place for way in layout.ways for place in way}
    linked = {place for a, b in trips if a[1] == b[1] and a != b for place in (a, b)}
    stations, cells = Counter(machine for machine, _ in layout.copies), today.cells_of(layout)
    for place in [place for place in layout.copies if place not in linked and place[1] in cells]:
        machine, home = place[0], (place[0], place[0])
        whole = stations[machine] == 1 and not today.plant.locations
        left = today.cells_of(layout)[place[1]] - layout.copies[place]
        too_small = 0 < left < cell_size(today.in_flow, place[1])[0]
        if (whole or place not in used) and machine not in cells and not too_small:
            copies = Counter({at: n for at, n in layout.copies.items() if at != place})
            copies[home] += layout.copies[place]
            ways = tuple(tuple(home if at == place else at for at in way) for way in layout.ways)
            layout = min(Layout(dict(copies), ways), layout, key=partial(_upheaval, today))
    return _in_the_best_places(today, layout)


def _in_the_best_places(today: Today, layout: Layout) -> Layout:
    """Cells change places where that moves less, and adds no travel."""
    plant, places = today.in_flow, cell_places(today.in_flow)
    if not places:
        return layout
    saved: dict[tuple[str, str], float] = defaultdict(float)
    for (machine, cell), copies in layout.copies.items():
        saved[cell, today.homes[machine]] += copies * (plant.machines[machine].relocation_cost + 1e-3)
    trips = [(a[1], b[1], count) for (a, b), count in layout.trips(today.streams).items() if a[1] != b[1]]

    def travel(at: dict[str, str]) -> float:
        return sum(count * trip_length(plant, at.get(a, a), at.get(b, b)) for a, b, count in trips)

    at, improved = {cell: cell for cell in places}, True
    while improved:
        improved = False
        for a, b in combinations(places, 2):
            gain = saved[a, at[b]] + saved[b, at[a]] - saved[a, at[a]] - saved[b, at[b]]
            if gain > 1e-6 and cell_size(plant, at[a]) == cell_size(plant, at[b]):
                other = at | {a: at[b], b: at[a]}
                if travel(other) <= travel(at):
                    at, improved = other, True
    ways = tuple(tuple((machine, at.get(cell, cell)) for machine, cell in way) for way in layout.ways)
    return Layout({(machine, at.get(cell, cell)): n for (machine, cell), n in layout.copies.items()}, ways)


def _upheaval(today: Today, layout: Layout) -> tuple[float, int]:
    rows = relocations(today, layout)
    return sum(row.cost for row in rows), sum(row.copies for row in rows)


def _left_alone(today: Today, layout: Layout) -> set[str]:
    """The stations that are in no cell, and so have no cause to move."""
    cells = today.cells_of(layout)
    return {
        cell
        for machine, cell in layout.copies
        if cell not in cells and (today.in_flow.stands_apart(machine) or cell not in today.plant.locations)
    }


def _sites(today: Today, layout: Layout, alone: set[str]) -> dict[str, str]:
    """A cell -> the cell or department of today whose floor space it takes over.

    A place keeps its name, as does a cell that only gives machines away. Others go where least must move.
    """
    plant, cells = today.plant, list(dict.fromkeys(cell for _, cell in layout.copies))
    mixed = {cell for machine, cell in layout.copies if today.homes[machine] != cell}
    kept = {cell: cell for cell in cells if cell not in mixed or cell in plant.locations}
    new = [cell for cell in cells if cell not in kept and cell not in alone]
    free = [home for home in dict.fromkeys(today.homes.values()) if home not in kept]
    saved = np.zeros((len(new), len(free)))
    for (machine, cell), copies in layout.copies.items():
        if cell in new and (home := today.homes[machine]) in free:
            saved[new.index(cell), free.index(home)] += copies * (
                plant.machines[machine].relocation_cost + 1e-3
            )
    rows, columns = linear_sum_assignment(saved, maximize=True)
    return kept | {new[row]: free[column] for row, column in zip(rows, columns, strict=True)}
