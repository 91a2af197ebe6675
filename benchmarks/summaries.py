"""What the statistics take beside the floor, on a dated shop that is mostly on time and on one mostly late.

python benchmarks/summaries.py [SIZE]
"""

import pickle
import resource
import sys
from time import process_time

import scipy.special  # noqa: F401  Its import is not what is measured.
from orders import shop

from cellwright.analysis.experiment import Experiment
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.changes import changed
from cellwright.scenarios.reading import read_scenario
from cellwright.simulate.floor import run_floor

RUNS = 20


def timed(function, *arguments):
    start = process_time()
    return function(*arguments), process_time() - start


def main(size=10):
    scenario = read_scenario(shop(size))
    plan = make_plan(scenario)
    print(f"{len(scenario.demand):,} orders, {sum(row.count for row in scenario.machines)} machines")
    print(f"on time | CPU s of a run: floor, summary, its size | results of {RUNS} runs | remedies / runs")
    for mttr in (4, 40):
        experiment = Experiment(changed(scenario, {"machines.mttr": mttr}), plan)
        summary = experiment.run(0)
        records, floor = timed(run_floor, experiment.blueprint, 0)
        _, summing = timed(experiment._summariser.summary, 0, records)
        runs, sampling = timed(experiment.sample, range(RUNS))
        simulation, results = timed(experiment.summarise, runs)
        _, remedies = timed(experiment.with_remedies, simulation, runs)
        print(
            f"{simulation.metrics['on_time'].mean:7.1%} | {floor:.2f}, {summing:.2f}, "
            f"{len(pickle.dumps(summary)) / 1e6:.2f} MB | {results:.2f} | {remedies / sampling:.0%}"
        )
    print(f"Peak memory, with planning: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
