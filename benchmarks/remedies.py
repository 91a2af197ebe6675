"""Does the first remedy name the right machine? And what do the remedies add to the time?

    python benchmarks/remedies.py [SHOPS] [FIRST_SEED] [SCALE]

Each shop is random, and one whose plan holds is passed over. The truth is the gain from one more copy of
each machine in turn, on other random numbers than the verdict used. SCALE multiplies the machines and
the parts. "From five runs" is the first remedy with the few runs and what-ifs that a large plant gets.
"""

import sys
import time
from itertools import count

import numpy as np

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.pool import Pool
from cellwright.analysis.remedies import WhatIf, candidates, measure_remedies, typical_first
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.reading import read_scenario

HOURS, WEEKS = 40, 3
TRUTH_RUNS = range(1_000_000, 1_000_100)
GOOD_ENOUGH = 0.75
ADVICE = (
    "first remedy",
    "copy of its machine",
    "the same from five runs",
    "copy of the bottleneck",
    "copy at the first cause",
)


def shop(seed, scale=1):
    """A line or a job shop of 4 to 8 machines, loaded to 60 to 92%, some of which break down.

    Every third is dated, with day shifts and an order for each part and week.
    """
    random = np.random.default_rng(seed)
    machines = [f"M{n + 1}" for n in range(scale * random.integers(4, 9))]
    routings, parts, demand, work = [], [], [], dict.fromkeys(machines, 0.0)
    for part in (f"P{n + 1}" for n in range(scale * random.integers(3, 7))):
        route = random.choice(machines, random.integers(2, 5), replace=False).tolist()
        batch, lots = int(random.choice([1, 2, 4])), int(random.integers(4, 9))
        parts.append({"part": part, "batch": batch})
        demand += [{"part": part, "period": week + 1, "quantity": batch * lots} for week in range(WEEKS)]
        for machine in sorted(route) if seed % 2 else route:
            step = {"time": random.uniform(0.5, 1.5), "setup": random.choice([0, 0, random.uniform(0, 1)])}
            routings.append({"part": part, "machine": machine, **step})
            work[machine] += lots * (batch * step["time"] + step["setup"])
    pace = {machine: random.uniform(0.6, 0.92) * HOURS / load for machine, load in work.items() if load}
    for row in routings:
        row |= {column: float(row[column] * pace[row["machine"]]) for column in ("time", "setup")}
    rows = [{"machine": machine, "cell": "A", "capacity": HOURS} for machine in pace]
    for row in rows:
        if random.random() < 0.6:
            row |= {"mtbf": random.uniform(20, 150), "mttr": random.uniform(1, 8)}
    chance = {"process_cv": float(random.choice([0, 0.25, 0.5]))}
    settings = {"loading": {"method": "none"}, "simulation": chance}
    tables = {"routings": routings, "parts": parts, "demand": demand, "machines": rows}
    if seed % 3 == 2:
        settings = {"start": "2027-01-04", "time_unit": "hours", "simulation": chance}
        tables["shifts"] = [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}]
        for row in rows:
            del row["capacity"]
        for row in demand:
            monday = 168 * (row.pop("period") - 1)
            row |= {"release": monday, "due": monday + int(random.choice([96, 120, 192]))}
    return read_scenario(tables | {"settings": settings})


def share_on_time(scenario, plan):
    experiment = Experiment(scenario, plan)
    runs = TRUTH_RUNS if experiment.blueprint.random else [0]
    return np.mean([experiment.share_on_time(run) for run in runs])


def named_from_five(experiment, runs):
    """Of five runs in a row, the first of which is late."""
    first = next(n for n, run in enumerate(runs) if run.on_time < 1)
    runs, blueprint = runs[first : first + 5], experiment.blueprint
    what_ifs = candidates(blueprint, experiment.summarise(runs), runs=runs)
    shares = experiment.targets.shares_of(typical_first(runs), None)
    return measure_remedies(blueprint, shares, what_ifs, Pool(jobs=1), runs=5)[0].machine


def shares_of_the_best_gain(scenario, plan, simulation, hasty):
    """One for each of ADVICE."""
    as_it_is, first = share_on_time(scenario, plan), simulation.remedies[0]
    gains = {
        row.machine: share_on_time(*WhatIf("copy", row.machine).apply(scenario, plan)) - as_it_is
        for row in scenario.machines
    }
    what_if = WhatIf(*(getattr(first, name) for name in WhatIf._fields))
    cause = next(row.machine for row in simulation.causes if row.machine)
    found = [gains[machine] for machine in (first.machine, hasty, simulation.bottleneck, cause)]
    own = found[0] if first.kind == "copy" else share_on_time(*what_if.apply(scenario, plan)) - as_it_is
    return np.array([own, *found]) / max(gains.values())


def main(shops=40, first_seed=0, scale=1):
    print(f"seed, on time, runs | share of the best gain: {', '.join(ADVICE)} | CPU s: verdict, remedies")
    reached, seconds = [], []
    for seed in count(first_seed):
        scenario = shop(seed, scale)
        plan, start = make_plan(scenario), time.process_time()
        experiment = Experiment(scenario, plan)
        runs = experiment.sample_enough()
        simulation, judged = experiment.summarise(runs), time.process_time()
        if simulation.verdict == "holds":
            continue
        simulation = experiment.with_remedies(simulation, runs)
        seconds.append((judged - start, time.process_time() - judged))
        reached.append(shares_of_the_best_gain(scenario, plan, simulation, named_from_five(experiment, runs)))
        size = f"{seed:4} {simulation.metrics['on_time'].mean:6.1%} {len(runs):5}"
        print(size, "|", *(f"{share:5.0%}" for share in reached[-1]), "|", *np.round(seconds[-1], 2))
        if len(reached) == shops:
            break
    for advice, good in zip(ADVICE, (np.array(reached) >= GOOD_ENOUGH).sum(axis=0), strict=True):
        print(f"{advice}: at least {GOOD_ENOUGH:.0%} of the best gain in {good} of {shops} shops")
    print("CPU seconds in all: verdicts {:.1f}, remedies {:.1f}".format(*np.sum(seconds, axis=0)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
