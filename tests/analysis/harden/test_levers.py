"""Each lever, on a plant with no randomness where it is the one that works."""

import pytest

from cellwright.analysis.experiment import simulate_plan
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.changes import changed
from tests.analysis.harden.plants import (
    hardened,
    levers,
    line,
    machines,
    scenario_of,
    short_handed,
    steps,
    tandem,
    two_routes,
)


def test_work_is_released_just_early_enough_and_the_wip_is_said_to_be_unpriced():
    document = hardened(line())
    study = document.harden
    assert (study.outcome, study.nominal.on_time.mean, study.recommended.on_time.mean) == ("reached", 0.9, 1)
    # The last unit is done 11 after the first starts, and is due at 20.
    assert min(job.release for job in document.plan.jobs) == 9
    assert (levers(document), document.plan.cost) == ({"release"}, 10)
    assert "WIP" in study.actions[0].unpriced
    assert "only because nothing prices" in study.sentence
    assert study.late_units_saved.low == study.late_units_saved.high == 1
    assert study.rules_share == 0


def test_one_unit_on_a_dearer_route_is_all_that_is_bought_and_moves_are_called_a_count():
    document = hardened(two_routes({"harden.budget": 5}))
    study, loading = document.harden, document.plan.loading
    assert {row.route: row.quantity for row in document.plan.production} == {"1": 9, "2": 1}
    assert (loading.objective, loading.bound, loading.status, loading.counts) == (
        1,
        0,
        "feasible",
        ("moves",),
    )
    assert "counting 1 for a move" in study.sentence
    assert "count of moves" in study.cost_basis


def test_a_free_change_is_made_to_a_plan_that_costs_nothing():
    document = hardened(two_routes(cells="1122"))
    assert document.harden.recommended.on_time.mean == 1
    assert (document.plan.cost, document.plan.loading.status) == (0, "optimal")
    assert document.harden.recommended.extra_cost is None


def test_a_plan_that_costs_nothing_is_told_what_a_dearer_route_would_cost():
    study = hardened(two_routes()).harden
    assert (study.outcome, study.recommended.cost) == ("out_of_reach", 0)
    (dearer,) = (need for need in study.needs if need.kind == "cost")
    assert (dearer.value, dearer.on_time.mean) == (1, 1)
    assert [option.cost for option in study.frontier if not option.affordable] == [1]


def test_the_weighted_model_takes_a_route_that_scores_worse():
    tables = {
        "routings": [*steps("P", "AB", route="1"), *steps("P", "ACD", route="2", time=0.5)],
        "demand": [{"part": "P", "quantity": 10}],
        "machines": machines(dict.fromkeys("ABCD", "1")),
    }
    settings = {"loading.method": "weighted", "loading.weights.intra_moves": 1, "harden.max_extra_cost": 1}
    document = hardened(scenario_of(tables, settings))
    assert [row.route for row in document.plan.production] == ["2"]
    assert (document.harden.nominal.cost, document.plan.cost, document.harden.outcome) == (1, 2, "reached")


def test_a_dispatch_rule_alone_gives_all_the_gain_when_short_work_should_go_first():
    tables = {
        "routings": [*steps("Long", "A", time=8), *steps("Short", "A")],
        "demand": [{"part": "Long", "quantity": 2}, {"part": "Short", "quantity": 8}],
    }
    settings = {"loading.method": "none", "design.max_cells": 1, "simulation.target_on_time": 0.8}
    document = hardened(scenario_of(tables, settings))
    assert document.plan.control.dispatch in ("shortest", "least_work")
    assert (document.harden.recommended.on_time.mean, document.harden.rules_share) == (0.8, 1)
    assert levers(document) == {"rules"}


def test_lots_released_evenly_are_released_at_once_instead():
    document = hardened(line({"simulation.release": "even", "loading.method": "none"}, quantity=9))
    assert document.plan.control.release != "even"
    assert document.harden.nominal.on_time.mean < document.harden.recommended.on_time.mean == 1


def test_a_tool_is_mounted_beforehand_where_fetching_it_makes_work_late():
    tables = {
        "routings": steps("P", "A", tools="T"),
        "demand": [{"part": "P", "quantity": 10}],
        "machines": machines({"A": "1"}, slots=3),
        "tools": [{"tool": "T", "life": 6, "change_time": 1}],
    }
    document = hardened(scenario_of(tables, {"loading.method": "none"}))
    assert (document.harden.nominal.on_time.mean, document.harden.recommended.on_time.mean) == (0.8, 1)
    assert levers(document) == {"tools"}


def test_tandem_buys_the_copies_that_it_takes_and_keeps_the_bound():
    document = hardened(tandem({"harden.max_extra_cost": 3}))
    assert [row.count for row in document.plan.stations] == [2, 2]
    assert (document.plan.cost, document.plan.design.bound, document.plan.design.gap) == (400, 200, 0.5)
    assert "copies" in levers(document)


def test_a_cost_limit_that_is_too_low_is_kept_and_the_one_needed_is_named():
    study = hardened(tandem()).harden
    assert (study.outcome, study.recommended.cost) == ("out_of_reach", 200)
    assert "harden.max_extra_cost=1." in study.sentence
    # The last unit is done at 11.
    assert {need.kind: need.value for need in study.needs} == {"cost": 200, "capacity": 1.1, "target": 0.9}


def test_a_full_cell_takes_no_more_copies():
    study = hardened(tandem({"harden.max_extra_cost": 3, "design.max_machines": 2})).harden
    assert (study.outcome, study.recommended.cost) == ("out_of_reach", 200)
    assert "cost" not in {need.kind for need in study.needs}


@pytest.mark.parametrize("design", [{}, {"design.method": "dynamic", "design.cells": 1}])
def test_a_second_operator_is_hired(design):
    document = hardened(short_handed(design))
    study = document.harden
    assert (study.nominal.cost, study.nominal.on_time.mean) == (100, 10 / 16)
    assert (study.recommended.cost, study.recommended.on_time.mean) == (200, 1)
    assert "operators" in levers(document)


def test_a_plan_that_holds_is_left_as_it_is():
    scenario = line({"simulation.target_on_time": 0.9})
    document = hardened(scenario)
    assert (document.harden.outcome, document.harden.changes) == ("already_holds", ())
    assert document.plan.production == make_plan(scenario).production
    assert document.harden.frontier[-1].on_time.mean == 1


@pytest.mark.parametrize(
    ("cells", "detours", "moves"), [("1123", True, 1), ("1123", False, 0), ("1122", False, 1)]
)
def test_without_detours_a_lot_is_rerouted_only_where_that_adds_no_move(cells, detours, moves):
    tables = two_routes(cells=cells).model_dump(exclude={"settings", "name"}, exclude_defaults=True)
    tables["outages"] = [{"machine": "A", "start": 0, "duration": 5}]
    scenario = scenario_of(tables, {"loading.method": "none"})
    rerouting = changed(scenario, {"simulation.reroute": True, "simulation.detours": detours})
    rerouted = simulate_plan(rerouting, make_plan(scenario)).metrics["rerouted"].mean
    assert min(rerouted, 1) == moves
