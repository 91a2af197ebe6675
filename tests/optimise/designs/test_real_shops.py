"""Every design with shared machines, ovens, orders, components and workers' cells."""

import pytest

from cellwright.optimise.planner import make_design
from cellwright.scenarios.checker import check_plan
from cellwright.scenarios.schema.volumes import streams, volumes
from tests.optimise.designs.plants import plan_of, plant_of, scenario_of, shop

DESIGNS = {
    "given": {},
    "functional": {},
    "families": {"max_machines": 2},
    "flow": {"max_machines": 2},
    "tandem": {"cells": 2, "max_machines": 2},
    "dynamic": {"cells": 2, "max_machines": 2},
}
MACHINES = {"S": {"shared": True}, "O": {"kind": "oven", "load": 5}, "X": {"kind": "outside"}}
CELLS = {"A": {"cell": "left"}, "B": {"cell": "left"}, "C": {"cell": "right"}, "D": {"cell": "right"}}


def served(plan):
    posts = {}
    for row in plan.staffing:
        posts.setdefault(row.worker, set()).add(row.machine)
    return {worker: "".join(sorted(machines)) for worker, machines in posts.items()}


@pytest.mark.parametrize("method", DESIGNS)
def test_machines_that_stand_apart_join_no_cell(method):
    tables = shop(
        {"P": "SABOX", "Q": "SCDO"}, {"method": method} | DESIGNS[method], machines=MACHINES | CELLS
    )
    plan = plan_of(tables)
    assert {(row.machine, row.cell) for row in plan.stations if {row.machine, row.cell} & {*"SOX"}} == {
        (machine, machine) for machine in "SOX"
    }
    assert sum(row.machines for row in plan.layout) == 4
    inside = next(row.cell for row in plan.stations if row.machine == "A")
    idle = plan.stations[0].model_copy(update={"machine": "S", "cell": inside})
    stations = (*(row for row in plan.stations if row.machine != "S"), idle)
    assert check_plan(scenario_of(tables), plan.model_copy(update={"stations": stations}))


@pytest.mark.parametrize("method", ["given", "functional", "flow"])
def test_workers_keep_the_machines_of_their_cell_and_share_the_shared(method):
    workers = [{"worker": "L", "cell": "left"}, {"worker": "R", "cell": "right"}]
    tables = shop({"P": "SACX", "Q": "BD"}, {"method": method}, machines=MACHINES | CELLS, workers=workers)
    assert served(plan_of(tables)) == {"L": "ABOS", "R": "CDOS"}


def test_one_planned_operator_may_serve_several_departments():
    workers = [{"worker": "W", "count": 3, "hire_cost": 5, "max_machines": 2}]
    plan = plan_of(shop({"P": "ABCD"}, {"method": "functional"}, each={"min_workers": 1}, workers=workers))
    assert plan.operators.objective == 10


def test_volumes_allow_for_orders_components_scrap_rework_and_ovens():
    plant = plant_of(
        {
            "settings": {"start": "2027-01-04", "time_unit": "hours"},
            "routings": [
                {"part": "Pump", "machine": "Bench", "time": 1, "scrap": 0.2, "setup": 3},
                {"part": "Pump", "machine": "Oven", "time": 0, "lot_time": 6},
                {"part": "Vane", "machine": "Mill", "time": 0.5, "rework": 0.5, "lot_time": 1},
            ],
            "machines": [
                {"machine": "Oven", "kind": "oven", "load": 20, "capacity": 100},
                {"machine": "Bench"},
                {"machine": "Mill"},
            ],
            "components": [{"part": "Pump", "component": "Vane", "quantity": 2}],
            "parts": [{"part": "Pump", "initial_stock": 10}],
            "demand": [{"part": "Pump", "quantity": n, "due": "2027-01-08"} for n in (10, 10, 30)],
        }
    )
    assert [(v.route.part, v.quantity, v.lots) for v in volumes(plant)] == [("Pump", 50, 2), ("Vane", 100, 2)]
    assert [stream.work for stream in streams(plant)] == [({"Bench": 56}, {"Oven": 12}), ({"Mill": 102},)]


def test_a_tandem_line_has_time_for_its_changeovers():
    """Each of 20 lots of 1 follows the other part half the time: 20 + 20 x 4 / 2 = 60, on copies of 25."""
    tables = shop({"P": "A", "Q": "A"}, {"method": "tandem", "cells": 1}, each={"capacity": 25, "cost": 1})
    design = make_design(plant_of(tables | {"changeovers": [{"time": 4}]}))
    assert (design.stations[0].count, design.purchases[0].copies) == (3, 3)


@pytest.mark.parametrize("heavy", ["P0", "P2"])
def test_equal_families_are_ranked_by_volume(heavy):
    """Four blocks, each of which has two groupings with the same score."""
    block = {"P0": "ED", "P1": "ECD", "P2": "AE"}
    routes = {f"{part}-{n}": [f"{m}{n}" for m in route] for n in range(4) for part, route in block.items()}
    tables = {
        "settings": {"design": {"method": "families", "min_machines": 2, "max_machines": 2}},
        "routings": [
            {"part": part, "machine": m, "time": 1} for part, route in routes.items() for m in route
        ],
        "demand": [{"part": part, "quantity": 100 if part.startswith(heavy) else 1} for part in routes],
    }
    cell = {row.machine: row.cell for row in make_design(plant_of(tables)).stations}
    assert all(len({cell[m] for m in route}) == 1 for part, route in routes.items() if part.startswith(heavy))


@pytest.mark.parametrize("method", ["flow", "tandem"])
def test_parts_that_are_never_made_get_no_steps(method):
    tables = shop({f"P{n}": "AB" for n in range(50)}, {"method": method} | DESIGNS[method])
    tables["demand"] = [{"part": "P0", "quantity": 1, "period": 20}]
    assert len(make_design(plant_of(tables)).steps) == 2 * 20


def test_a_planned_operator_with_a_cell_may_tend_a_shared_machine():
    machines = {"A": {"cell": "left"}, "S": {"shared": True}}
    workers = [{"worker": "W", "cell": "left", "count": 3, "hire_cost": 5}]
    tables = shop(
        {"P": "SA"}, {"method": "given"}, machines=machines, each={"min_workers": 1}, workers=workers
    )
    assert plan_of(tables).operators.objective == 10
