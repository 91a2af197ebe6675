"""The floor against queueing theory."""

import pytest

from cellwright.analysis.experiment import Experiment, simulate_plan
from cellwright.analysis.statistics.intervals import reach
from tests.simulate.plants import shop, step
from tests.simulate.theory import KNOWN, measured


@pytest.mark.parametrize("name", KNOWN)
def test_the_floor_agrees_with_theory(name):
    known = KNOWN[name]
    found = measured(known, 6_000, 10)
    assert reach(found) < 0.08 * known.value, "too wide to tell anything"
    assert found.mean == pytest.approx(known.value, abs=1.5 * reach(found))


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
