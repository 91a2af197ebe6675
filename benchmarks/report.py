"""The size of report.html, and the time to write it and the workbook, against one run of the same plan.

Usage: python benchmarks/report.py [SCENARIO or SIZE ...]

A number is the size of the generated shop of orders.py.
"""

import sys
import tempfile
from time import process_time

from orders import shop

import cellwright
from cellwright.analysis.experiment import Experiment
from cellwright.report import page

# Two replications give a typical and a bad one, and failures make them differ.
SETTINGS = {"simulation.replications": 2, "simulation.mtbf": 200, "simulation.mttr": 20, "time_limit": 30}


def row(source: str) -> str:
    scenario = cellwright.load(shop(int(source)) if source.isdecimal() else source, settings=SETTINGS)
    result = cellwright.run(scenario, jobs=1)
    experiment = Experiment(scenario, result.plan)
    marks = [process_time()]
    experiment.run(0)
    marks.append(process_time())
    size = len(page(result, scenario).encode())
    marks.append(process_time())
    with tempfile.TemporaryDirectory() as folder:
        cellwright.save(result, folder)
    marks.append(process_time())
    run, report, files = (marks[n + 1] - marks[n] for n in range(3))
    sizes = f"{len(result.simulation.machines)} | {experiment.blueprint.operations:,} | {size / 1e6:.1f}"
    return f"| {source} | {sizes} | {run:.2f} | {report:.2f} | {files:.2f} |"


if __name__ == "__main__":
    print("| Plant | Stations | Operations | MB | One run, CPU s | Report, CPU s | All files, CPU s |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in sys.argv[1:] or ["reconfigurable", "machine-shop", "1", "10"]:
        print(row(name), flush=True)
