"""The study under chance: fresh replications, margins, workers, the journal and the clock."""

from types import SimpleNamespace

import pytest
from rich.console import Console

from cellwright.analysis import experiment
from cellwright.analysis.pool import Pool, pool
from cellwright.analysis.studies.harden import evaluator, first_plans, search, work_budget
from cellwright.analysis.studies.harden.builder import CandidateBuilder
from cellwright.analysis.studies.harden.screening import screened
from cellwright.cli.views.harden import view
from cellwright.optimise.planner import make_plan
from cellwright.optimise.revision.actions import Sequencing
from cellwright.optimise.revision.building import revised
from cellwright.optimise.revision.capacity import Copies
from cellwright.optimise.revision.timing import EarlierRelease
from cellwright.scenarios.changes import changed
from cellwright.scenarios.results.document import Document
from tests.analysis.harden.plants import hardened, line, scenario_of, shaky_line, steps

STUDY = "cellwright.analysis.studies.harden.study"


@pytest.fixture
def replications(monkeypatch):
    """The number of each replication that the floor runs."""
    seen, run_floor = [], evaluator.run_floor

    def noting(blueprint, replication):
        seen.append(replication)
        return run_floor(blueprint, replication)

    monkeypatch.setattr(evaluator, "run_floor", noting)
    return seen


def under(scenario, plan, **settings):
    return changed(
        scenario, {f"simulation.{name}": value for name, value in [*plan.control, *settings.items()]}
    )


def test_the_figures_are_those_of_a_plain_simulation_that_the_search_never_met(replications):
    scenario = shaky_line()
    document = hardened(scenario)
    study = document.harden
    assert replications[0] == evaluator.FIRST_OF_SEARCH
    assert {number for number in replications if number < replications[0]} == set(range(study.replications))
    again = experiment.simulate_plan(
        under(scenario, document.plan, replications=study.replications), document.plan
    )
    assert again.metrics == document.simulation.metrics
    assert study.recommended.on_time == again.metrics["on_time"]
    assert study.gain.mean == pytest.approx(study.recommended.on_time.mean - study.nominal.on_time.mean)
    assert study.gain.low > 0
    assert sum(action.gain.mean for action in study.actions) == pytest.approx(study.gain.mean)
    assert Document.model_validate_json(document.model_dump_json()) == document


def test_the_recommended_plan_holds_under_other_seeds(monkeypatch):
    monkeypatch.setattr(search, "MOST_DEPTH", 200)
    scenario = shaky_line({"simulation.target_on_time": 0.9})
    plan = hardened(scenario).plan
    assert plan.cost <= 1.25 * 8
    verdicts = [experiment.simulate_plan(under(scenario, plan, seed=n), plan).verdict for n in range(2, 12)]
    assert verdicts.count("holds") >= 8


def test_a_target_out_of_reach_gets_measured_remedies():
    scenario = shaky_line({"loading.method": "none", "simulation.target_on_time": 0.96, "demand.period": 1})
    document = hardened(scenario)
    needs = {need.kind: need for need in document.harden.needs}
    assert document.harden.outcome == "out_of_reach"
    repairs = needs["repair_time"]
    repaired = under(
        scenario, document.plan, mttr=2 * repairs.value, replications=document.harden.replications
    )
    assert experiment.simulate_plan(repaired, document.plan).metrics["on_time"] == repairs.on_time
    assert min(repairs.on_time.mean, needs["capacity"].on_time.mean) > 0.96
    assert document.simulation.settings.mttr == 2
    achieved = document.harden.recommended.on_time.mean
    assert "target" not in needs or achieved - 0.05 <= needs["target"].value <= achieved


def test_a_cheaper_plan_that_holds_on_the_fresh_runs_wins_over_the_choice_of_the_search(monkeypatch):
    def extravagant(self, _purse, budget, _seeds):
        (plan,) = self.made([[EarlierRelease.each([("P", 20.0)], 2), Copies.each([("A", "")])]], budget)
        self.evaluator.run([self.nominal, plan], 1, budget, "")
        return plan

    monkeypatch.setattr(search.Search, "best", extravagant)
    study = hardened(line({"machines.A.cost": 50, "harden.budget": 50})).harden
    assert ([action.lever for action in study.actions], study.recommended.spent) == (["release"], 0)


def test_too_few_replications_for_the_target_are_pointed_out():
    study = hardened(shaky_line({"simulation.replications": 2, "loading.holding_cost": 0})).harden
    assert study.verdict_replications > 2
    assert any("too few" in note for note in study.notes)


def test_two_workers_find_what_one_does(monkeypatch):
    # The workers keep the real clock, so the limit is long and buys little.
    scenario = shaky_line({"harden.time_limit": 3600})
    monkeypatch.setattr(f"{STUDY}.WORK_A_SECOND", 0.001)
    monkeypatch.setattr(pool, "WORTH_SECONDS", 0)
    with Pool(jobs=2) as two:
        assert hardened(scenario, two).harden == hardened(scenario).harden


def test_an_interrupted_study_resumes_without_repeating_a_run(tmp_path, monkeypatch, replications):
    scenario, run_floor = shaky_line({"harden.time_limit": 3600}), evaluator.run_floor
    monkeypatch.setattr(f"{STUDY}.WORK_A_SECOND", 0.001)
    whole, needed = hardened(scenario).harden, len(replications)
    replications.clear()

    def interrupted(blueprint, replication):
        if len(replications) == needed // 2:
            raise KeyboardInterrupt
        return run_floor(blueprint, replication)

    monkeypatch.setattr(evaluator, "run_floor", interrupted)
    with pytest.raises(KeyboardInterrupt):
        hardened(scenario, Pool(jobs=1, journal=tmp_path))
    monkeypatch.setattr(evaluator, "run_floor", run_floor)
    assert hardened(scenario, Pool(jobs=1, journal=tmp_path)).harden == whole
    assert len(replications) == needed


@pytest.mark.parametrize("seconds_a_run", [0.5, 5, 20, 500])
def test_on_a_slow_machine_the_clock_ends_the_study_and_it_says_so(monkeypatch, replications, seconds_a_run):
    monkeypatch.setattr(
        work_budget, "time", SimpleNamespace(monotonic=lambda: seconds_a_run * len(replications))
    )
    study = hardened(shaky_line({"harden.time_limit": 100})).harden
    # It takes one run to learn the pace, and the reported plan is run afresh whatever the clock says.
    assert len(replications) <= max(100 / seconds_a_run, 2)
    assert any("clock" in note for note in study.notes)


def test_the_view_marks_the_recommended_plan_and_says_what_to_do():
    console = Console(width=200)
    with console.capture() as capture:
        console.print(view(hardened(line()).harden))
    (marked,) = (row for row in capture.get().splitlines() if row.startswith(">  "))
    assert "earlier release" in marked
    assert "Release P for period 2 earlier, by 1 time unit" in capture.get()


def test_a_large_plant_is_levelled_by_the_queueing_model_while_the_nominal_plan_is_made(monkeypatch):
    monkeypatch.setattr(first_plans, "MANY_QUANTITIES", 1)
    scenario = shaky_line()
    nominal, ((levelled,),) = first_plans.first_plans(scenario, Pool(jobs=1))
    assert [(row.period, row.quantity) for row in nominal.production] == [(2, 8)]
    assert max(row.quantity for row in revised(scenario, nominal, (levelled,)).production) < 8


def test_rules_are_screened_on_the_first_periods(replications):
    tables = {
        "routings": [*steps("Long", "A", time=8), *steps("Short", "A")],
        "demand": [
            {"part": p, "period": t, "quantity": n}
            for p, n in (("Long", 2), ("Short", 8))
            for t in (1, 2, 3, 4)
        ],
    }
    scenario = scenario_of(tables, {"loading.method": "none", "design.max_cells": 1})
    builder, budget = (
        CandidateBuilder(scenario, make_plan(scenario), Pool(jobs=1)),
        work_budget.WorkBudget(9, 9),
    )
    ways = [[Sequencing((("dispatch", rule),))] for rule in ("most_work", "shortest")]
    entrants = builder.made(ways, budget, work_budget.Deadline(9))
    whole = evaluator.Evaluator(scenario, builder.nominal, builder.pool)
    assert screened(whole, builder.nominal, entrants, budget) == entrants[1:]
    assert (len(replications), len(whole.runs)) == (3, 0)
