"""The size of report.html, and the time to write it, against one replication of the same plan.

Usage: python benchmarks/report.py [SCENARIO ...]
"""

import sys
from time import process_time

import cellwright
from cellwright.analysis.experiment import Experiment
from cellwright.report import page

# Two replications give a typical and a bad one, and failures make them differ.
SETTINGS = {"simulation.replications": 2, "simulation.mtbf": 200, "simulation.mttr": 20, "time_limit": 30}


def row(source: str) -> str:
    scenario = cellwright.load(source, settings=SETTINGS)
    result = cellwright.run(scenario, jobs=1)
    experiment = Experiment(scenario, result.plan)
    operations = sum(order.lots * len(order.path.operations) for order in experiment.blueprint.orders)
    start = process_time()
    experiment.run(0)
    middle = process_time()
    size = len(page(result, scenario).encode())
    writing, replication = process_time() - middle, middle - start
    figures = f"{size / 1e6:.1f} | {writing:.2f} | {replication:.2f} | {writing / replication:.1f}"
    return f"| {scenario.name} | {len(result.simulation.machines)} | {operations:,} | {figures} |"


if __name__ == "__main__":
    print("| Plant | Machines | Operations | MB | Report, CPU s | One replication, CPU s | Ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in sys.argv[1:] or ["reconfigurable"]:
        print(row(name), flush=True)
