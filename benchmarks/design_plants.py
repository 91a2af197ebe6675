"""Seeded plants of any size for the designs."""

from collections import Counter
from datetime import date, timedelta
from itertools import combinations, pairwise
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


def flow_plant(cells, size, kinds, parts, seed=0, load=0.8):
    """Built from hidden cells that share their kinds of machine. One part in four has a step in another cell.

    Returns the tables, and the trips between the hidden cells.
    """
    rng = Random(seed)
    hidden = [rng.sample(range(kinds), size) for _ in range(cells)]
    routings, demand, work, trips = [], [], Counter(), 0
    for number in range(parts):
        home, part, lots = number % cells, f"P{number + 1}", rng.randint(1, 25)
        stops = [(machine, home) for machine in hidden[home] if rng.random() < 0.8] or [
            (hidden[home][0], home)
        ]
        if rng.random() < 0.25:
            other = rng.randrange(cells)
            stops.insert(rng.randint(0, len(stops)), (rng.choice(hidden[other]), other))
        for machine, cell in stops:
            routings.append({"part": part, "machine": f"M{machine + 1}", "time": rng.randint(2, 9)})
            work[machine, cell] += 10 * lots * routings[-1]["time"]
        demand.append({"part": part, "quantity": 10 * lots})
        trips += lots * sum(a != b for (_, a), (_, b) in pairwise(stops))
    counts = Counter(machine for cell in hidden for machine in cell)
    busiest = {m: max(work[m, cell] for cell in range(cells)) for m in counts}
    return {
        "settings": {
            "design": {"method": "flow", "max_cells": cells, "max_machines": size},
            "loading": {"method": "none"},
        },
        "routings": routings,
        "demand": demand,
        "parts": [{"part": row["part"], "batch": 10} for row in demand],
        "machines": [
            {"machine": f"M{m + 1}", "count": count, "capacity": round(busiest[m] / load) + 1}
            for m, count in sorted(counts.items())
        ],
    }, trips


def job_shop(families, size, kinds, parts, weeks=8, seed=0, load=0.6):
    """A dated shop in departments, on two shifts, with an order book, changeovers and failures."""
    rng = Random(seed)
    lines = [rng.sample(range(kinds), size) for _ in range(families)]
    orders = [(f"P{rng.randrange(parts) + 1}", rng.randint(2, 6) * 10) for _ in range(8 * weeks * families)]
    unit_time = load * 80 / (8 * 40 * 0.85)
    routings = [
        {
            "part": f"P{number + 1}",
            "machine": f"M{machine + 1}",
            "time": round(unit_time * rng.uniform(0.6, 1.4), 3),
        }
        for number in range(parts)
        for step, machine in enumerate(lines[number % families])
        if step == 0 or rng.random() < 0.85
    ]
    start, counts = date(2027, 1, 4), Counter(machine for line in lines for machine in line)
    days = (10 + 7 * weeks * number // len(orders) for number in range(len(orders)))
    return {
        "settings": {
            "start": start.isoformat(),
            "time_unit": "hours",
            "design": {"max_machines": size + 2},
            "simulation": {"process_cv": 0.3, "move_time": 2, "mtbf": 200, "mttr": 3},
        },
        "routings": routings,
        "demand": [
            {
                "order": f"SO-{n + 1}",
                "part": part,
                "quantity": units,
                "due": (start + timedelta(day)).isoformat(),
            }
            for n, ((part, units), day) in enumerate(zip(orders, days, strict=True))
        ],
        "parts": [
            {"part": f"P{number + 1}", "family": f"F{number % families + 1}", "transfer_batch": 10}
            for number in range(parts)
        ],
        "machines": [
            {"machine": f"M{m + 1}", "count": count, "relocation_cost": 2_000}
            for m, count in sorted(counts.items())
        ],
        "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "22:00"}],
        "changeovers": [{"time": 1.5}],
    }
