"""Capacitated lot sizing with setup times, on generated plants like those of Trigeiro, Thomas and McClain.

    python benchmarks/lot_sizing.py [--plants 2] [--parts 12] [--periods 15] [--seconds 30]

The reference is a facility-location model in plain highspy, with the same time. The optimum lies between
the better of the two costs and the better of the two bounds. Odd plants are the tighter ones.
"""

import argparse
import random
import time
from itertools import product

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
    options = parser.parse_args()
    print("| Plant | Cellwright | Status | Seconds | Plain highspy | Seconds | Above best | Above bound |")
    print("|---" * 8 + "|")
    for seed in range(options.plants):
        data = plant(seed, options.parts, options.periods)
        stage = make_plan(read_scenario(tables(*data), {"time_limit": options.seconds})).loading
        start = time.perf_counter()
        cost, bound = facility_location(*data, options.seconds)
        above = stage.objective / max(bound, stage.bound) - 1
        print(
            f"| {seed} | {stage.objective:,.0f} | {stage.status} | {stage.seconds:.1f} "
            f"| {cost:,.0f} | {time.perf_counter() - start:.1f} | {max(stage.objective / cost - 1, 0):.2%} "
            f"| {above:.2%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
