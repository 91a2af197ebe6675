"""How long `redesign` takes on dated shops of 30 and 112 machines, and how well its screening ranks.

python benchmarks/design_study.py [--machines 30 112] [--jobs N]
"""

import argparse
import time
import warnings

from design_plants import job_shop
from designs import heading, row

import cellwright

SHOPS = {30: (5, 6, 10, 60), 112: (16, 7, 30, 400)}
"""Families, machines for each, kinds of machine, parts."""


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--machines", type=int, nargs="+", choices=SHOPS, default=list(SHOPS))
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    lead_times = ("Today tuned, h", "Choice, h", "Predicted / floor")
    heading("Machines", "Orders", "Layouts", "Simulated", "Choice", *lead_times, "Seconds")
    for machines in options.machines:
        tables, start = job_shop(*SHOPS[machines]), time.perf_counter()
        study = cellwright.redesign(tables, jobs=options.jobs).redesign
        seconds, others = time.perf_counter() - start, study.layouts[2:]
        ratios = [each.predicted_flow_time / each.flow_time.mean for each in others if each.flow_time]
        choice = next(each for each in study.layouts if each.label == study.choice)
        counts = map(str, (machines, len(tables["demand"]), len(others), len(ratios)))
        times = (
            study.layouts[1].flow_time.mean,
            choice.flow_time.mean,
            f"{min(ratios):.2f} to {max(ratios):.2f}",
        )
        row(*counts, study.choice, *times, seconds)


if __name__ == "__main__":
    main()
