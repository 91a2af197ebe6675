"""The floor against queueing theory."""

import random

import numpy as np
import pytest

from cellwright.analysis.experiment import Experiment, simulate_plan
from cellwright.analysis.statistics.intervals import reach
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.floor import run_floor
from tests.simulate.plants import Run, shop, step
from tests.simulate.theory import KNOWN, measured


@pytest.mark.parametrize("name", KNOWN)
def test_the_floor_agrees_with_theory(name):
    known = KNOWN[name]
    found = measured(known, 2_000 if "Batch" in name else 6_000, 10)
    assert reach(found) < 0.08 * known.value, "too wide to tell anything"
    assert found.mean == pytest.approx(known.value, abs=1.5 * reach(found))


@pytest.mark.parametrize("times", [(1, 1), (3, 1, 2), (1, 2, 5, 1)])
@pytest.mark.parametrize("transfer", [1, 3, 6, 12])
def test_a_streamed_lot_takes_one_batch_through_the_line_and_the_rest_through_its_slowest_machine(
    times, transfer
):
    parts = [{"part": "P", "batch": 12, "transfer_batch": transfer}]
    run = Run([step("P", f"M{n}", time) for n, time in enumerate(times)], {"P": 12}, 200, parts=parts)
    assert run.ends() == [transfer * sum(times) + (12 - transfer) * max(times)]


@pytest.mark.parametrize("clock", ["busy", "calendar"])
@pytest.mark.parametrize("cv", [0, 0.3, 2])
def test_machines_of_random_age_fail_at_their_long_run_rate_from_the_start(clock, cv):
    """A stationary renewal process has t / mtbf renewals by time t, whatever the distribution."""
    machines = [{"machine": "M", "count": 1000}]
    chance = {"failures": clock, "mtbf": 100, "mttr": 1e-6, "failure_cv": cv}
    blueprint = Blueprint(*shop([step("P", "M", 30)], {"P": 1000}, 30, machines=machines, **chance))
    counts = np.bincount([row.machine for row in run_floor(blueprint, 0).log.repairs], minlength=1000)
    assert blueprint.random
    assert counts.mean() == pytest.approx(30 / 100, abs=3.5 * counts.std() / 1000**0.5)


def non_delay_makespan(jobs):
    """Of the operations that can start earliest, the shortest goes next; of equals, the longest waiting."""
    left, ready, free = [list(job) for job in jobs], [0] * len(jobs), {}
    while any(left):
        start, time, _, n = min(
            (max(ready[n], free.get(job[0][0], 0)), job[0][1], ready[n], n)
            for n, job in enumerate(left)
            if job
        )
        ready[n] = free[left[n].pop(0)[0]] = start + time
    return max(ready)


@pytest.mark.parametrize("unit", [1, 0.1])
def test_a_job_shop_full_of_ties_follows_the_non_delay_schedule(unit):
    for seed in range(20):
        draw = random.Random(seed)
        times = [draw.sample(range(1, 9), 8) for _ in range(4)]
        jobs = [[(m, times[m][n]) for m in draw.sample(range(4), 4)] for n in range(8)]
        routings = [step(f"P{n}", f"M{m}", time * unit) for n, job in enumerate(jobs) for m, time in job]
        case = shop(routings, {f"P{n}": 1 for n in range(8)}, dispatch="shortest")
        makespan = run_floor(Blueprint(*case), 0).lots.finished.max()
        assert makespan == pytest.approx(unit * non_delay_makespan(jobs))


def test_littles_law_holds_in_units():
    routings = [step("P", "A", 0.5), step("P", "B", 0.4), step("Q", "B", 1)]
    parts = [{"part": part, "batch": 2} for part in "PQ"]
    case = shop(
        routings, {"P": 4000, "Q": 1000}, 4000, parts=parts, release="poisson", process_cv=1, replications=3
    )
    metrics = simulate_plan(*case).metrics
    assert metrics["wip"].mean == pytest.approx(
        metrics["throughput"].mean * metrics["flow_time"].mean, rel=0.005
    )


def test_intervals_cover_the_true_throughput_95_times_in_100():
    """A machine that is never starved finishes a Poisson number of units."""
    experiment = Experiment(*shop([step("P", "M", 1)], {"P": 45}, 20, process_cv=1))
    runs = experiment.sample(range(1500))
    found = [experiment.summarise(runs[n : n + 5]).metrics["throughput"] for n in range(0, 1500, 5)]
    assert 0.92 <= sum(row.low <= 1 <= row.high for row in found) / len(found) <= 0.98


def test_batch_means_cover_the_true_value_from_a_single_replication():
    experiment = Experiment(*shop([step("P", "M", 1)], {"P": 280}, 200, process_cv=1, replications=1))
    found = [experiment.summarise([run]).metrics["throughput"] for run in experiment.sample(range(200))]
    assert 0.91 <= sum(row.low <= 1 <= row.high for row in found) / len(found) <= 0.99
    assert max(map(reach, found)) < 0.3
