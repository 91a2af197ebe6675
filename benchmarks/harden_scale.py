"""One whole study on 100 machines, 500 parts and 12 periods, with breakdowns and a target of 99%.

python benchmarks/harden_scale.py [--machines 100] [--time-limit 100] [--seed 1]
"""

import argparse
import time
import warnings

from loading_scale import generated

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.harden import harden
from cellwright.scenarios.checker import check_plan
from cellwright.scenarios.errors import CellwrightWarning, PlanError
from cellwright.scenarios.reading import read_scenario

CHANCE = {"simulation.mtbf": 2000, "simulation.mttr": 100, "simulation.target_on_time": 0.99}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--machines", type=int, default=100)
    parser.add_argument("--time-limit", type=float, default=100, help="harden.time_limit")
    parser.add_argument("--seed", type=int, default=1, help="of the plant")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", CellwrightWarning)
    tables = generated(arguments.machines, arguments.seed)
    scenario = read_scenario(tables, CHANCE | {"harden.time_limit": arguments.time_limit})
    with Pool() as pool:
        start = time.perf_counter()
        document = harden(scenario, pool)
        seconds, study = time.perf_counter() - start, document.harden
    if violations := check_plan(scenario, document.plan):
        raise PlanError(*violations)
    best, low = study.recommended, study.recommended.on_time.low
    print(
        "| Outcome | Nominal on time | Hardened on time | Its low end | Extra cost | Fresh runs | Seconds |"
    )
    print("|---|---|---|---|---|---|---|")
    print(
        f"| {study.outcome} | {study.nominal.on_time.mean:.2%} | {best.on_time.mean:.2%} | {low:.2%} "
        f"| {best.extra_cost:.1%} | {study.replications} | {seconds:.0f} |"
    )


if __name__ == "__main__":
    main()
