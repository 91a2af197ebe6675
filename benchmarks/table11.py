"""The six solves of Table 11 in Eguia et al., beside the printed model in plain highspy.

    python benchmarks/table11.py [--repeats 21]

Times are of the wall, model building included. Each repeat has a seed of its own. Plain highspy's time
varies tenfold with the seed, so both medians and means are compared.
"""

import argparse
import time
from statistics import mean, median

import plain_loading

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.plant import Plant

PRINTED = {
    ("mix", False): (17.527, "7 s"),
    ("mix", True): (20.712, "8 min 47 s"),
    ("one", False): (103.677, "3 s"),
    ("one", True): (104.310, "10 s"),
    ("one_per_period", False): (100.643, "38 s"),
    ("one_per_period", True): (100.911, "5 h 37 min"),
}


def measure(routes, whole_units, repeats):
    ours, theirs = [], []
    for seed in range(repeats):
        settings = {"loading.routes": routes, "loading.whole_units": whole_units, "search_seed": seed}
        scenario = read_scenario("reconfigurable", settings)
        plan = make_plan(scenario)
        ours.append(plan.loading.seconds)
        start = time.perf_counter()
        plain, _ = plain_loading.solve(Plant(scenario), {row.machine: row.cell for row in plan.stations}, 60)
        theirs.append(time.perf_counter() - start)
    return plan.loading, ours, plain, theirs


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=21)
    repeats = parser.parse_args().repeats
    make_plan(read_scenario("flexible"))  # Imports and the solver's start-up belong to no row.
    print(
        "| Routes | Whole units | Paper | Paper's time | Cellwright | Status | Seconds "
        "| Plain highspy | Seconds | Ratio of medians | Of means |"
    )
    print("|---" * 11 + "|")
    for (routes, whole_units), (printed, took) in PRINTED.items():
        stage, ours, plain, theirs = measure(routes, whole_units, repeats)
        print(
            f"| `{routes}` | {'yes' if whole_units else 'no'} | {printed:.3f} | {took} "
            f"| {stage.objective:.4f} | {stage.status} | {median(ours):.1f} "
            f"| {plain:.4f} | {median(theirs):.1f} "
            f"| {median(ours) / median(theirs):.2f} | {mean(ours) / mean(theirs):.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
