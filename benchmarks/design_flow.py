"""The flow design beside plain HiGHS, on plants of 112 machines and 400 parts that hide 16 cells.

python benchmarks/design_flow.py [--seconds 30] [--plants 2] [--cells 16]
"""

import argparse
import time

from design_plants import flow_plant
from designs import heading, row

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs import flow
from cellwright.optimise.solver import solve
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.plant import Plant


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=30, help="the time limit of each solve")
    parser.add_argument("--plants", type=int, default=2)
    parser.add_argument("--cells", type=int, default=16, help="of 7 machines and 25 parts each")
    options = parser.parse_args()
    heading(
        "Seed",
        "Hidden cells' trips",
        "Trips",
        "Bound",
        "Seconds",
        "Plain trips",
        "Plain bound",
        "Plain seconds",
    )
    for seed in range(options.plants):
        tables, hidden = flow_plant(options.cells, 7, 2 * options.cells - 2, 25 * options.cells, seed)
        plant = Plant(read_scenario(tables, {"time_limit": options.seconds}))
        ours, start = flow.design(plant).stage, time.perf_counter()
        budget = Budget(plant.settings)
        plain = solve(flow.model(plant), budget)
        theirs = (plain.objective if plain.found else "none", plain.bound or 0.0, time.perf_counter() - start)
        row(str(seed), float(hidden), ours.objective, ours.bound, ours.seconds, *theirs)


if __name__ == "__main__":
    main()
