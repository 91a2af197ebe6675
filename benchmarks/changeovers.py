"""The changeover hours that a period plan allows for, beside those of the simulated floor.

    python benchmarks/changeovers.py [--shops 3]

Each shop has 6 machines, 12 parts in 4 families on three-step routes, 4 periods, and a run load of 60%.
"""

import argparse
import random
import statistics
import warnings
from itertools import product

import cellwright

RULES = [
    ("period_start", "due_date"),
    ("period_start", "fifo"),
    ("period_start", "shortest"),
    ("period_start", "same_part"),
    ("period_start", "same_family"),
    ("even", "due_date"),
    ("even", "same_family"),
    ("poisson", "fifo"),
    ("poisson", "same_family"),
]


def shop(seed, lots, copies):
    """Each part makes about `lots` lots in a period."""
    draw, names = random.Random(seed), [f"M{n}" for n in range(6)]
    parts = [f"P{n}" for n in range(12)]
    routings = [
        {"part": part, "machine": machine, "time": draw.uniform(0.5, 1.5) * copies / lots}
        for part in parts
        for machine in draw.sample(names, 3)
    ]
    return {
        "routings": routings,
        "demand": [
            {"part": part, "period": period, "quantity": 10 * max(1, round(lots * draw.uniform(0.6, 1.4)))}
            for part in parts
            for period in range(1, 5)
        ],
        "machines": [{"machine": name, "cell": "A", "count": copies} for name in names],
        "parts": [{"part": part, "batch": 10, "family": f"F{draw.randrange(4)}"} for part in parts],
        "changeovers": [{"to": f"F{n}", "time": draw.uniform(1, 3) * copies / lots} for n in range(4)],
    }


def hours(tables, release, dispatch):
    """(planned, simulated, with one for every lot)"""
    settings = {"period_length": 120, "loading.method": "none", "simulation.replications": 2}
    settings |= {"simulation.release": release, "simulation.dispatch": dispatch, "simulation.process_cv": 0.3}
    scenario = cellwright.load(tables, settings=settings | {"simulation.target_on_time": 0})
    result = cellwright.run(scenario)
    family, time = {p.part: p.family for p in scenario.parts}, {c.to: c.time for c in scenario.changeovers}
    visits = [(step, row) for step in scenario.routings for row in scenario.demand if step.part == row.part]
    running = sum(step.time * row.quantity for step, row in visits)
    each = sum(time[family[row.part]] * row.quantity / 10 for _, row in visits)
    planned = sum(row.workload for row in result.plan.stations) - running
    return planned, result.simulation.metrics["setup_time"].mean, each


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--shops", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=100)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    print("| Release | Dispatch | Planned / simulated: median | Range | With one for every lot: median |")
    print("|---" * 5 + "|")
    for release, dispatch in RULES:
        kinds = product(range(options.first_seed, options.first_seed + options.shops), (1, 4, 12), (1, 3))
        found = [hours(shop(*kind), release, dispatch) for kind in kinds]
        ratios = [planned / simulated for planned, simulated, _ in found]
        each = statistics.median(each / simulated for _, simulated, each in found)
        print(
            f"| `{release}` | `{dispatch}` | {statistics.median(ratios):.2f} "
            f"| {min(ratios):.2f} to {max(ratios):.2f} | {each:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
