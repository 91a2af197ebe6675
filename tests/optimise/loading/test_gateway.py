import _thread
import random
import shutil
import threading

import numpy as np
import pytest

from cellwright.optimise.budget import Budget
from cellwright.optimise.planner import make_plan
from cellwright.optimise.solver import Solver, process, solve
from cellwright.optimise.solver.algebra import family, total
from cellwright.scenarios.errors import InputError, NoPlanError
from cellwright.scenarios.schema.settings import Settings
from tests.optimise.loading.plants import cost_or_none, detour

from pyomo.core import Binary, ConcreteModel, Constraint, NonNegativeIntegers, Objective, Var


def budget(**settings):
    return Budget(Settings(**settings))


def small():
    """The relaxation gives 5 + 3.5, and whole numbers 5 + 4."""
    model = ConcreteModel()
    model.x = Var([1, 2], domain=NonNegativeIntegers)
    model.cover = Constraint(expr=2 * model.x[1] + 2 * model.x[2] >= 7)
    model.objective = Objective(expr=5 + model.x[1] + 2 * model.x[2])
    return model


def market_split(slack):
    """Far beyond any solver. With slack, solutions are easy and the proof is not."""
    rng, model = random.Random(1), ConcreteModel()
    model.x = Var(range(70), domain=Binary)
    model.miss = Var(range(8), bounds=(0, None if slack else 0))
    rows = {}
    for row, miss in model.miss.items():
        weights = [rng.randrange(100) for _ in model.x]
        rows[row] = total(zip(weights, model.x.values(), strict=True)) + miss == sum(weights) // 2
    model.split = family(rows)
    model.objective = Objective(expr=sum(model.miss.values()))
    return model


def test_optimal_with_its_constant_and_nothing_printed(capfd):
    model = small()
    outcome = solve(model, budget())
    assert (outcome.status, outcome.objective, outcome.bound, model.x[1].value) == ("optimal", 9, 9, 4)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_empty_and_constant_models(solver):
    model = ConcreteModel()
    assert solve(model, budget(solver=solver)).objective == 0
    model.objective = Objective(expr=3)
    model.true = family({1: total([]) <= 1})
    assert solve(model, budget(solver=solver)).bound == 3
    model.false = family({1: total([]) >= 1})
    assert solve(model, budget(solver=solver)).status == "infeasible"
    model.x = Var(bounds=(0, 1))
    assert solve(model, budget(solver=solver)).status == "infeasible"


def test_fixed_and_unused_variables():
    model = small()
    model.unused = Var(bounds=(2, 2))
    model.x[1].fix(1)
    assert (solve(model, budget()).objective, model.unused.value) == (5 + 1 + 2 * 3, 2)


def test_a_handle_solves_again_with_other_bounds_and_rows():
    model = small()
    with Solver(model, budget()) as solver:
        assert solver.run(relaxed=True).objective == 8.5
        assert solver.run(upper=np.array([2, 9.0])).objective == 11
        assert solver.run(upper=np.array([1, 1.0])).status == "infeasible"
        assert solver.run().objective == 9
        solver.add_rows([(1, {1: 1.0}, np.inf)])
        assert solver.run().objective == 10


def test_out_of_time_is_not_infeasible():
    assert solve(market_split(slack=False), budget(time_limit=0.3)).status == "out_of_time"
    assert solve(small(), budget(time_limit=1e-9)).status == "out_of_time"


def test_a_node_limit_gives_the_same_unproven_answer_each_time():
    models = market_split(slack=True), market_split(slack=True)
    first, second = (solve(model, budget(), nodes=1) for model in models)
    assert first == second
    assert first.status == "feasible"
    assert first.bound < first.objective
    assert models[0].x.extract_values() == models[1].x.extract_values()


def test_a_solver_that_overruns_is_killed_and_its_best_solution_kept(monkeypatch):
    run = process.Child.run
    monkeypatch.setattr(
        process.Child, "run", lambda child, job, seconds: run(child, job | {"seconds": 1e6}, seconds)
    )
    model = market_split(slack=True)
    with Solver(model, budget()) as solver:
        solver.run(relaxed=True)
        outcome = solver.run(seconds=0.5)
        assert outcome.status == "feasible"
        assert outcome.objective == pytest.approx(outcome.values[-8:].sum())
        assert solver.run(relaxed=True).status == "optimal"


def test_ctrl_c_interrupts_a_solve_and_ends_the_solver(monkeypatch):
    child = process.Child()
    monkeypatch.setattr(process, "hire", lambda: child)
    with (
        pytest.raises(KeyboardInterrupt),
        Solver(market_split(slack=False), budget(time_limit=600)) as solver,
    ):
        threading.Timer(0.3, _thread.interrupt_main).start()
        solver.run()
    assert not child.alive


def test_a_solver_that_dies_is_reported(monkeypatch):
    child = process.Child()
    monkeypatch.setattr(process, "hire", lambda: child)
    with (
        Solver(market_split(slack=False), budget()) as solver,
        pytest.raises(NoPlanError, match="failed") as caught,
    ):
        threading.Timer(0.3, child.kill).start()
        solver.run()
    assert not caught.value.proven


@pytest.mark.parametrize(("name", "program"), [("appsi_highs", None), ("cbc", "cbc"), ("glpk", "glpsol")])
def test_another_solver(name, program, capfd):
    if program and not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    settings = {"solver": name, "loading.whole_units": True}
    loading = make_plan(detour(settings, quantities=(10, 3), m1={"capacity": 6.5})).loading
    assert (loading.objective, loading.status) == (4, "optimal")
    assert cost_or_none(detour(settings | {"loading.period_imbalance": 0}, quantities=(10, 3))) is None
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("name", "words"), [("gurobee", "Did you mean 'gurobi'"), ("baron", "not installed")]
)
def test_a_missing_solver(name, words, capfd):
    with pytest.raises(InputError, match=words):
        make_plan(detour({"solver": name}))
    assert capfd.readouterr().out == ""
