"""The local search over routes and timing, without the branch and bound that would cover for it."""

import pytest

from cellwright.optimise.loading import multi_period
from cellwright.optimise.loading.multi_period import rerouting
from cellwright.optimise.loading.multi_period.search import Search
from cellwright.optimise.plan_tables import build_plan
from cellwright.optimise.solver import Solver, solve
from tests.optimise.loading.plants import demand, detour, route
from tests.optimise.loading.test_search import built, scarce_tools

POLICIES = ["mix", "one_per_period", "one"]


@pytest.fixture(autouse=True)
def little_patience(monkeypatch):
    monkeypatch.setattr(rerouting, "PATIENCE", 30)


def rerouted(plant):
    """The finished search, and its plan as the checker passed it."""
    shop, model, budget = built(plant)
    with Solver(model, budget) as solver:
        search = Search(shop, model, solver)
        search.reroute()
        if search.values is None:
            return search, None
        solver.load(search.values)
    return search, build_plan(shop, multi_period.read(shop, model, budget))


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("routes", POLICIES)
def test_it_finds_a_plan_with_scarce_tools_and_its_bound_is_true(routes, whole):
    plant = scarce_tools(6, {"loading.routes": routes, "loading.whole_units": whole})
    search, plan = rerouted(plant)
    _, model, budget = built(plant)
    assert plan.cost == pytest.approx(search.objective)
    assert search.bound - 1e-6 <= solve(model, budget, gap=0).objective <= plan.cost + 1e-6


@pytest.mark.parametrize("routes", POLICIES)
def test_it_keeps_the_bands(routes):
    # Left alone, all six parts would be made in cell A, where they take the least moving.
    parts = "PQRSTU"
    routings = [
        row
        for part in parts
        for row in (*route(part, "1", ("M1", 2)), *route(part, "2", ("M2", 1), ("M3", 1)))
    ]
    machines = [
        {"machine": "M1", "cell": "A"},
        {"machine": "M2", "cell": "A"},
        {"machine": "M3", "cell": "B"},
    ]
    tables = {"routings": routings, "machines": machines, "demand": demand(**{part: [10] for part in parts})}
    _, plan = rerouted(detour({"loading.routes": routes, "loading.cell_imbalance": 0.4}, **tables))
    # Cell B needs 60% of the mean load of 60: 36 units, or four whole parts.
    assert plan.cost == pytest.approx(36 if routes == "mix" else 40)


def short_of_tools(routes, quantities):
    """Each route has a tool of its own, which lasts for 10 units a period."""
    return detour(
        {"loading.routes": routes, "loading.holding_cost": 1},
        routings=[*route("P", "1", ("M1", 1, "T")), *route("P", "2", ("M2", 1, "U"))],
        tools=[{"tool": tool, "life": 10, "copies": 1} for tool in "TU"],
        demand=demand(P=quantities),
    )


@pytest.mark.parametrize("routes", POLICIES[1:])
def test_work_that_fits_no_one_route_is_made_ahead(routes):
    search, plan = rerouted(short_of_tools(routes, [2, 14]))
    assert (search.bound, plan.cost) == pytest.approx((0, 4))


def test_finding_nothing_is_no_proof_unless_mixing_fails_too():
    for quantity, proven in ((14, False), (21, True)):
        search, plan = rerouted(short_of_tools("one", [quantity]))
        assert (plan, search.infeasible) == (None, proven)


@pytest.mark.parametrize("batch", [1, 10**9])
@pytest.mark.parametrize("routes", POLICIES)
def test_it_counts_setups_and_copies_held_at_once(routes, batch):
    # Route 1 is free but holds two copies of a tool that has one. Route 2 has no time for a setup.
    routings = [
        *route("P", "1", ("M1", 1, "T:2")),
        {"part": "P", "route": "2", "machine": "M2", "time": 1, "setup": 1000},
        *route("P", "3", ("M1", 1), ("M3", 1)),
    ]
    machines = [{"machine": f"M{n}", "cell": f"C{n}", "capacity": 100} for n in (1, 2, 3)]
    tables = {"routings": routings, "machines": machines, "tools": [{"tool": "T", "copies": 1}]}
    tables["parts"] = [{"part": "P", "batch": batch}]
    _, plan = rerouted(detour({"loading.routes": routes}, demand=demand(P=[5]), **tables))
    assert [(row.route, row.quantity) for row in plan.production] == [("3", 5)]
