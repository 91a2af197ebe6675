"""The parts of the search for large plants, each without the branch and bound that would cover for it."""

import random

import numpy as np
import pytest

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading import multi_period
from cellwright.optimise.loading.multi_period.cuts import ToolCuts
from cellwright.optimise.loading.multi_period.rounding import dive, unsettled
from cellwright.optimise.loading.multi_period.search import Search
from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.plan_tables import build_plan
from cellwright.optimise.planner import make_design
from cellwright.optimise.solver import Solver, solve
from cellwright.scenarios.schema.plant import Plant
from tests.optimise.loading.plants import demand, detour, route, scenario


def built(plant):
    plant = Plant(plant)
    shop = Shop(plant, make_design(plant))
    return shop, multi_period.build(shop), Budget(plant.settings)


def scarce_tools(seed, settings=None):
    """Each tool has fewer copies than there are machines that could use it."""
    rng = random.Random(seed)
    parts = [f"P{n}" for n in range(10)]

    def step():
        return f"M{rng.randrange(6)}", rng.randint(2, 9), f"T{rng.randrange(3)}"

    return scenario(
        {"loading.holding_cost": 0.1} | (settings or {}),
        routings=[row for part in parts for name in "1234" for row in route(part, name, step(), step())],
        demand=demand(**{part: [rng.randint(2, 9) for _ in range(2)] for part in parts}),
        machines=[{"machine": f"M{n}", "cell": f"C{n % 2}", "slots": 3} for n in range(6)],
        tools=[{"tool": f"T{n}", "life": 90, "copies": 4} for n in range(3)],
    )


@pytest.mark.parametrize("settings", [{}, {"loading.routes": "one"}, {"loading.whole_units": True}])
def test_rounding_gives_a_plan_and_the_pieces_improve_it_to_the_optimum(settings):
    shop, model, budget = built(scarce_tools(6, settings))
    optimum = solve(model, budget, gap=0).objective
    with Solver(model, budget) as solver:
        search = Search(shop, model, solver)
        search.round_off()
        rounded = search.objective
        solver.load(search.values)
        assert build_plan(shop, multi_period.read(shop, model, budget)).cost == pytest.approx(rounded)
        search.bound = optimum
        search.improve((8, 18, 40))
    assert rounded > search.objective == pytest.approx(optimum, rel=1e-4)


@pytest.mark.parametrize("routes", ["mix", "one_per_period", "one"])
def test_what_rounding_cannot_settle_is_mended(routes):
    shop, model, budget = built(scarce_tools(10, {"loading.routes": routes, "loading.whole_units": True}))
    with Solver(model, budget) as solver:
        search = Search(shop, model, solver)
        assert unsettled(solver, dive(solver, search.magazines)).any()
        search.round_off()
        solver.load(search.values)
    assert build_plan(shop, multi_period.read(shop, model, budget)).cost == pytest.approx(search.objective)


@pytest.mark.parametrize("tool", [{"life": 100}, {}], ids=["wearing", "lasting"])
def test_cuts_close_the_gap_left_by_a_fraction_of_a_copy(tool):
    # One copy cannot serve both P on M1 and Q on M3 in period 1, and each detour costs 10.
    routings = [
        *route("P", "1", ("M1", 1, "T")),
        *route("Q", "1", ("M3", 1, "T")),
        *(row for part in "PQ" for row in route(part, "2", ("M2", 1), ("M3", 1))),
    ]
    tools = [{"tool": "T", "copies": 1, **tool}, {"tool": "T", "period": 2, "copies": 2}]
    shop, model, budget = built(
        detour(
            {"loading.holding_cost": 9}, routings=routings, tools=tools, demand=demand(P=[10, 30], Q=[10, 30])
        )
    )
    with Solver(model, budget) as solver:
        assert solver.run(relaxed=True).objective == pytest.approx(0)
        search = Search(shop, model, solver)
        search.relax()
    assert search.bound == pytest.approx(10)


@pytest.mark.parametrize("seed", range(4))
def test_cuts_remove_no_whole_solution(seed):
    shop, model, budget = built(scarce_tools(seed))
    with Solver(model, budget) as solver:
        cuts = ToolCuts(shop, model, solver).broken_by(solver.run(relaxed=True).values)
        assert cuts
        for _, terms, most in cuts[:5]:
            solver.cost = np.zeros(len(solver.cost))
            solver.cost[list(terms)] = [-rate for rate in terms.values()]
            assert -solver.run(gap=0).objective <= most + 1e-5


def test_an_added_penalty_steers_the_plan_but_is_not_reported():
    shop, model, budget = built(detour())
    model.objective.set_value(model.cost + 3 * model.workload[1, "M1", "A"] + 7)
    assert multi_period.solve(shop, model, budget).objective == pytest.approx(17)
    loading = build_plan(shop, multi_period.read(shop, model, budget, bound=0)).loading
    assert (loading.objective, loading.status) == (10, "feasible")
