"""Each kind of what-if, with its gain worked out by arithmetic."""

import pytest

from cellwright.analysis.experiment import Experiment, simulate_plan
from cellwright.analysis.pool import Pool
from cellwright.analysis.remedies import WhatIf, candidates, measure_remedies, race
from tests.analysis.statistics.shops import DAYS, dated, order
from tests.simulate.plants import job, shop, step

LINE = [step("P", "Saw", 0.8), step("P", "Mill", 0.7)]
WEAK_MILL = {"machines": [{"machine": "Mill", "mtbf": 25, "mttr": 6}]}


def gains(*case):
    return {(row.kind, row.machine or row.worker): row.gain.mean for row in simulate_plan(*case).remedies}


def test_a_plant_with_nothing_random_gets_exact_gains():
    """After 20 of setup and 10 down, 5 of 10 units fit into 80 hours."""
    tables = {
        "machines": [{"machine": "M", "capacity": 80}],
        "outages": [{"machine": "M", "start": 0, "duration": 10}],
    }
    assert gains(*shop([step("P", "M", 10, setup=20)], {"P": 10}, **tables)) == pytest.approx(
        {("copy", "M"): 0.5, ("hours", "M"): 0.2, ("no_setups", "M"): 0.2, ("no_failures", "M"): 0.1}
    )


def test_people_are_tried_where_machines_wait_for_them():
    routings = [step("P", "M", 10, attended=10), step("Q", "N", 10, attended=10)]
    result = simulate_plan(*shop(routings, {"P": 8, "Q": 8}, workers=[{"worker": "W"}]))
    best = result.remedies[0]
    assert (best.kind, best.worker, best.gain.mean, best.on_time) == ("worker", "W", 6 / 16, 1)
    assert "one more worker like W" in result.sentence


def test_longer_days_and_no_changeovers_on_a_dated_plant():
    """A changeover of 4 and 8 of work end on Tuesday; days of 10 hours are still too short."""
    tables = {"shifts": DAYS, "changeovers": [{"to": "P", "time": 4}], "parts": [{"part": "P", "batch": 1}]}
    found = gains(*dated([step("P", "M", 1)], [order("A", "P", 8, due="2027-01-04")], **tables))
    assert (found["no_setups", "M"], found["hours", "M"]) == (0.5, 0.25)


def test_the_machine_that_breaks_down_is_named_and_not_the_first_in_line():
    result = simulate_plan(
        *shop(LINE, {"P": [40, 40]}, 40, replications=40, target_on_time=0.99, **WEAK_MILL)
    )
    best = result.remedies[0]
    assert (best.machine, best.real, result.bottleneck) == ("Mill", True, "Mill")
    # Without breakdowns nothing is late, so that what-if gains all that was lost.
    cure = next(row for row in result.remedies if row.kind == "no_failures")
    assert cure.gain.mean == pytest.approx(1 - result.metrics["on_time"].mean, rel=0.05)
    assert (result.causes[0].cause, result.causes[0].machine) == ("down", "Mill")


def test_a_plan_that_holds_gets_none():
    assert gains(*shop(LINE, {"P": 10})) == {}


@pytest.mark.parametrize("runs", [5, 30])
def test_they_take_no_more_runs_than_the_verdict_did(monkeypatch, runs):
    experiment = Experiment(*shop(LINE, {"P": 50}, 40, **WEAK_MILL))
    summaries = experiment.sample(range(runs))
    what_ifs, made, run_floor = (
        candidates(experiment.blueprint, experiment.summarise(summaries)),
        [],
        race.run_floor,
    )
    monkeypatch.setattr(race, "LEAST_WORK", 0)
    monkeypatch.setattr(race, "run_floor", lambda *run: made.append(run) or run_floor(*run))
    shares = {run.replication: run.on_time for run in summaries}
    assert measure_remedies(experiment.blueprint, shares, what_ifs, Pool(1))
    assert len(made) <= runs


def test_a_what_if_leaves_other_machines_changeovers_alone():
    routings = [step("P", "M", 1), step("P", "N", 1)]
    case = shop(routings, {"P": 1}, changeovers=[{"from": "Q", "to": "P", "time": 4}, {"time": 2}])
    plant = Experiment(*WhatIf("no_setups", "M").apply(*case)).blueprint.plant
    assert [plant.changeover(m, before, "P") for m in "MN" for before in ("Q", None)] == [0, 0, 4, 2]


def test_more_capacity_is_not_wasted_on_work_that_the_plan_holds_back():
    """48 hours of work are due in a week of 40, so the plan leaves a lot for the next."""
    demand = [order("A", "P", 48, due="2027-01-08", release=None)]
    found = gains(*dated([step("P", "M", 1)], demand, shifts=DAYS, parts=[{"part": "P", "batch": 8}]))
    assert found == pytest.approx({("copy", "M"): 1 / 6, ("hours", "M"): 1 / 6})


def test_a_part_that_alone_misses_its_target_gets_the_remedies_that_help_it():
    """A second Press would save more units, 20 of 1,000, but 2 of the 6 gearboxes wait for the Mill."""
    routings = [step("Washer", "Press", 0.102), step("Gearbox", "Mill", 24)]
    parts = [{"part": "Gearbox", "target_on_time": 0.9}, {"part": "Washer", "batch": 10}]
    result = simulate_plan(*shop(routings, {"Washer": 1000, "Gearbox": 6}, parts=parts))
    best = result.remedies[0]
    assert (best.machine, best.part, best.gain.mean) == ("Mill", "Gearbox", pytest.approx(1 / 3))
    assert "With a second Mill Gearbox gains 33.3 points" in result.sentence


def test_a_large_plant_with_nothing_random_still_has_several_tried(monkeypatch):
    monkeypatch.setattr(race, "LEAST_WORK", 0)
    routings = [
        step(part, machine, time) for part, machine, time in zip("PQRS", "ABCD", (9, 5, 3, 1), strict=True)
    ]
    assert len(gains(*shop(routings, dict.fromkeys("PQRS", 40)))) == 3


def test_a_verdict_that_took_very_many_runs_does_not_take_as_many_again():
    assert race.afforded_runs(480, work=2_000) == 150


def test_a_machine_that_starves_the_next_is_on_the_critical_path():
    """Q holds the Saw until 30, so P's 80 on the Mill end at 111."""
    routings = [step("Q", "Saw", 30), step("P", "Saw", 1), step("P", "Mill", 10)]
    jobs = [job("Q", 1), job("P", 8, release=1, batch=1)]
    run = Experiment(*shop(routings, {"P": 8, "Q": 1}, planned={"jobs": jobs})).run(0)
    # The two late lots are the 7th and the 8th on the Mill, and both trace back through the first on the Saw.
    assert run.critical == [70 + 80, 2 * 31]


def test_where_few_changes_can_be_tried_each_is_to_another_machine(monkeypatch):
    monkeypatch.setattr(race, "LEAST_WORK", 0)
    routings = [step(name, name, time, setup=30) for name, time in zip("ABC", (9, 3, 2), strict=True)]
    assert {name for _, name in gains(*shop(routings, dict.fromkeys("ABC", 40)))} == set("ABC")


def test_lateness_that_gathering_families_would_cure_is_said_to_be_that():
    """By due date, six orders of an hour pay six changeovers of 4, so three fit in 16 hours."""
    demand = [order(str(n), "PQ"[n % 2], 1, due=40 + n / 10, release=None) for n in range(6)]
    case = ([step("P", "M", 1), step("Q", "M", 1)], demand)
    tables = {"shifts": DAYS, "changeovers": [{"time": 4}]}
    assert (
        "gains 50.0 points: try simulation.dispatch=same_family"
        in (simulate_plan(*dated(*case, **tables)).caveats[-1])
    )
    assert simulate_plan(*dated(*case, dispatch="same_family", **tables)).verdict == "holds"


@pytest.mark.parametrize(("release", "said"), [(None, True), (98, False)])
def test_a_release_that_the_plan_chose_too_late_is_said_to_be_that(release, said):
    """The plan does not know of the outage, so it starts the order's 2 hours at 98."""
    outage = [{"machine": "M", "start": 90, "duration": 20}]
    case = dated([step("P", "M", 1)], [order("A", "P", 2, due=100, release=release)], outages=outage)
    assert ("releasing all at once gains 100.0 points" in " ".join(simulate_plan(*case).caveats)) == said


def test_longer_hours_for_the_chief_suspect_are_tried_though_few_changes_are(monkeypatch):
    monkeypatch.setattr(race, "LEAST_WORK", 0)
    routings = [step(name, name, 1 if name == "A" else 0.8) for name in "ABCDE"]
    machines = [{"machine": name, "capacity": 10} for name in "ABCDE"]
    case = shop(routings, dict.fromkeys("ABCDE", 12), machines=machines, process_cv=0.1, replications=10)
    assert {("copy", "A"), ("hours", "A")} <= set(gains(*case))
