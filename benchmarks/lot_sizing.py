"""Capacitated lot sizing with setup times, on the problems of Trigeiro, Thomas and McClain or ones like them.

    python benchmarks/lot_sizing.py [FILE ...] [--plants 2] [--parts 12] [--periods 15] [--seconds 30]

A FILE is one of their problems of up to 15 parts, such as G53.DAT. With none, plants are generated.
The reference is a facility-location model in plain highspy, with the same time. The optimum lies between
the better of the two costs and the better of the two bounds. Odd plants are the tighter ones.
"""

import argparse
import random
import time
from itertools import product
from pathlib import Path

import highspy

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.reading import read_scenario


def plant(seed, parts, periods):
    """Demand about 100 with some early gaps, setups of 10 to 50, and a lot every 2 to 6 periods."""
    draw = random.Random(seed)
    names = [f"P{n}" for n in range(parts)]
    demand = {
        (part, t): 0 if t <= 4 and draw.random() < 0.25 else draw.randint(20, 180)
        for part, t in product(names, range(1, periods + 1))
    }
    setup = {part: draw.randrange(10, 60, 10) for part in names}
    costs = {part: (draw.randrange(200, 1200, 200), draw.randint(1, 5)) for part in names}
    loads = [sum(demand[p, t] + setup[p] for p in names if demand[p, t]) for t in range(1, periods + 1)]
    # Lot for lot would fill it on average, or more; it still fits what is due by each period.
    enough = max(sum(loads[:t]) / t for t in range(1, periods // 2))
    return demand, setup, costs, round(max(enough, sum(loads) / periods / (1.0, 1.1)[seed % 2]))


def published(path):
    """Sizes, a 1 and the capacity; unit time, holding cost, setup and lot cost by part; demand by period."""
    numbers = [round(float(word)) for word in path.read_text().split() if word[0].isdigit()]
    parts, periods, _, capacity = numbers[:4]
    rows = {f"P{n}": numbers[4 + 4 * n : 8 + 4 * n] for n in range(parts)}
    keys = [(part, t) for t in range(1, periods + 1) for part in rows]
    demand = dict(zip(keys, numbers[4 + 4 * parts :], strict=True))
    setup = {part: row[2] for part, row in rows.items()}
    return demand, setup, {part: (row[3], row[1]) for part, row in rows.items()}, capacity


def tables(demand, setup, costs, capacity):
    return {
        "routings": [{"part": part, "machine": "M", "time": 1, "setup": setup[part]} for part in setup],
        "demand": [{"part": part, "period": t, "quantity": n} for (part, t), n in demand.items()],
        "machines": [{"machine": "M", "cell": "A", "capacity": capacity}],
        "parts": [
            {"part": part, "batch": 1_000_000, "lot_cost": lot, "holding_cost": holding}
            for part, (lot, holding) in costs.items()
        ],
    }


def facility_location(demand, setup, costs, capacity, seconds):
    """(cost, bound)"""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("time_limit", float(seconds))
    lot = {(part, t): highs.addBinary(obj=costs[part][0]) for part, t in demand}
    loads = {t: [setup[part] * lot[part, t] for part in setup] for _, t in demand}
    for (part, due), units in demand.items():
        shares = {t: highs.addVariable(obj=costs[part][1] * (due - t) * units) for t in range(1, due + 1)}
        highs.addConstr(highs.qsum(shares.values()) == bool(units))
        for t, share in shares.items():
            highs.addConstr(share <= lot[part, t])
            loads[t].append(units * share)
    for terms in loads.values():
        highs.addConstr(highs.qsum(terms) <= capacity)
    highs.run()
    return highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in (("plants", 2), ("parts", 12), ("periods", 15), ("seconds", 30)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("files", type=Path, nargs="*")
    options = parser.parse_args()
    plants = {path.stem: published(path) for path in options.files} or {
        seed: plant(seed, options.parts, options.periods) for seed in range(options.plants)
    }
    print("| Plant | Cellwright | Status | Seconds | Plain highspy | Seconds | Above best | Above bound |")
    print("|---" * 8 + "|")
    for name, data in plants.items():
        stage = make_plan(read_scenario(tables(*data), {"time_limit": options.seconds})).loading
        start = time.perf_counter()
        cost, bound = facility_location(*data, options.seconds)
        above = stage.objective / max(bound, stage.bound) - 1
        print(
            f"| {name} | {stage.objective:,.0f} | {stage.status} | {stage.seconds:.1f} "
            f"| {cost:,.0f} | {time.perf_counter() - start:.1f} | {max(stage.objective / cost - 1, 0):.2%} "
            f"| {above:.2%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
