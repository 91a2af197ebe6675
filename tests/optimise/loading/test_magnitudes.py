"""Very small and very large numbers, and what the planner says of a plan that the floor will not follow."""

import pytest

from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import CellwrightWarning, NoPlanError
from tests.optimise.loading.plants import demand, detour, machines, route, scenario


def lathe(quantities, time, capacity, setup=0, settings=None, **part):
    return scenario(
        settings,
        routings=route("P", "1", ("Lathe", time), setup=setup),
        demand=demand(P=quantities),
        machines=machines({"A": "Lathe"}, Lathe={"capacity": capacity}),
        parts=[{"part": "P", "holding_cost": 1, **part}],
    )


@pytest.mark.parametrize("time", [1e-12, 1e-9, 1e-6, 1e-3, 1e3])
@pytest.mark.parametrize("units", [1, 1e3, 1e7])
def test_the_unit_of_time_changes_nothing(time, units):
    plan = make_plan(
        lathe([0, 14 * units], time, 10 * units * time, settings={"loading.period_imbalance": 0.9})
    )
    assert plan.loading.objective == pytest.approx(4 * units)


@pytest.mark.parametrize("batch", [10**3, 10**6, 10**8])
@pytest.mark.parametrize("rest", [0.5, 1, 7])
def test_a_remainder_is_a_lot_of_its_own(batch, rest):
    plan = make_plan(lathe([0, batch + rest], 100 / batch, 180, setup=50, batch=batch))
    assert plan.loading.objective == pytest.approx(rest)


def test_a_tiny_overload_is_explained_in_its_own_digits():
    with pytest.raises(NoPlanError, match=r"Lathe needs 1\.4e-06 in period 1 and has 1e-06"):
        make_plan(lathe([14], 1e-7, 1e-6))


@pytest.mark.parametrize(
    ("capacity", "words"), [(480, "P needs a batch, such as 100"), (90, "Each unit of P pays")]
)
def test_no_plan_mentions_a_missing_batch(capacity, words):
    with pytest.raises(NoPlanError, match=words):
        make_plan(lathe([100], 1, capacity, setup=30))


def test_work_beyond_the_period_is_named():
    with pytest.warns(CellwrightWarning, match="Lathe has no capacity, so the plan gives it 400"):
        make_plan(lathe([100], 4, None, settings={"period_length": 100}))


def test_a_split_unit_that_overloads_a_machine_mentions_whole_units():
    with pytest.warns(CellwrightWarning, match="give M1 7 of work.*whole_units"):
        make_plan(detour({"period_length": 20}, m1={"capacity": 6.5}))


def test_a_model_that_cannot_be_built_in_time_is_not_begun(monkeypatch):
    monkeypatch.setattr(Shop, "demand", property(lambda _: pytest.fail("the model was begun")))
    parts = [f"P{n}" for n in range(40)]
    plant = scenario(
        {"time_limit": 1},
        routings=[row for part in parts for row in route(part, "1", ("M", 1))],
        demand=[{"part": part, "period": 1000, "quantity": 1} for part in parts],
        machines=machines({"A": "M"}),
    )
    with pytest.raises(NoPlanError, match="Raise time_limit"):
        make_plan(plant)
