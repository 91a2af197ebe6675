"""The flow design as a mixed-integer model."""

import math
from collections import defaultdict
from itertools import product

from cellwright.optimise.designs.flow.instance import Arrangement, Instance
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import Terms, family, total

from pyomo.core import Binary, ConcreteModel, NonNegativeIntegers, Objective, Var

Where = dict[tuple[int, int], dict[int, Terms]]
"""(stream, step) -> cell -> the variables that put the step there."""


def build(shop: Instance, settled: Arrangement | None = None) -> Model:
    """With `settled`, the copies stand as they do there, and only the steps are given out."""
    model = ConcreteModel(name="flow")
    cells = {
        m: [c for c, n in enumerate(settled.copies[m]) if n] if settled else shop.cells for m in shop.movable
    } | {m: [c] for m, c in shop.fixed.items()}
    stations = [(m, c) for m in shop.movable for c in cells[m]]
    model.copies = Var(stations, domain=NonNegativeIntegers)
    model.bought = Var(shop.movable, domain=NonNegativeIntegers, bounds=lambda _, m: (0, shop.affordable(m)))
    model.opened = Var(shop.cells, domain=Binary)
    steps = [(j, s, times) for j, route in enumerate(shop.steps) for s, times in enumerate(route)]
    model.done_at = Var(
        [(j, s, m, c) for j, s, times in steps for m in times for c in cells[m]], domain=Binary
    )
    where: Where = defaultdict(lambda: defaultdict(list))
    for (j, s, _, c), here in model.done_at.items():
        where[j, s][c].append((1, here))
    for m, c in stations if settled else ():
        model.copies[m, c].bounds = (settled.copies[m][c],) * 2 if settled else None
    model.one_station_a_step = family(
        {key: total(term for terms in at.values() for term in terms) == 1 for key, at in where.items()}
    )
    for rule in (all_copies_placed, cell_sizes, station_loads, kept_together):
        rule(model, shop)
    moves = (changes_of_cell if shop.uniform else legs)(model, shop, where)
    purchases = [(shop.thrift * shop.prices[m], model.bought[m]) for m in shop.movable]
    model.cost = Objective(expr=total(moves + purchases))
    return model


def all_copies_placed(model: Model, shop: Instance) -> None:
    placed: dict[int, Terms] = defaultdict(list)
    for (m, _), copies in model.copies.items():
        placed[m].append((1, copies))
    model.all_copies_placed = family({m: total(placed[m]) == shop.owned[m] + model.bought[m] for m in placed})
    model.within_budget = family({0: total((shop.prices[m], model.bought[m]) for m in placed) <= shop.budget})


def cell_sizes(model: Model, shop: Instance) -> None:
    members: dict[int, Terms] = defaultdict(list)
    for (_, c), copies in model.copies.items():
        members[c].append((1, copies))
    model.most_machines = family({c: total(members[c]) <= shop.most[c] * model.opened[c] for c in shop.cells})
    model.fewest_machines = family(
        {c: total(members[c]) >= shop.fewest[c] * model.opened[c] for c in shop.cells}
    )
    model.most_cells = family({0: total((1, model.opened[c]) for c in shop.cells) <= shop.most_cells})


def station_loads(model: Model, shop: Instance) -> None:
    present, work = {}, defaultdict(list)
    for (j, s, m, c), here in model.done_at.items():
        if m not in shop.fixed:
            present[j, s, m, c] = here <= model.copies[m, c]
            if shop.steps[j][s][m] and shop.room[m] < math.inf:
                # A machine with no room at all takes no work.
                work[m, c].append((shop.steps[j][s][m] / shop.room[m] if shop.room[m] else 1e4, here))
    model.machine_present = family(present)
    model.station_loads = family({key: total(terms) <= model.copies[key] for key, terms in work.items()})


def kept_together(model: Model, shop: Instance) -> None:
    keys = [(m, c) for m, c in model.copies if m in shop.together]
    model.home = Var(keys, domain=Binary)
    model.at_home = family({(m, c): model.copies[m, c] <= shop.most[c] * model.home[m, c] for m, c in keys})
    model.one_home = family(
        {m: total((1, model.home[key]) for key in keys if key[0] == m) <= 1 for m in shop.together}
    )


def changes_of_cell(model: Model, shop: Instance, where: Where) -> Terms:
    """Where all cells are equally far apart, it is enough to know that a lot leaves one."""
    keys = [(j, s, c) for j, s in where if s for c in where[j, s - 1]]
    model.leaves = Var(keys, bounds=(0, 1))
    model.changes_of_cell = family(
        {
            (j, s, c): total(where[j, s - 1][c]) - total(where[j, s].get(c, ())) <= model.leaves[j, s, c]
            for j, s, c in keys
        }
    )
    return [(shop.fare * shop.trips[j], leaves) for (j, _, _), leaves in model.leaves.items()]


def legs(model: Model, shop: Instance, where: Where) -> Terms:
    """One unit of flow from the cell of each step to that of the next."""
    keys = [(j, s, *leg) for j, s in where if s for leg in product(where[j, s - 1], where[j, s])]
    model.carried = Var(keys, bounds=(0, 1))
    ends: dict[tuple[int, int, int, int], Terms] = defaultdict(list)
    for (j, s, a, b), leg in model.carried.items():
        ends[j, s, s - 1, a].append((1, leg))
        ends[j, s, s, b].append((1, leg))
    model.legs = family(
        {(j, s, at, c): total(ends[j, s, at, c]) == total(where[j, at][c]) for j, s, at, c in ends}
    )
    return [
        (shop.fare * shop.trips[j] * shop.distance[a][b], leg) for (j, _, a, b), leg in model.carried.items()
    ]


def leaders(shop: Instance) -> list[tuple[int, int]]:
    """A step of each of the busiest streams. Cells that are alike are numbered as these come to them."""
    busiest = sorted(range(len(shop.steps)), key=lambda j: -shop.trips[j] * len(shop.steps[j]))
    return [(j, len(shop.steps[j]) // 2) for j in busiest[: len(shop.cells) - 1]]


def break_symmetry(model: Model, shop: Instance) -> None:
    for rank, (j, s) in enumerate(leaders(shop)):
        for m in shop.steps[j][s].keys() - shop.fixed.keys():
            for c in shop.cells[rank + 1 :]:
                model.done_at[j, s, m, c].setub(0)


def renumbered(shop: Instance, arrangement: Arrangement) -> Arrangement:
    """The same, with its cells in the order that `break_symmetry` allows."""
    led = [c for j, s in leaders(shop) if (c := arrangement.paths[j][s][1]) in shop.cells]
    order = list(dict.fromkeys([*led, *range(len(shop.names))]))
    number = {c: n for n, c in enumerate(order)}
    return Arrangement(
        tuple(tuple(row[c] for c in order) for row in arrangement.copies),
        tuple(tuple((m, number[c]) for m, c in path) for path in arrangement.paths),
    )


def start_from(model: Model, shop: Instance, arrangement: Arrangement) -> None:
    copies, paths = arrangement
    model.copies.set_values({(m, c): copies[m][c] for m, c in model.copies})
    model.home.set_values({(m, c): int(copies[m][c] > 0) for m, c in model.home})
    model.bought.set_values({m: sum(copies[m]) - shop.owned[m] for m in model.bought})
    model.opened.set_values({c: int(any(row[c] for row in copies)) for c in shop.cells})
    model.done_at.set_values({(j, s, m, c): int(paths[j][s] == (m, c)) for j, s, m, c in model.done_at})
    if shop.uniform:
        left = {(j, s, c): int(paths[j][s - 1][1] == c != paths[j][s][1]) for j, s, c in model.leaves}
        model.leaves.set_values(left)
    else:
        used = {
            (j, s, a, b): int((paths[j][s - 1][1], paths[j][s][1]) == (a, b)) for j, s, a, b in model.carried
        }
        model.carried.set_values(used)


def arrangement_of(model: Model, shop: Instance) -> Arrangement:
    copies = [[0] * len(shop.names) for _ in shop.machines]
    for m, c in shop.fixed.items():
        copies[m][c] = shop.owned[m]
    for (m, c), count in model.copies.items():
        copies[m][c] = round(count.value)
    stops = {(j, s): (m, c) for (j, s, m, c), here in model.done_at.items() if here.value > 0.5}
    paths = (tuple(stops[j, s] for s in range(len(steps))) for j, steps in enumerate(shop.steps))
    return Arrangement(tuple(map(tuple, copies)), tuple(paths))
