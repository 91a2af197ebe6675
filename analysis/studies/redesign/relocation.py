"""Which machines must move, and which be bought, to get from today's layout to another."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from cellwright.analysis.studies.redesign.shop import Today
from cellwright.optimise.designs.flow.layout import Layout
from cellwright.scenarios.results.redesign import Relocation


def relocations(today: Today, layout: Layout) -> tuple[Relocation, ...]:
    plant, site = today.plant, _sites(today, layout)
    left, rows = {name: row.count for name, row in plant.machines.items()}, []

    def stays(machine: str, cell: str) -> bool:
        return site.get(cell) == today.homes[machine] or today.in_flow.stands_apart(machine)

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


def _sites(today: Today, layout: Layout) -> dict[str, str]:
    """A cell -> the cell or department of today whose floor space it takes over.

    A place keeps its name, as does a cell that only gives machines away. Others go where least must move.
    """
    plant, cells = today.plant, list(dict.fromkeys(cell for _, cell in layout.copies))
    mixed = {cell for machine, cell in layout.copies if today.homes[machine] != cell}
    kept = {cell: cell for cell in cells if cell not in mixed or cell in plant.locations}
    new = [cell for cell in cells if cell not in kept]
    free = [home for home in dict.fromkeys(today.homes.values()) if home not in kept]
    saved = np.zeros((len(new), len(free)))
    for (machine, cell), copies in layout.copies.items():
        if cell in new and (home := today.homes[machine]) in free:
            saved[new.index(cell), free.index(home)] += copies * (
                plant.machines[machine].relocation_cost + 1e-3
            )
    rows, columns = linear_sum_assignment(saved, maximize=True)
    return kept | {new[row]: free[column] for row, column in zip(rows, columns, strict=True)}
