"""Flexible job shops of Brandimarte's sizes: one unit of each part, and several machines for each step.

    python benchmarks/job_shops.py [--seconds 20] [--shops 3]

`Peak` is the busiest machine's load. No plan's is below `Bound`: the quickest times, spread evenly.
"""

import argparse
import random
import warnings

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.reading import read_scenario

# Parts, machines, steps, most alternatives and longest time, like mk01, mk06 and mk10.
SIZES = [(10, 6, 6, 3, 7), (10, 10, 15, 5, 9), (20, 15, 12, 5, 20)]


def shop(parts, machines, steps, alternatives, longest, cells):
    draw = random.Random(parts * machines)
    return {
        "routings": [
            {"part": f"P{part}", "step": step, "machine": f"M{machine}", "time": draw.randint(1, longest)}
            for part in range(parts)
            for step in range(1, steps + 1)
            for machine in draw.sample(range(machines), draw.randint(1, alternatives))
        ],
        "demand": [{"part": f"P{part}", "quantity": 1} for part in range(parts)],
        "machines": [{"machine": f"M{n}", "cell": f"C{n % cells}"} for n in range(machines)],
    }


def bound(tables):
    quickest = {}
    for row in tables["routings"]:
        key = row["part"], row["step"]
        quickest[key] = min(row["time"], quickest.get(key, row["time"]))
    return sum(quickest.values()) / len(tables["machines"])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--shops", type=int, default=3)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    print("| Parts, machines, steps | Cells | Loading | Moves | Status | Peak | Bound | Seconds |")
    print("|---" * 8 + "|")
    for size in SIZES[-options.shops :]:
        for cells, method in ((1, "none"), (1, "multi_period"), (3, "multi_period")):
            tables = shop(*size, cells)
            plan = make_plan(read_scenario(tables, {"loading.method": method, "time_limit": options.seconds}))
            stage, peak = plan.loading, max(row.workload for row in plan.stations)
            print(
                f"| {size[0]}, {size[1]}, {size[2]} | {cells} | `{method}` | {stage.objective:g} "
                f"| {stage.status} | {peak:g} | {bound(tables):.0f} | {stage.seconds:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
