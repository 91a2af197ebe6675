"""Generated plants. make_plan raises PlanError for a plan that fails the checker, so each test covers it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellwright.optimise.loading.multi_period import neighbourhoods, search
from cellwright.scenarios.changes import changed
from tests.optimise.loading.enumeration import every_weighted_plan, every_whole_plan
from tests.optimise.loading.plants import cost_or_none, rules, scenario, tables

pytestmark = pytest.mark.usefixtures("no_diagnosis", "within_periods")


def least(plans):
    return pytest.approx(min(plan.loading.objective for plan in plans), abs=1e-5) if plans else None


@settings(max_examples=40)
@given(tables(), rules(whole_units=True))
def test_multi_period_equals_enumeration(plant, loading):
    plant = scenario(loading, **plant)
    assert cost_or_none(plant) == least(every_whole_plan(plant))


@settings(max_examples=25)
@given(tables(parts=3), st.integers(4, 20), st.sampled_from(["A", None]))
def test_weighted_equals_enumeration(plant, hours, cell):
    plant = scenario(
        {"loading.method": "weighted"},
        **plant,
        workers=[{"worker": "W", "cell": cell, "capacity": hours, "count": 2}],
        labour=[
            {"part": "P1", "worker": "W", "time": 2},
            {"part": "P2", "route": "1", "worker": "W", "time": 3},
        ],
        cells=[{"cell": "A", "max_workers": 1}, {"cell": "B", "max_workers": 1}],
    )
    assert cost_or_none(plant) == least(every_weighted_plan(plant))


@settings(max_examples=20)
@given(tables(parts=3, periods=3, most=9), rules())
def test_more_capacity_never_costs_more(plant, loading):
    roomy = [row | {"capacity": row["capacity"] and 1.5 * row["capacity"]} for row in plant["machines"]]
    before = cost_or_none(scenario(loading, **plant))
    after = cost_or_none(scenario(loading, **plant | {"machines": roomy}))
    assert before is None or after <= before * (1 + 1e-4) + 1e-6


@settings(max_examples=25)
@given(tables(parts=3, periods=3, most=9), rules(), st.booleans())
def test_the_search_for_hard_plants_reaches_the_same_optimum(plant, loading, large):
    plant = changed(scenario(loading, **plant), {"gap": 0})
    exact = cost_or_none(plant)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "FIRST_NODES", 0)
        if large:
            patch.setattr(search, "FEW_CHOICES", -1)
            patch.setattr(neighbourhoods, "FEW_ORDERS", -1)
        assert cost_or_none(plant) == pytest.approx(exact, abs=1e-4)
