import pytest

from cellwright.optimise.designs import dynamic
from cellwright.scenarios.errors import NoPlanError
from tests.optimise.designs.plants import plan_of, plant_of, shop
from tests.optimise.designs.remedies import followed

ROW = [
    {"from": "X", "to": "Y", "distance": 2},
    {"from": "Y", "to": "Z", "distance": 3},
    {"from": "X", "to": "Z", "distance": 5},
]


def site(routes, design=None, **more):
    """Each part makes 10 trips a leg."""
    return shop(routes, {"method": "dynamic", "cells": 2} | (design or {}), **{"distances": ROW} | more)


def terms(tables):
    stage = plan_of(tables).design
    assert stage.status == "optimal"
    return {term: cost for term, cost in stage.terms.items() if cost}


def test_cell_count():
    assert terms(site({"P": "ABC"}, {"cells": 1})) == {}
    assert terms(site({"P": "ABC"}, {"cells": 2})) == {"inter_moves": 20}
    assert terms(site({"P": "ABC"}, {"cells": 3})) == {"inter_moves": 50}


def test_cell_sizes():
    routes = {"P": "ABC", "Q": "D"}
    assert terms(site(routes)) == {}
    assert terms(site(routes, {"max_machines": 2})) == {"inter_moves": 20}
    assert terms(site(routes, {"min_machines": 2})) == {"inter_moves": 20}


def test_trips_go_by_lots_between_different_machines():
    tables = site({"P": "AAB"}, {"cells": 1, "intra_move_cost": 7}, parts=[{"part": "P", "batch": 4}])
    assert terms(tables) == {"intra_moves": 3 * 7}


def test_distances_may_differ_by_direction():
    one_way = [{"from": "X", "to": "Y", "distance": 9}, {"from": "Y", "to": "X", "distance": 1}]
    plan = plan_of(site({"P": "AB"}, distances=one_way))
    assert {row.machine: row.cell for row in plan.stations} == {"A": "Y", "B": "X"}


@pytest.mark.parametrize(("price", "expected"), [(19, {"relocation": 19}), (21, {"inter_moves": 20})])
def test_relocation(price, expected):
    tables = site({"P": "AB"}, periods=2, machines={"C": {}}, each={"relocation_cost": price})
    tables["routings"] += [{"part": "P", "period": 2, "machine": m, "time": 1} for m in "BC"]
    assert terms(tables) == expected


@pytest.mark.parametrize(
    ("hire_cost", "expected"), [(5, {"hiring": 15}), (50, {"hiring": 100, "inter_moves": 20})]
)
def test_dear_operators_reshape_the_cells(hire_cost, expected):
    workers = [{"worker": "W", "count": 3, "max_machines": 2, "hire_cost": hire_cost}]
    assert terms(site({"P": "ABC", "Q": "D"}, each={"min_workers": 1}, workers=workers)) == expected


@pytest.mark.parametrize(
    ("design", "words"),
    [
        (
            {"max_machines": 1},
            "3 machines, and 2 cells can hold at most 2.*raise max_machines of cell . from 1 to 2",
        ),
        (
            {"min_machines": 2},
            "3 machines, and 2 cells must hold at least 4.*lower min_machines of cell . from 2 to 1",
        ),
    ],
)
def test_cell_sizes_that_admit_no_layout(design, words):
    tables = site({"P": "ABC"}, design)
    with pytest.raises(NoPlanError, match=words) as refusal:
        plan_of(tables)
    assert plan_of(followed(tables, refusal.value)).stations


def test_restaffing_keeps_the_layout_and_states_the_true_cost():
    workers = [{"worker": "W", "count": 3, "hire_cost": 5}]
    plant = plant_of(site({"P": "AB"}, each={"min_workers": 1, "max_workers": 2}, workers=workers))
    design = dynamic.design(plant)
    more = dynamic.restaffed(plant, design, {"A": 2})
    assert sorted(row.machine for row in more.staffing) == ["A", "A", "B"]
    assert (more.stations, more.stage.objective, more.stage.status) == (design.stations, 20 + 15, "feasible")
    with pytest.raises(NoPlanError, match="A needs 3 operators, and its max_workers is 2"):
        dynamic.restaffed(plant, design, {"A": 3})
