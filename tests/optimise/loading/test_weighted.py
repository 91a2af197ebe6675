from itertools import product

import pytest

from cellwright.optimise.loading.weighted.front import front_terms, pareto_front
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import InputError
from cellwright.scenarios.reading import read_scenario
from tests.optimise.loading.enumeration import every_weighted_plan
from tests.optimise.loading.plants import demand, detour, machines, made, mounted, route, scenario

STAY = {"loading.method": "weighted", "loading.weights.inter_moves": 1}


def chosen(plant):
    return {row.route for row in make_plan(plant).production}


def test_one_route_a_part_throughout():
    assert chosen(detour(STAY, quantities=(5, 10))) == {"1"}
    plan = make_plan(detour(STAY, quantities=(5, 10), m1={"capacity": 9}))
    assert (made(plan), plan.loading.objective) == ({(1, "P", "2"): 5, (2, "P", "2"): 10}, 1)


def test_capacity_counts_setups():
    assert chosen(detour(STAY, m1={"capacity": 19}, setup=1)) == {"2"}


@pytest.mark.parametrize(("limit", "expected"), [(4, "2"), (5, "1")])
def test_tool_limits_bind_on_the_summed_numbers(limit, expected):
    routings = [*route("P", "1", ("M1", 1, "T:2"), ("M1", 1, "T:3")), *route("P", "2", ("M3", 1), ("M2", 1))]
    limits = [{"machine": "M1", "tool": "T", "limit": limit}]
    assert chosen(detour(STAY, routings=routings, tool_limits=limits)) == {expected}


def test_slots_do_not_bind_and_go_first_to_what_a_step_holds():
    routings = route("P", "1", ("M1", 1, "T:2"), ("M1", 1, "T:2"), ("M1", 1, "U:2"))
    assert mounted(make_plan(detour(STAY, routings=routings, m1={"slots": 5}))) == {
        (1, "M1", "T"): 3,
        (1, "M1", "U"): 2,
    }
    plan = make_plan(detour(STAY, routings=routings, tools=[{"tool": "T", "copies": 1}, {"tool": "U"}]))
    assert mounted(plan) == {(1, "M1", "T"): 1, (1, "M1", "U"): 2}


@pytest.mark.parametrize(
    ("count", "most", "expected"),
    [(1, 9, "2"), (2, 9, "1"), (2, 1, "2")],
    ids=["worker capacity", "free", "cell labour"],
)
def test_labour(count, most, expected):
    plant = detour(
        STAY,
        workers=[{"worker": "W", "cell": "A", "capacity": 15, "count": count}],
        labour=[{"part": "P", "route": "1", "worker": "W", "time": 2}],
        cells=[{"cell": "A", "max_workers": most}],
    )
    assert chosen(plant) == {expected}


def test_utilisation_range():
    plant = scenario(
        {"loading.method": "weighted", "loading.weights.machine_unbalance": 1},
        routings=[*route("P", "1", ("M1", 2), ("M2", 2)), *route("P", "2", ("M1", 2), ("M2", 5))],
        demand=demand(P=[10]),
        machines=machines({"A": "M1 M2"}, M1={"capacity": 50}, M2={"capacity": 100}),
    )
    plan = make_plan(plant)
    assert (made(plan), plan.loading.objective) == ({(1, "P", "2"): 10}, pytest.approx(0.5 - 0.4))


@pytest.mark.parametrize(
    "terms",
    [None, ("tools", "worker_unbalance"), ("machine_unbalance", "tools"), ("intra_moves", "inter_moves")],
)
def test_the_pareto_front_equals_enumeration(terms):
    plant = read_scenario("flexible")
    first, second = front_terms(plant, terms)

    def pair(plan):
        return round(plan.loading.terms[first], 7), round(plan.loading.terms[second], 7)

    plans = every_weighted_plan(plant)
    pairs = set(map(pair, plans))
    beaten = {a for a, b in product(pairs, pairs) if a != b and b[0] <= a[0] and b[1] <= a[1]}
    front = pareto_front(plant, terms)
    assert list(map(pair, front)) == sorted(pairs - beaten)
    assert [plan.cost for plan in front] == pytest.approx(
        [min(plan.cost for plan in plans if pair(plan) == pair(point)) for point in front]
    )


@pytest.mark.parametrize(
    ("plant", "terms", "words"),
    [
        (detour(), None, "weighted"),
        (detour(STAY), ("inter_moves", "tool"), "Did you mean 'tools'"),
        (detour(STAY), ("tools", "tools"), "two different terms"),
        (detour(STAY), ("inter_moves", "tools"), "weight is 0"),
    ],
)
def test_a_front_with_no_meaning_is_refused(plant, terms, words):
    with pytest.raises(InputError, match=words):
        pareto_front(plant, terms)
