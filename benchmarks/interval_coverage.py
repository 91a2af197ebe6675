"""How often the interval of on_time holds the true share when failures are rare and long.

    python benchmarks/interval_coverage.py [TRIALS]

One machine makes 34 units a week in 40 hours, for four weeks. Its floor is simple enough for a recursion
that gives very many runs at once; the stopping rule and the interval are the real ones. The recursion is
checked against the floor first.
"""

import sys
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from cellwright.analysis.experiment import Experiment
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.reading import read_scenario

HOURS, WEEKS, UNITS, BATCH = 40, 4, 34, 2
GRID = list(product((100, 600, 2400, 10_000), (4, 30, 120), (0.3, 1, 3)))
POPULATION = 200_000
FLOOR_RUNS = 2_000


class Run(NamedTuple):
    on_time: float


@dataclass(frozen=True)
class StandIn(Experiment):
    """Draws its runs from a population, whose mean is the truth."""

    population: np.ndarray
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(2))

    def sample(self, replications, pool=None, title=""):
        return list(map(Run, self.random.choice(self.population, len(replications)).tolist()))


def plant(mtbf, mttr, repair_cv):
    scenario = read_scenario(
        {
            "routings": [{"part": "P", "machine": "Mill", "time": 1}],
            "parts": [{"part": "P", "batch": BATCH}],
            "demand": [{"part": "P", "period": week + 1, "quantity": UNITS} for week in range(WEEKS)],
            "machines": [{"machine": "Mill", "cell": "A", "capacity": HOURS, "mtbf": mtbf, "mttr": mttr}],
            "settings": {"loading": {"method": "none"}, "simulation": {"repair_cv": repair_cv}},
        }
    )
    return scenario, make_plan(scenario)


def shares(mtbf, mttr, repair_cv):
    """A lot takes its run time and the repairs of a Poisson number of failures."""
    random, clock, late = np.random.default_rng(1), np.zeros(POPULATION), np.zeros(POPULATION)
    for week in range(WEEKS):
        clock = np.maximum(clock, week * HOURS)
        for _ in range(UNITS // BATCH):
            struck = random.integers(POPULATION, size=random.poisson(POPULATION * BATCH / mtbf))
            repairs = random.gamma(repair_cv**-2, mttr * repair_cv**2, len(struck))
            clock += BATCH + np.bincount(struck, repairs, POPULATION)
            late += BATCH * (clock > (week + 1) * HOURS)
    return 1 - late / (WEEKS * UNITS)


def trials(case, population, count, **settings):
    """(share of intervals that cover, share of verdicts that are holds, median runs)."""
    experiment = StandIn(simulating(case[0], **settings), case[1], population)
    truth, found = population.mean(), []
    for _ in range(count):
        runs = experiment.sample_enough()
        on_time = experiment.on_time(runs)
        holds = experiment.targets.verdict(runs) == "holds"
        found.append((on_time.low <= truth <= on_time.high, holds, len(runs)))
    covered, held, runs = np.transpose(found)
    return covered.mean(), held.mean(), np.median(runs)


def check_against_the_floor():
    for failures in ((100, 4, 3), (600, 120, 1)):
        experiment = Experiment(*plant(*failures))
        floor, ours = (
            np.array([experiment.share_on_time(n) for n in range(FLOOR_RUNS)]),
            shares(*failures).mean(),
        )
        error = floor.std() / FLOOR_RUNS**0.5
        print(f"mtbf, mttr, cv {failures}: floor {floor.mean():.4f} +- {2 * error:.4f}, recursion {ours:.4f}")
        if abs(floor.mean() - ours) > 3.5 * error:
            sys.exit("The recursion does not match the floor.")


def main(count=400):
    check_against_the_floor()
    print("\nCoverage (median runs) by target; 'just above' is where holds is always false.")
    print(" mtbf mttr   cv   truth |   target 95%    half the loss   just above  false holds | 30 runs")
    table = []
    for failures in GRID:
        case, population = plant(*failures), shares(*failures)
        truth = population.mean()
        targets = (0.95, (1 + truth) / 2, min(truth + 1e-6, 1.0))
        found = [trials(case, population, count, target_on_time=target) for target in targets]
        stated = trials(case, population, count, replications=30)
        table.append([*(row[0] for row in found), stated[0], found[-1][1]])
        cells = "".join(f"{covered:8.1%} ({runs:4.0f})" for covered, _, runs in found)
        print(
            "{:5} {:4} {:4}".format(*failures), f"{truth:7.2%} |{cells}{found[-1][1]:11.1%} |{stated[0]:7.1%}"
        )
    table = np.array(table)
    print("Mean coverage", table[:, :4].mean(axis=0).round(3), "least", table[:, :4].min(axis=0).round(3))
    print(
        f"False holds: mean {table[:, 4].mean():.1%}, most {table[:, 4].max():.1%}; {count} trials a figure"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
