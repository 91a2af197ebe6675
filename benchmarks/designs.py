"""The tandem and dynamic designs beside plain HiGHS, and at ten times the size.

    python benchmarks/designs.py CASES [--seconds 30] [--only proofs large growth]

CASES is a folder of scenarios named tandem-* and dynamic-*. Memory is the peak of the planning
process plus that of its solver.
"""

import argparse
import multiprocessing
import resource
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from design_plants import dynamic_plant, tandem_plant

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs import dynamic, tandem
from cellwright.optimise.planner import make_plan
from cellwright.optimise.solver import solve
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.plant import Plant

CASES = {
    "proofs": ("tandem-11x7", "tandem-20x8", "dynamic-4", "dynamic-7"),
    "large": ("tandem-120x30", "dynamic-24"),
}
GROWTH = {
    "tandem, 120 parts, 30 machines": lambda: tandem_plant(120, 30, cells=6, most=16),
    "tandem, 1,200 parts, 300 machines": lambda: tandem_plant(1_200, 300, cells=6, most=160),
    "dynamic, 24 machines, 20 workers": lambda: dynamic_plant(40, 24, 20, periods=4, cells=5, most=6),
    "dynamic, 240 machines, 200 workers": lambda: dynamic_plant(400, 240, 200, periods=4, cells=50, most=6),
}
STRENGTHENING = ("enough_copies_in_all", "cell_mates")


def cellwright(scenario):
    stage = make_plan(scenario).design
    return stage.objective, stage.bound


def plain_highs(scenario):
    """The exported model without its implied rows, at HiGHS's defaults and with no start."""
    plant, budget = Plant(scenario), Budget(scenario.settings)
    model = {"tandem": tandem, "dynamic": dynamic}[plant.design_method].model(plant)
    for name in STRENGTHENING:
        model.del_component(name)
    outcome = solve(model, budget)
    return outcome.objective, outcome.bound


def _measured(method, source, seconds):
    warnings.simplefilter("ignore")
    scenario = read_scenario(source, {"time_limit": seconds})
    start = time.perf_counter()
    cost, bound = method(scenario)
    return cost, bound or 0.0, time.perf_counter() - start, _megabytes()


def _megabytes():
    """A solver that still runs is missing from the children's usage, so Linux is asked for its peak."""
    peaks = [resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss]
    for children in Path("/proc/self/task").glob("*/children"):
        for child in children.read_text().split():
            status = Path(f"/proc/{child}/status").read_text().splitlines()
            peaks += [int(line.split()[1]) for line in status if line.startswith("VmHWM")]
    return (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss + max(peaks)) / 1024


def measured(*arguments):
    """(cost, bound, seconds, megabytes), from a process of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, *arguments).result()


def row(*cells):
    print("|", " | ".join(f"{c:,.1f}" if isinstance(c, float) else c for c in cells), "|", flush=True)


def heading(*titles):
    print()
    row(*titles)
    row(*["---"] * len(titles))


def against_plain_highs(paths, seconds):
    ours, theirs = ("Cost", "Bound", "Seconds", "MB"), ("Plain cost", "Plain bound", "Plain seconds")
    heading("Plant", *ours, *theirs, "Cost ratio", "Time ratio")
    for path in paths:
        ours, theirs = measured(cellwright, path, seconds), measured(plain_highs, path, seconds)
        row(path.name, *ours, *theirs[:3], f"{ours[0] / theirs[0]:.3f}", f"{ours[2] / theirs[2]:.2f}")


def growth(seconds):
    heading("Generated plant", "Cost", "Bound", "Seconds", "MB")
    for name, plant in GROWTH.items():
        row(name, *measured(cellwright, plant(), seconds))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--seconds", type=float, default=30, help="the time limit of each solve")
    parser.add_argument("--only", nargs="+", choices=[*CASES, "growth"], default=[*CASES, "growth"])
    options = parser.parse_args()
    for part in options.only:
        if part == "growth":
            growth(options.seconds)
        else:
            against_plain_highs([options.cases / name for name in CASES[part]], options.seconds)


if __name__ == "__main__":
    main()
