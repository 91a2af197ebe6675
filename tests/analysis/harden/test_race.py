"""The acceptance and the race, on samples whose true means are known."""

from types import SimpleNamespace

import numpy as np
import pytest

from cellwright.analysis.studies.harden.acceptance import Acceptance
from cellwright.analysis.studies.harden.candidate import Candidate, Purse
from cellwright.analysis.studies.harden.evaluator import Evaluator, Run
from cellwright.analysis.studies.harden.race import Race
from cellwright.analysis.studies.harden.work_budget import WorkBudget
from cellwright.optimise.planner import make_plan
from cellwright.optimise.revision.risk import Curve
from cellwright.scenarios.results.plan import Control
from tests.analysis.harden.plants import shaky_line

LUCK = np.random.default_rng(1).exponential(size=2000)


class Draws:
    """In place of a pool: a candidate's late share is its `loss` times the replication's luck."""

    def map(self, _function, heat, items, _title):
        return [Run(1 - heat.cases[i].plan.loss * LUCK[n]) for i, n, _ in items]


def candidate(cost, loss):
    return Candidate(
        SimpleNamespace(cost=cost, loss=loss, jobs=(), control=Control(dispatch="fifo", release="even"))
    )


@pytest.fixture
def acceptance(monkeypatch):
    monkeypatch.setattr(Evaluator, "blueprint_of", lambda self, _candidate: self.blueprint)
    scenario = shaky_line()
    return Acceptance(Evaluator(scenario, Candidate(make_plan(scenario)), Draws()).afresh())


def raced(acceptance, entrants, cost_limit):
    race = Race(acceptance, entrants[0], Purse(entrants[0].plan, cost_limit))
    race.run(entrants, 320, WorkBudget(1e6, 1e6), "")
    return race.leader


def test_the_cheapest_with_a_safe_margin_wins_over_one_whose_mean_just_meets_the_target(acceptance):
    entrants = [candidate(*pair) for pair in ((10, 0.09), (10.5, 0.048), (11, 0.015), (12, 0.005))]
    assert raced(acceptance, entrants, 12) is entrants[2]


def test_the_most_punctual_within_the_limit_wins_while_none_meets_the_target(acceptance):
    entrants = [candidate(*pair) for pair in ((10, 0.1), (11, 0.07), (12, 0.08), (13, 0.001))]
    assert raced(acceptance, entrants, 12) is entrants[1]
    assert [acceptance.evaluator.depth(entrant) for entrant in entrants[1:]] == [320, 26, 0]


@pytest.mark.parametrize("order", [1, -1])
def test_a_far_dearer_plan_that_is_hardly_better_loses(acceptance, order):
    cheap, dear = candidate(11, 0.0707), candidate(20, 0.07)
    assert raced(acceptance, [cheap, dear][::order], 20) is cheap


@pytest.mark.parametrize("loss", [0.02, 0.03, 0.04])
def test_the_chance_to_hold_is_how_often_later_simulations_do(acceptance, loss):
    plan = candidate(1, loss)
    acceptance.evaluator.run([plan], 2000, WorkBudget(1e6, 1e6), "")
    later = 1 - loss * LUCK.mean() * np.random.default_rng(2).exponential(size=(400, acceptance.replications))
    held = np.mean([acceptance.risks(plan)[0].interval(shares).low >= 0.95 for shares in later])
    assert acceptance.chance_to_hold(plan) == pytest.approx(held, abs=0.1)


def test_runs_that_were_all_on_time_do_not_show_that_a_plan_always_holds(acceptance):
    plan = candidate(1, 0)
    acceptance.evaluator.run([plan], 30, WorkBudget(1e6, 1e6), "")
    assert 0.9 < acceptance.chance_to_hold(plan) < 1


def test_a_budget_counts_the_whole_price_and_no_lateness_that_is_saved():
    def plan(investment, running, lateness):
        loading = SimpleNamespace(terms={"lateness": lateness})
        return SimpleNamespace(investment=investment, running_cost=running, loading=loading)

    assert Purse(plan(0, 150, 100), 0, budget=0).spent_on(plan(900, 130, 0)) == 900 + 80


@pytest.mark.parametrize("late", [1e-6, 0.3, 5000])
def test_a_curve_passes_through_what_was_seen_and_is_convex(late):
    curve = Curve.through(200, late, spread=20, slope=0.1)
    slopes = [slope for _, slope in curve.pieces()[1]]
    assert curve.late(200) == pytest.approx(late)
    assert curve.at(late) == pytest.approx(200)
    assert slopes == sorted(slopes)


def test_a_lucky_first_run_does_not_unseat_a_confirmed_plan_when_the_work_runs_out(acceptance):
    confirmed, lucky = candidate(12, 0.005), candidate(10, 0.2)
    race = Race(acceptance, confirmed, Purse(lucky.plan, 12))
    race.run([], 320, WorkBudget(1e6, 1e6), "")
    acceptance.evaluator.runs[lucky] += [Run(1.0)] * 2
    race.run([lucky], 320, WorkBudget(0, 1e6), "")
    assert race.leader is confirmed
