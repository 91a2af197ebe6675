"""The optimum of a tiny plant (infinite if there is none) by trying everything, with no model's code."""

import math
from collections import Counter, defaultdict
from itertools import combinations, combinations_with_replacement, pairwise, product


def _within(value, fewest, most):
    return (fewest or 0) <= value <= (math.inf if most is None else most)


def _orders(plant, period):
    for part, row in plant.parts.items():
        if quantity := plant.demand(part, period):
            yield plant.routes(part, period)[0], quantity, math.ceil(quantity / row.batch)


def tandem_optimum(plant):
    orders = [(t, *order) for t in plant.periods for order in _orders(plant, t)]
    routes = list({(route.part, route.steps): None for _, route, _, _ in orders})
    ways = [combinations_with_replacement(plant.sites, len(steps)) for _, steps in routes]
    return min(_tandem_cost(plant, orders, dict(zip(routes, paths, strict=True))) for paths in product(*ways))


def _tandem_cost(plant, orders, paths):
    loads, copies, cost = defaultdict(float), Counter(), 0.0
    for period, route, quantity, lots in orders:
        path = paths[route.part, route.steps]
        cost += (
            plant.settings.design.move_cost * quantity * sum(plant.distance(*leg) for leg in pairwise(path))
        )
        for step, cell in zip(route.steps, path, strict=True):
            loads[period, step.machine, cell] += step.time * quantity + step.setup * lots
    for (period, machine, cell), load in loads.items():
        needed = math.ceil(load / (plant.capacity(machine, period) or math.inf))
        copies[machine, cell] = max(copies[machine, cell], needed, 1)
    for cell in plant.sites:
        size, (fewest, most) = sum(copies[machine, cell] for machine in plant.machines), plant.cell_size(cell)
        if not _within(size, 0, most):
            return math.inf
        cost += max(0, fewest - size) * min(machine.cost for machine in plant.machines.values())
    return cost + sum(plant.machines[machine].cost * count for (machine, _), count in copies.items())


def dynamic_optimum(plant):
    layouts = []
    for places in product(plant.sites, repeat=len(plant.machines)):
        sizes = Counter(places)
        fitting = all(_within(size, *plant.cell_size(cell)) for cell, size in sizes.items())
        if fitting and len(sizes) == plant.settings.design.cells:
            layouts.append(dict(zip(plant.machines, places, strict=True)))
    return _over_periods(plant, layouts, _trips)


def operators_optimum(plant):
    return _over_periods(plant, [{name: row.cell for name, row in plant.machines.items()}], lambda *_: 0)


def _trips(plant, period, layout):
    design, cost = plant.settings.design, 0.0
    for route, _, lots in _orders(plant, period):
        for a, b in pairwise(step.machine for step in route.steps):
            between = design.move_cost * plant.distance(layout[a], layout[b])
            cost += lots * (between if layout[a] != layout[b] else design.intra_move_cost * (a != b))
    return cost


def _over_periods(plant, layouts, trips):
    """A state is (layout, who is employed, who has been trained on what)."""
    people = [worker for worker in plant.workers.values() for _ in range(worker.count)]
    rosters = [set(_rosters(plant, people, layout)) for layout in layouts]
    moving = [
        [sum(plant.machines[m].relocation_cost for m in a if a[m] != b[m]) for b in layouts] for a in layouts
    ]
    states = {(k, tuple(worker.employed for worker in people), frozenset()): 0.0 for k in range(len(layouts))}
    for period in plant.periods:
        loads, following = Counter(), defaultdict(lambda: math.inf)
        for route, quantity, lots in _orders(plant, period):
            for step in route.steps:
                loads[step.machine] += step.time * quantity + step.setup * lots
        for k, layout in enumerate(layouts):
            arriving = defaultdict(lambda: math.inf)
            for (before, *history), cost in states.items():
                arriving[*history] = min(arriving[*history], cost + moving[before][k])
            for employed, pairs in rosters[k]:
                skills = {(p, m): plant.skill(people[p].worker, m) for p, m in pairs}
                fixed = trips(plant, period, layout) + sum(s.wage * loads[m] for (_, m), s in skills.items())
                lessons = frozenset(pair for pair in pairs if skills[pair].training_cost)
                for (was, trained), cost in arriving.items():
                    cost += fixed + sum(skills[pair].training_cost for pair in lessons - trained)
                    for worker, then, now in zip(people, was, employed, strict=True):
                        cost += worker.hire_cost * (now > then) + worker.fire_cost * (now < then)
                    key = k, employed, trained | lessons if period < plant.periods[-1] else frozenset()
                    following[key] = min(following[key], cost)
        states = following
    return min(states.values(), default=math.inf)


def _rosters(plant, people, layout):
    for jobs in product(*(list(_jobs(plant, worker, layout)) for worker in people)):
        heads = Counter(cell for cell, _ in jobs if cell)
        crews = Counter(machine for _, machines in jobs for machine in machines)
        if (
            heads.total() >= (plant.settings.design.min_workers or 0)
            and all(_within(heads[cell], 0, row.max_workers) for cell, row in plant.cells.items())
            and all(_within(crews[m], row.min_workers, row.max_workers) for m, row in plant.machines.items())
        ):
            pairs = frozenset((p, machine) for p, (_, machines) in enumerate(jobs) for machine in machines)
            yield tuple(cell is not None for cell, _ in jobs), pairs


def _jobs(plant, worker, layout):
    yield None, ()
    for cell in [worker.cell] if worker.cell else set(layout.values()):
        able = [m for m in layout if layout[m] == cell and plant.skill(worker.worker, m)]
        for count in range(len(able) + 1):
            if _within(count, worker.min_machines, worker.max_machines):
                yield from ((cell, machines) for machines in combinations(able, count))
