"""Each constraint family changes the answer. In `detour`, the cost is the units that are kept off M1."""

import pytest

from cellwright.optimise.planner import make_plan
from tests.optimise.loading.plants import demand, detour, machines, made, mounted, route, scenario


def cost(plant):
    loading = make_plan(plant).loading
    assert loading.status == "optimal"
    return pytest.approx(loading.objective, abs=1e-6)


def test_demand_met_on_the_cheapest_route():
    assert made(make_plan(detour())) == {(1, "P", "1"): 10}


def test_capacity_is_for_each_copy():
    assert cost(detour(m1={"capacity": 3})) == 7
    assert cost(detour(m1={"capacity": 3, "count": 2})) == 4


def test_stock_is_built_ahead_when_that_is_cheaper_than_a_detour():
    plant = {"quantities": (2, 10), "m1": {"capacity": 6}}
    assert cost(detour({"loading.holding_cost": 0.25}, **plant)) == 4 * 0.25
    assert cost(detour({"loading.holding_cost": 3}, **plant)) == 4


def test_values_by_period():
    rows = [*machines({"A": "M1 M2", "B": "M3"}), {"machine": "M1", "period": 3, "capacity": 4}]
    parts = [{"part": "P", "holding_cost": 5}, {"part": "P", "period": 2, "holding_cost": 0.5}]
    assert cost(detour(quantities=(0, 0, 10), machines=rows, parts=parts)) == 6 * 0.5
    tools = [{"tool": "T", "copies": 1}, {"tool": "T", "period": 1, "copies": 0}]
    assert cost(detour(quantities=(3, 10), tools_used="T", tools=tools)) == 3


def test_initial_stock_is_used_first_and_what_is_left_is_paid_for():
    plan = make_plan(detour(quantities=(4, 4), parts=[{"part": "P", "initial_stock": 6, "holding_cost": 1}]))
    assert (made(plan), plan.loading.terms["holding"]) == ({(2, "P", "1"): 2}, 2)
    plan = make_plan(detour(quantities=(4,), parts=[{"part": "P", "initial_stock": 6, "holding_cost": 1}]))
    assert (made(plan), plan.loading.objective, plan.loading.status) == ({}, 2, "optimal")


def test_free_stock_is_made_just_in_time():
    plan = make_plan(detour(quantities=(1, 2, 3, 10), m1={"capacity": 8, "slots": 1}, tools_used="T"))
    assert [made(plan)[period, "P", "1"] for period in (1, 2, 3, 4)] == [1, 2, 5, 8]


def test_setups_count_for_every_lot():
    # Two lots and their setups fill 12 of the 14; a third setup leaves no time for a unit.
    assert cost(detour(setup=2, m1={"capacity": 14}, parts=[{"part": "P", "batch": 4}])) == 2


def test_no_empty_lot_pads_a_band():
    # One unit on M2 in each period would need a second, empty, lot to match the first period's load.
    plant = scenario(
        {"loading.period_imbalance": 0, "loading.holding_cost": 1, "loading.whole_units": True},
        routings=route("P", "1", ("M1", 1), setup=2),
        demand=demand(P=(1, 3)),
        machines=machines({"A": "M1"}),
        parts=[{"part": "P", "batch": 9}],
    )
    assert cost(plant) == 1


def test_tool_life_and_magazine_slots():
    tools = [{"tool": "T", "life": 3, "slots": 2}]
    assert cost(detour(tools_used="T", tools=tools, m1={"slots": 5})) == 4
    assert cost(detour(tools_used="T", tools=tools, m1={"slots": 3, "count": 2})) == 1


def test_tool_copies_and_modules():
    module = [{"tool": "T", "kind": "module", "life": 4, "copies": 2}]
    assert cost(detour(tools_used="T", tools=module, m1={"kind": "rmt"})) == 2


def test_tool_limits():
    plant = {"tools_used": "T", "tools": [{"tool": "T", "life": 4}]}
    assert cost(detour(**plant, tool_limits=[{"machine": "M1", "tool": "T", "limit": 1}])) == 6
    assert cost(detour(**plant, tool_limits=[{"machine": "M2", "tool": "T", "limit": 9}])) == 10


def test_tool_mounted_even_if_it_never_wears():
    assert cost(detour(tools_used="T U", m1={"slots": 1})) == 10
    assert cost(detour(tools_used="T:2", tools=[{"tool": "T", "life": 99, "copies": 1}])) == 10


def test_copies_held_at_once_all_wear():
    assert cost(detour(tools_used="T:2", tools=[{"tool": "T", "life": 4, "copies": 3}])) == 4


def test_no_needless_copy():
    tools = [{"tool": "T", "life": 5, "copies": 9}, {"tool": "U"}]
    plan = make_plan(
        detour({"loading.holding_cost": 1}, quantities=(10, 0, 11), tools_used="T U:2", tools=tools)
    )
    assert mounted(plan) == {(1, "M1", "T"): 2, (1, "M1", "U"): 2, (3, "M1", "T"): 3, (3, "M1", "U"): 2}


def test_cell_balance():
    # With x detours the cells carry 20 - x and x. Totals: x >= 5. For each machine: x >= (10 + x/2) / 4.
    assert cost(detour({"loading.cell_imbalance": 0.5})) == 5
    assert cost(detour({"loading.cell_imbalance": 0.5, "loading.cell_balance": "per_machine"})) == 20 / 7


def test_machine_balance():
    # M1 carries 30 - 3x and M2 carries 10; M1 may have 1.2 times their mean.
    routings = [*route("P", "1", ("M1", 3), ("M2", 1)), *route("P", "2", ("M3", 1), ("M2", 1))]
    assert cost(detour({"loading.machine_imbalance": 0.2}, routings=routings)) == 5


def test_period_balance():
    assert cost(detour({"loading.period_imbalance": 0.2, "loading.holding_cost": 1}, quantities=(0, 10))) == 4


@pytest.mark.parametrize(("routes", "expected"), [("mix", 4), ("one_per_period", 10), ("one", 15)])
def test_route_policy(routes, expected):
    settings = {"loading.routes": routes, "loading.holding_cost": 9}
    assert cost(detour(settings, quantities=(5, 10), m1={"capacity": 6})) == expected


def test_whole_units():
    assert cost(detour(m1={"capacity": 6.5})) == 3.5
    assert cost(detour({"loading.whole_units": True}, m1={"capacity": 6.5})) == 4


def test_a_route_that_closes_is_used_ahead():
    routings = [*route("P", "1", ("M1", 1), period=1), *route("P", "2", ("M3", 1), ("M2", 1))]
    plan = make_plan(detour({"loading.holding_cost": 0.5}, quantities=(0, 10), routings=routings))
    assert made(plan) == {(1, "P", "1"): 10}


@pytest.mark.parametrize("batch", [10**6, 10**9])
def test_a_batch_far_above_the_demand_is_one_lot(batch):
    parts = [{"part": "P", "batch": batch}]
    # The setup does not fit on M1, so all five units pay the move.
    assert make_plan(detour(quantities=(5,), setup=30, m1={"capacity": 20}, parts=parts)).cost == 5
    # A lone period is always within its band.
    banded = detour({"loading.period_imbalance": 0.5}, quantities=(1,), setup=3, parts=parts)
    assert make_plan(banded).cost == 0


def test_tool_life_holds_in_a_very_large_time_unit():
    # Two copies last for 4 of the 10 units.
    routings = [*route("P", "1", ("M1", 1e-8, "T")), *route("P", "2", ("M3", 1e-8), ("M2", 1e-8))]
    assert cost(detour(routings=routings, tools=[{"tool": "T", "life": 2e-8, "copies": 2}])) == 6
