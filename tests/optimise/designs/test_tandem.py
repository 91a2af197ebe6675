import pytest

from cellwright.optimise.designs import tandem
from cellwright.scenarios.errors import InputError, NoPlanError
from tests.optimise.designs.plants import plan_of, plant_of, shop
from tests.optimise.designs.remedies import followed


def line(routes, *, cells=2, design=None, **more):
    """Copies cost 100, and carrying a part's 10 units to another cell costs 10."""
    return shop(routes, {"method": "tandem", "cells": cells} | (design or {}), each={"cost": 100}, **more)


def terms(tables):
    stage = plan_of(tables).design
    assert stage.status == "optimal"
    return stage.terms["machines"], stage.terms["moves"]


def test_machine_present():
    assert terms(line({"P": "AB"})) == (200, 0)


def test_cell_sizes():
    assert terms(line({"P": "AB"}, design={"max_machines": 1})) == (200, 10)
    assert terms(line({"P": "AB"}, design={"min_machines": 2}, machines={"Z": {"cost": 3}})) == (206, 0)


def test_the_cells_table_overrides_sizes():
    tables = line({"P": "AB"}, design={"max_machines": 1}) | {"cells": [{"cell": 2, "max_machines": 2}]}
    assert {row.cell for row in plan_of(tables).stations} == {"2"}


def test_one_way_flow():
    alone = {"cells": 3, "design": {"max_machines": 1}}
    assert terms(line({"P": "AB", "Q": "AB"}, **alone)) == (200, 20)
    assert terms(line({"P": "AB", "Q": "BA"}, **alone)) == (300, 20)


def test_enough_copies():
    assert terms(line({"P": "A", "Q": "A"}, machines={"A": {"capacity": 20}})) == (100, 0)
    assert terms(line({"P": "A", "Q": "A"}, machines={"A": {"capacity": 19}})) == (200, 0)


def test_setups_by_lots_count_toward_the_load():
    tables = line({"P": "A"}, machines={"A": {"capacity": 15}}, parts=[{"part": "P", "batch": 4}])
    tables["routings"][0]["setup"] = 2
    assert [(row.count, row.workload) for row in plan_of(tables).stations] == [(2, 10 + 3 * 2)]


def test_the_tightest_period_sets_the_copies():
    tables = line({"P": "A"}, periods=2, machines={"A": {"capacity": 10}})
    tables["machines"].append({"machine": "A", "period": 2, "capacity": 4})
    assert [row.count for row in plan_of(tables).stations] == [3, 3]


def test_other_routes_take_the_copies_bought_or_are_left_out():
    tables = line({"P": "AB"}, design={"max_machines": 1}, periods=2)
    others = {"downstream": "AAB", "upstream": "BA"}
    tables["routings"] += [
        {"part": "P", "route": r, "machine": m, "time": 1} for r in others for m in others[r]
    ]
    steps = [(row.period, row.route, row.cell) for row in plan_of(tables).steps]
    paths = {"1": "12", "downstream": "112"}
    assert steps == [(t, route, cell) for t in (1, 2) for route in paths for cell in paths[route]]


@pytest.mark.parametrize(
    ("routes", "cause"),
    [({"P": "ABC"}, "at least 3 machine copies, and the cells hold 2"), ({"P": "ABA"}, "downstream")],
)
def test_cells_that_are_too_small(routes, cause):
    tables = line(routes, design={"max_machines": 1})
    with pytest.raises(
        NoPlanError, match=f"{cause}.*: raise max_machines of cell . from 1 to 2.$"
    ) as refusal:
        plan_of(tables)
    assert refusal.value.proven
    assert plan_of(followed(tables, refusal.value)).stations


def test_no_number_of_copies_makes_up_for_no_capacity():
    with pytest.raises(NoPlanError, match="P needs 10 on A in period 1, when its capacity is 0"):
        plan_of(line({"P": "A"}, machines={"A": {"capacity": 0}}))


def test_a_capacity_in_the_wrong_unit_is_refused():
    with pytest.raises(InputError, match="needs 10000 copies"):
        plan_of(line({"P": "A"}, machines={"A": {"capacity": 0.001}}))


def test_headroom_buys_copies_and_claims_no_proof():
    plant = plant_of(line({"P": "AB"}, machines={"A": {"capacity": 11}}))
    stage = tandem.design(plant, headroom={"A": 0.2}).stage
    assert (stage.objective, stage.status, stage.bound) == (300, "feasible", None)


def test_topping_up_keeps_to_the_cell_sizes():
    plant = plant_of(line({"P": "AB"}, cells=1, design={"max_machines": 3}))
    design = tandem.design(plant)
    more = tandem.topped_up(plant, design, {("A", "1"): 1})
    assert [row.count for row in more.stations] == [2, 1]
    assert (more.stage.objective, more.stage.status, more.steps) == (300, "feasible", design.steps)
    with pytest.raises(NoPlanError, match="would hold 4"):
        tandem.topped_up(plant, design, {("A", "1"): 2})
