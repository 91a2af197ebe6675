import math

import numpy as np
import pytest

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.stress import stress, study
from cellwright.analysis.studies.stress.factors import at_level
from cellwright.analysis.studies.stress.trials import Loss
from cellwright.scenarios.changes import changed
from cellwright.scenarios.errors import InputError
from cellwright.scenarios.results.findings import Harm
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.schema.plant import Plant
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.features import failures
from tests.analysis.statistics.shops import dated, order, step
from tests.analysis.studies.plants import breaking_down, planned, side_by_side

FEW = {"replications": 4}


def stressed(scenario):
    return stress(*planned(scenario), Pool(1)).stress


def limits(found):
    return {limit.factor: limit for limit in found.limits}


def curve(found, factor):
    return {point.level: point.on_time.mean for point in found.curves if point.factor == factor}


def test_demand_breaks_the_plan_where_the_machine_runs_out_of_time():
    found = stressed(side_by_side([80], FEW))
    # The machine makes 100 a period, which is 95% of 80 x 1.316.
    assert curve(found, "demand") == pytest.approx(
        {x: min(1, 100 / (80 * x)) for x in curve(found, "demand")}
    )
    limit = limits(found)["demand"]
    assert (limit.outcome, limit.breaks_at) == ("breaks", pytest.approx(100 / 80 / 0.95, abs=0.001))
    assert limit.holds_to < limit.breaks_at < limit.fails_from
    assert "32% more demand" in found.sentence


def test_failures_by_clockwork_break_the_plan_where_arithmetic_says(monkeypatch):
    monkeypatch.setattr(failures, "residual_life", lambda *_: 1.0)
    found = stressed(side_by_side([80], FEW | {"mtbf": 20, "mttr": 2, "failure_cv": 0, "repair_cv": 0}))
    # 76 units on time leave 24 for repairs: three of length 8, or twelve of length 2, one each 76 / 13.
    assert limits(found)["repair_time"].breaks_at == pytest.approx(4, abs=0.25)
    assert limits(found)["failure_rate"].breaks_at == pytest.approx(20 / (76 / 13), abs=0.25)


def test_a_plan_that_already_fails_is_told_what_it_would_take():
    found = stressed(side_by_side([120], FEW))
    demand, variability = limits(found)["demand"], limits(found)["process_cv"]
    assert (demand.outcome, demand.breaks_at) == ("already_short", pytest.approx(100 / 120 / 0.95, abs=0.002))
    assert (variability.outcome, variability.breaks_at) == ("already_short", None)
    assert found.sentence.startswith("The plan already fails")


def test_a_plan_that_never_breaks_and_factors_without_data_are_said_so():
    found = stressed(side_by_side([2], FEW))
    assert {factor: limit.outcome for factor, limit in limits(found).items()} == {
        "failure_rate": "not_tried",
        "repair_time": "not_tried",
        "process_cv": "never_breaks",
        "demand": "never_breaks",
    }
    assert "mtbf" in limits(found)["failure_rate"].sentence
    assert not any(harm.real for harm in found.ranking)


def test_curves_share_the_random_numbers_of_the_nominal_simulation():
    document = stress(*planned(breaking_down()), Pool(1))
    repairs = curve(document.stress, "repair_time")
    assert repairs[1] == document.simulation.metrics["on_time"].mean
    # With the same draws, longer repairs can only hurt, even in six replications.
    assert list(repairs.values()) == sorted(repairs.values(), reverse=True)
    assert repairs[0] == 1 > repairs[5]


def test_the_nominal_point_has_the_verdicts_interval_when_lots_are_large():
    document = stress(*planned(changed(breaking_down(), {"parts.P1.batch": 40})), Pool(1))
    nominal = next(point for point in document.stress.curves if point.level == 1)
    assert nominal.on_time == document.simulation.metrics["on_time"]


def test_limits_from_runs_that_contradict_the_verdict_are_not_stated():
    scenario = changed(breaking_down(replications=30), {"stress.replications": 2, "stress.max_ranked": 0})
    document = stress(*planned(scenario), Pool(1))
    between = (curve(document.stress, "demand")[1] + document.simulation.metrics["on_time"].mean) / 2
    assert "cannot be trusted" in stressed(changed(scenario, {"simulation.target_on_time": between})).sentence


def test_machines_are_ranked_by_the_work_that_no_longer_fits():
    found = stressed(side_by_side([80, 50, 90], FEW))
    # A quarter of the period is lost, so each machine makes at most 75.
    assert [(harm.name, harm.late_units, harm.real) for harm in found.ranking] == [
        ("M3", pytest.approx(15), True),
        ("M1", pytest.approx(5), True),
        ("M2", 0, False),
    ]


def test_the_loss_is_lengthened_until_it_does_harm():
    worst = stressed(side_by_side([60, 10], FEW)).ranking[0]
    assert (worst.name, worst.duration, worst.late_units) == ("M1", 50, pytest.approx(10))


def test_tools_and_workers_are_ranked_with_the_machines():
    steps = {1: {"tools": "T1"}, 2: {"attended": 1}}
    workers = [{"worker": "W1", "cell": "C2"}, {"worker": "Idle", "cell": "C1"}]
    found = stressed(side_by_side([90, 80], FEW, steps=steps, workers=workers))
    late = {(harm.kind, harm.name): harm.late_units for harm in found.ranking}
    expected = {("machine", "M1"): 15, ("tool", "T1"): 15, ("machine", "M2"): 5, ("worker", "W1"): 5}
    assert late == pytest.approx(expected, abs=1)


def test_a_loss_takes_as_long_in_every_period_and_hits_every_moment_alike():
    blueprint = Blueprint(*planned(side_by_side([10], periods=3)))
    moments = np.arange(3000) / 10 + 0.05
    hit = np.zeros((200, len(moments)))
    for replication, row in enumerate(hit):
        for outage in Loss("machine", "M1", 25).outages(blueprint, replication):
            row += (outage.start <= moments) & (moments < outage.start + outage.duration)
    assert hit.reshape(200, 3, -1).mean(axis=2) == pytest.approx(0.25)
    assert hit.mean(axis=0) == pytest.approx(0.25, abs=0.02)


def test_named_outages_are_measured_alone_and_together_against_none():
    outages = [{"machine": "M1", "start": 10, "duration": 30}, {"machine": "M1", "start": 50, "duration": 15}]
    document = stress(*planned(side_by_side([80], FEW, outages=outages)), Pool(1))
    assert document.simulation.metrics["on_time"].mean == 1
    # The machine has 20 to spare.
    assert [(harm.late_units, harm.verdict) for harm in document.stress.outages] == [
        (10, "fails"),
        (0, "holds"),
        (25, "fails"),
    ]
    assert document.stress.outages[0].lost.low == 10 / 80


def test_levels_reach_a_machines_own_failure_data_and_a_steps_own_variability():
    scenario = side_by_side([10, 10], {"mtbf": 30, "mttr": 5, "process_cv": 0.2}, steps={1: {"cv": 0.5}})
    scenario, plan = planned(changed(scenario, {"machines.M1.mtbf": 90, "machines.M1.mttr": 1}))

    def plant(factor, level):
        return Plant(at_level(scenario, plan, factor, level)[0])

    assert [plant("failure_rate", 2).failures(machine) for machine in ("M1", "M2")] == [(45, 1), (15, 5)]
    assert [plant("repair_time", 2).failures(machine) for machine in ("M1", "M2")] == [(90, 2), (30, 10)]
    assert plant("process_cv", 1.2).routes("P1", 1)[0].steps[0].cv == pytest.approx(1.5)


def test_grown_demand_is_still_covered_when_stock_meets_part_of_it():
    found = stressed(side_by_side([40], FEW, parts=[{"part": "P1", "initial_stock": 20}]))
    assert set(curve(found, "demand").values()) == {1}


def test_a_large_plant_gets_fewer_runs_and_ranks_its_busiest(monkeypatch):
    monkeypatch.setattr(study, "AFFORDABLE_OPERATIONS", 1000)
    monkeypatch.setattr(study, "FEWEST_RANKED", 2)
    found = stressed(side_by_side([80, 50, 90]))
    assert (found.replications, [harm.name for harm in found.ranking]) == (3, ["M3", "M1"])
    assert min(curve(found, "demand")) == 1
    assert limits(found)["demand"].outcome == "breaks"
    assert "2 busiest of 3" in " ".join(found.notes)


def test_an_outage_longer_than_the_period_is_refused():
    with pytest.raises(InputError, match=r"stress\.outage_duration"):
        stressed(changed(side_by_side([10]), {"stress.outage_duration": 101}))


def test_work_that_can_never_finish_is_named_with_its_cause():
    scenario = side_by_side([10], FEW, steps={1: {"tools": "T"}}, tools=[{"tool": "T", "copies": 0}])
    assert "10 units can never finish: M1 cannot get or hold the tooling T" in stressed(scenario).sentence


def test_one_replication_does_not_make_a_large_loss_look_harmless():
    """A full machine that is lost for a quarter of the period loses a quarter of its units."""
    scenario = side_by_side([100], {"replications": 1})
    (harm,) = stressed(scenario).ranking
    assert (harm.duration, harm.real, harm.lost.mean) == (25, True, pytest.approx(0.25))
    assert "may be chance" in stressed(changed(scenario, {"stress.replications": 1})).sentence


def test_a_level_of_zero_is_not_called_a_multiple():
    found = stressed(side_by_side([200], FEW | {"mtbf": 50, "mttr": 5}))
    assert limits(found)["failure_rate"].sentence.endswith("even at a failure rate of 0 (50.0%).")


def test_the_worst_loss_is_the_first_of_the_ranking_even_if_a_lesser_one_is_surer():
    def harm(name, low, mean):
        lost = Estimate(mean=mean, low=low, high=2 * mean - low)
        return Harm(
            kind="machine",
            name=name,
            duration=5,
            lost=lost,
            late_units=1,
            real=low > 0,
            on_time=lost,
            verdict="fails",
        )

    said = study._on_ranking(
        [harm("Mill", -0.01, 0.2), harm("Saw", 0.04, 0.05)], Plant(side_by_side([80], FEW))
    )
    assert said.startswith("Losing machine Mill")
    assert "may be chance" in said


@pytest.mark.parametrize("times", [0.5, 1.1, 1.35])
def test_more_demand_grows_the_jobs_and_their_components(times):
    routings = [step("gear", "G", 0.1), step("P", "M", 1)]
    demand = [order("A", "P", 7, due=100), order("B", "P", 3, due=150)]
    case = dated(routings, demand, components=[{"part": "P", "component": "gear", "quantity": 10}])
    run = Experiment(*at_level(*case, "demand", times)).run(0)
    assert (run.on_time, run.metrics["unfinished"], run.metrics["finished"]) == (
        1,
        0,
        math.ceil(10 * times - 1e-9),
    )
