"""What the verdict rests on: how many runs, the risk not yet seen, the parts, and the blame."""

import math

import numpy as np
import pytest

from cellwright.analysis.experiment import Experiment, simulate_plan
from cellwright.analysis.statistics import stopping
from cellwright.analysis.statistics.risk import Risk
from tests.simulate.plants import Run, make, shop, step

ONE = [step("P", "M", 10)]
CHANCE = {"mtbf": 30, "mttr": 8, "process_cv": 0.5}


def runs(*case):
    return len(Experiment(*case).sample_enough())


class TestStopping:
    def test_a_clear_verdict_on_a_dear_plant_takes_a_handful(self, monkeypatch):
        monkeypatch.setattr(stopping, "CHEAP_WORK", 0)
        assert runs(*shop([step("P", "M", 1)], {"P": 300}, process_cv=0.2)) == stopping.FEWEST_RUNS

    def test_an_open_one_goes_on_until_the_work_is_spent_and_says_so(self, monkeypatch):
        """One exponential unit is done within its mean with a chance of 1 - 1/e."""
        monkeypatch.setattr(stopping, "MOST_WORK", 100_000)
        result = simulate_plan(
            *shop(ONE, {"P": 1}, 10, process_cv=1, target_on_time=1 - 1 / math.e), remedies=False
        )
        assert (result.verdict, result.settings.replications) == ("undecided", result.replications)
        assert 100 < result.replications < 200
        assert "too near the target" in result.caveats[-1]

    def test_a_stated_number_is_kept_to(self):
        assert runs(*shop(ONE, {"P": 7}, replications=3, **CHANCE)) == 3


class TestRareFailures:
    def risk(self, mtbf):
        return Risk(
            Experiment(*shop([step("P", "M", 1)], {"P": [34] * 4}, 40, mtbf=mtbf, mttr=120)).blueprint
        )

    def test_thirty_flawless_runs_do_not_hide_a_failure_that_the_data_foretell(self):
        """One run in 18 has a failure, which makes about 40% late."""
        assert self.risk(2400).interval(np.ones(30)).low < 1 - 0.4 / 18

    def test_one_that_is_far_too_rare_to_matter_widens_nothing(self):
        assert self.risk(1e9).interval(np.ones(30)).low > 0.98


class TestParts:
    ROUTINGS = (step("Washer", "Press", 0.1), step("Gearbox", "Mill", 150))

    def result(self, **gearbox):
        return Run(self.ROUTINGS, {"Washer": 99, "Gearbox": 1}, parts=[{"part": "Gearbox", **gearbox}]).result

    def test_a_wholly_late_part_is_named_though_the_plan_holds(self):
        result = self.result()
        assert result.verdict == "holds"
        assert "But no unit of Gearbox is on time." in result.sentence
        assert "No breakdowns are entered and run times never vary" in result.caveats[0]

    def test_a_part_that_misses_its_own_target_fails_the_plan(self):
        result = self.result(target_on_time=0.5)
        assert result.verdict == "fails"
        assert "Gearbox (0.0% against 50%)" in result.sentence


class TestBlame:
    def test_the_queue_that_a_breakdown_leaves_behind_is_its_doing(self):
        """Lots come every 10 and take 10, so after 20 down each of them waits 20, and two are late."""
        outages = [{"machine": "M", "start": 5, "duration": 20}]
        result = Run(ONE, {"P": 10}, release="even", outages=outages).result
        assert [(row.cause, row.time) for row in result.causes] == [("down", 40), ("processing", 20)]

    def test_the_bottleneck_counts_down_time(self):
        routings = [step("P", "Saw", 8), step("Q", "Mill", 7)]
        outages = [{"machine": "Mill", "start": 5, "duration": 20}]
        result = Run(routings, {"P": 10, "Q": 10}, outages=outages).result
        assert (result.bottleneck, [row.occupancy for row in result.machines]) == ("Mill", [0.9, 0.8])


@pytest.mark.parametrize(
    ("outages", "survives"), [([], True), ([{"machine": "M", "start": 120, "duration": 80}], False)]
)
def test_rounding_to_whole_units_does_not_break_a_band_but_lost_time_does(outages, survives):
    planned = {"production": [make("P", 5.5), make("P", 4.5, period=2)]}
    run = Run(ONE, {"P": [5, 5]}, planned=planned, loading={"period_imbalance": 0.1}, outages=outages)
    (band,) = run.result.bands
    assert (band.planned, band.rounded, band.survives) == (pytest.approx(0.1), pytest.approx(0.2), survives)


def test_two_overloaded_machines_are_both_named_though_no_single_change_helps():
    result = simulate_plan(*shop([step("P", "A", 10), step("P", "B", 12)], {"P": 15}))
    assert "B (180%) and A (150%) each have more work than hours" in " ".join(result.caveats)


def test_more_runs_are_not_advised_for_a_target_that_none_could_prove():
    result = simulate_plan(*shop(ONE, {"P": 1}, process_cv=0.1, target_on_time=1, replications=5))
    assert result.verdict == "undecided"
    assert "No number of runs" in result.caveats[-1]
