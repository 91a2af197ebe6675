"""Seeded plants of any size for the tandem and dynamic designs."""

from itertools import combinations
from random import Random


def _visits(rng, machines, groups, steps):
    """A route that mostly keeps to one group of machines."""
    own, route = range(rng.randrange(groups), machines, groups), []
    while len(route) < min(steps, machines):
        machine = rng.choice(own) if rng.random() < 0.7 else rng.randrange(machines)
        if machine not in route:
            route.append(machine)
    return [f"M{machine + 1}" for machine in route]


def tandem_plant(parts, machines, cells, most, seed=0, utilisation=0.8):
    rng = Random(seed)
    demand = {f"P{n + 1}": rng.randint(5, 30) for n in range(parts)}
    routings = [
        {"part": part, "machine": machine, "time": rng.randint(1, 9)}
        for part in demand
        for machine in _visits(rng, machines, cells, rng.randint(2, 4))
    ]
    capacity = round(sum(row["time"] * demand[row["part"]] for row in routings) / machines / utilisation)
    design = {"method": "tandem", "cells": cells, "min_machines": 2, "max_machines": most, "move_cost": 0.5}
    return {
        "settings": {"design": design},
        "routings": routings,
        "demand": [{"part": part, "quantity": quantity} for part, quantity in demand.items()],
        "machines": [
            {"machine": f"M{n + 1}", "capacity": capacity, "cost": rng.randint(10, 30)}
            for n in range(machines)
        ],
        "distances": [
            {"from": a, "to": b, "distance": round(0.6 + 0.4 * (b - a), 1)}
            for a, b in combinations(range(1, cells + 1), 2)
        ],
    }


def dynamic_plant(parts, machines, workers, periods, cells, most, seed=0):
    rng = Random(seed)
    names, people = [f"M{n + 1}" for n in range(machines)], [f"W{n + 1}" for n in range(workers)]
    orders = [(f"P{n + 1}", period + 1) for period in range(periods) for n in range(parts)]
    spots = rng.sample(range(cells + 1), cells + 1)
    design = {"method": "dynamic", "cells": cells, "max_machines": most, "min_workers": cells}
    return {
        "settings": {"design": design | {"move_cost": 6, "intra_move_cost": 1}},
        "routings": [
            {"part": part, "period": period, "machine": machine, "time": rng.randint(1, 6) / 10}
            for part, period in orders
            for machine in _visits(rng, machines, cells, rng.randint(2, 4))
        ],
        "demand": [{"part": part, "period": t, "quantity": rng.randint(10, 60)} for part, t in orders],
        "parts": [{"part": f"P{n + 1}", "batch": rng.choice((5, 8, 10))} for n in range(parts)],
        "machines": [
            {"machine": name, "capacity": 240, "relocation_cost": rng.randint(10, 50)}
            | {"min_workers": 1, "max_workers": 2}
            for name in names
        ],
        "distances": [
            {"from": f"L{a + 1}", "to": f"L{b + 1}", "distance": abs(spots[a] - spots[b])}
            for a, b in combinations(range(cells + 1), 2)
        ],
        "workers": [
            {"worker": name, "hire_cost": rng.randint(20, 60), "fire_cost": rng.randint(10, 40)}
            | {"min_machines": 1, "max_machines": rng.randint(2, 3)}
            for name in people
        ],
        "skills": [
            {"worker": worker, "machine": machine, "wage": rng.randint(8, 20) / 10}
            | {"training_cost": rng.choice((0, rng.randint(10, 35)))}
            for worker in people
            for machine in names
        ],
    }
