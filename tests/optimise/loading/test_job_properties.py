"""Generated shops. make_plan raises PlanError for a plan that fails the checker, so each test covers it."""

import math
from collections import Counter
from itertools import combinations_with_replacement, pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import NoPlanError
from tests.optimise.loading.plants import choices, cost_or_none, demand, machines, maybe, rules, scenario

pytestmark = [pytest.mark.usefixtures("no_diagnosis"), pytest.mark.filterwarnings("ignore")]
CELLS = {"M1": "A", "M2": "A", "M3": "B"}
STEP = st.dictionaries(st.sampled_from(list(CELLS)), st.integers(1, 3), min_size=1, max_size=2)


def rarely(usual, *others):
    return st.sampled_from([usual, usual, usual, *others])


def least_cost(steps, due, hours, setup, batch, lot_cost, holding):
    """Over every way to give each unit a period and a path."""
    ways = list(product((1, 2), product(*steps)))
    best = math.inf
    for units in map(Counter, combinations_with_replacement(ways, sum(due))):
        loads, cost = Counter(), 0
        for (period, path), n in units.items():
            lots = math.ceil(n / batch)
            cost += lot_cost * lots + n * sum(CELLS[a] != CELLS[b] for a, b in pairwise(path))
            for step, machine in zip(steps, path, strict=True):
                loads[period, machine] += step[machine] * n + setup * lots
        early = sum(n for (period, _), n in units.items() if period == 1) - due[0]
        if early >= 0 and all(load <= hours[machine] for (_, machine), load in loads.items()):
            best = min(best, cost + holding * early)
    return best


@settings(max_examples=25)
@given(
    st.lists(STEP, min_size=2, max_size=3).filter(lambda steps: any(len(step) > 1 for step in steps)),
    st.tuples(st.integers(0, 1), st.integers(1, 3)),
    st.fixed_dictionaries({name: st.integers(4, 14) for name in CELLS}),
    st.tuples(st.integers(0, 1), st.integers(1, 3), st.sampled_from([0, 1.5]), st.sampled_from([0, 0.4, 3])),
)
@pytest.mark.usefixtures("within_periods")
def test_alternatives_equal_enumeration(steps, due, hours, lots):
    setup, batch, lot_cost, holding = lots
    plant = scenario(
        routings=[row | {"setup": setup} for row in choices("P", *steps)],
        demand=demand(P=due),
        machines=[{"machine": name, "cell": cell, "capacity": hours[name]} for name, cell in CELLS.items()],
        parts=[{"part": "P", "batch": batch, "lot_cost": lot_cost, "holding_cost": holding}],
    )
    cost = cost_or_none(plant)
    assert (math.inf if cost is None else cost) == pytest.approx(least_cost(steps, due, hours, *lots))


@st.composite
def shops(draw):
    parts = ["P", "Q", "R"]
    step = st.fixed_dictionaries(
        {
            "setup": rarely(0, 2),
            "lot_time": rarely(0, 3),
            "scrap": rarely(0, 0.1, 0.5),
            "rework": rarely(0, 0.2),
            "wait": rarely(0, 25),
            "attended": rarely(0, 1),
            "tools": rarely("", "T", "T:2"),
            "time": st.sampled_from([0, 0.5, 1, 2, 9]),
        }
    )
    routings = [
        row | {"route": name} | draw(step)
        for part in parts
        for name in range(draw(rarely(1, 2)))
        for row in choices(part, *draw(st.lists(STEP, min_size=1, max_size=3)))
    ]
    machine = st.fixed_dictionaries(
        {
            "capacity": maybe(st.integers(15, 30)),
            "count": rarely(1, 2),
            "overtime": rarely(0, 5),
            "overtime_cost": rarely(2, 0),
        }
    )
    third = rarely(
        {}, {"kind": "oven", "load": 4}, {"kind": "outside", "cell": None, "capacity": None, "overtime": 0}
    )
    part = st.fixed_dictionaries(
        {
            "batch": st.sampled_from([1, 2, 50]),
            "holding_cost": st.sampled_from([0, 0.5]),
            "initial_stock": rarely(0, 1.5, 9),
            "lead_time": rarely(None, None, 10, 55),
            "lot_cost": rarely(0, 3),
        }
    )
    line = st.fixed_dictionaries(
        {
            "part": st.sampled_from(parts),
            "quantity": st.sampled_from([1, 2.5, 4]),
            "due": st.sampled_from([40, 50, 80, 120]),
        },
        optional={"release": st.sampled_from([0, 30, 40]), "priority": st.just(1)},
    )
    links = [
        {"part": a, "component": b, "quantity": n}
        for a, b, n in (("P", "Q", 2), ("Q", "R", 0.5), ("P", "R", 1))
    ]
    return {
        "routings": routings,
        "demand": [
            row | {"order": f"O{n}"} for n, row in enumerate(draw(st.lists(line, min_size=1, max_size=4)))
        ],
        "machines": machines(
            {"A": "M1 M2", "B": "M3"}, M1=draw(machine), M2=draw(machine), M3=draw(machine) | draw(third)
        ),
        "parts": [{"part": name, **draw(part)} for name in parts],
        "components": [link for link in links if draw(st.booleans())],
        "wip": [{"part": name, "step": 1, "quantity": 3} for name in parts if draw(rarely(False, True))],
        "tools": [{"tool": "T", "life": draw(maybe(st.just(20))), "copies": draw(maybe(st.just(6)))}],
        "changeovers": draw(rarely([], [{"time": 1}])),
        "closures": draw(rarely([], [{"from": 45, "to": 60, "machine": "M1"}])),
        "workers": draw(rarely([], [{"worker": "W", "capacity": 8, "overtime": 20, "overtime_cost": 1}])),
    }


@settings(max_examples=20)
@given(shops(), rarely(None, 0, 4, 4), rarely("multi_period", "none"), st.just({}) | rules(whole_units=False))
def test_any_mix_gives_a_checked_plan_or_none(tables, late_cost, method, loading):
    chosen = {"period_length": 40, "loading.late_cost": late_cost, "loading.method": method, "gap": 0.02}
    try:
        plan = make_plan(scenario(loading | chosen, **tables))
    except NoPlanError:
        assert method != "none"
        assert late_cost is None or loading or tables["tools"][0]["copies"]
    else:
        assert plan.loading.bound is None or plan.loading.bound <= plan.loading.objective
