"""Each kind of fault has its own message and place, and all come together."""

import pytest

from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.tables import Part
from tests.scenarios.files.plants import folder, load, loaded, plant, refusal

M1, M2 = {"machine": "M1"}, {"machine": "M2"}
PLACED = [M1 | {"cell": "A"}, M2 | {"cell": "B"}]
WORKERS = [{"worker": "W"}]


def step(part="P1", **more):
    return {"part": part, "machine": "M1", "time": 1} | more


def order(quantity=1, **more):
    return {"part": "P1", "quantity": quantity} | more


FAULTS = {
    "demand, row 1, column quantity: '-3' is negative": plant(demand=[order(-3)]),
    "'(3)' is negative": plant(demand=[order("(3)")]),
    "'inf' is infinite": plant(demand=[order(float("inf"))]),
    "'n/a' stands for a missing number": plant(demand=[order("n/a")]),
    "column quantity: the value is missing": plant(demand=[order(None)]),
    "'1e+13' is too large": plant(demand=[order(1e13)]),
    "'1.5' is not a whole number": plant(machines=[M1 | {"count": 1.5}, M2]),
    "'cnd' is not a choice. Did you mean 'cnc'?": plant(machines=[M1 | {"kind": "cnd"}, M2]),
    "cannot read 'J:x' as a tool": plant(routings=[step(tools="J:x"), step("P2")]),
    "demand: the table is missing or has no rows": plant(demand=[]),
    "routings, row 2: duplicate of row 1": plant(routings=[step(step=10), step(step=10), step("P2")]),
    "routings, row 2, column step: the step has no number": plant(
        routings=[step(step=1), step(), step("P2")]
    ),
    "'P11' is not in the routings table. Did you mean 'P1'?": plant(demand=[order(part="P11")]),
    "routings, row 2, column machine: machine 'M2' is not in the machines table (also row 3)": plant(
        machines=[M1]
    ),
    "tool 'T' is not in the tools table": plant(
        routings=[step(tools="T:2"), step("P2")], tools=[{"tool": "U"}]
    ),
    "worker 'V' is not in the workers table": plant(workers=WORKERS, skills=[M1 | {"worker": "V"}]),
    "part 'P1' has no route '2'": plant(
        workers=WORKERS, labour=[{"part": "P1", "route": 2, "worker": "W", "time": 1}]
    ),
    "cell 'C' is not in the machines table": plant(machines=PLACED, workers=[{"worker": "W", "cell": "C"}]),
    "machine 'M1' has '1' here and '2' in row 1": plant(
        machines=[M1 | {"count": 2}, M1 | {"period": 1, "count": 1}, M2]
    ),
    "3 is above max_workers (2)": plant(
        machines=[M1 | {"min_workers": 3, "max_workers": 2}, M2], workers=WORKERS
    ),
    "5 is above design.max_machines": plant(settings={"design": {"min_machines": 5, "max_machines": 4}}),
    "the outage names nothing": plant(outages=[{"start": 0, "duration": 1}]),
    "the outage names 'M1' and 'W'": plant(
        workers=WORKERS, outages=[M1 | {"worker": "W", "start": 0, "duration": 1}]
    ),
    "no route in period 1 or before": plant(routings=[step(period=2)], demand=[order()]),
    "no route in period 2.": plant(
        routings=[step(period=1)], demand=[order(period=2)], settings={"loading.method": "none"}
    ),
    "'M2' has an mtbf but no mttr": plant(machines=[M1, M2 | {"mtbf": 9}]),
    "simulation.mtbf is set, but there is no mttr": plant(settings={"simulation.mtbf": 9}),
    "conwip release needs a limit": plant(settings={"simulation.release": "CONWIP"}),
    "there is no cell for 'M2'": plant(machines=[PLACED[0], M2], settings={"design.method": "given"}),
    "no machines table gives the cells": plant(settings={"design.method": "given"}),
    "needs the number of cells": plant(settings={"design.method": "tandem"}),
    "no distance between '1' and '3', '2' and '3'": plant(
        distances=[{"from": 1, "to": 2, "distance": 1}], settings={"design": {"method": "tandem", "cells": 3}}
    ),
    "3 cells do not fit the 2 locations": plant(
        distances=[{"from": 1, "to": 2, "distance": 1}],
        settings={"design": {"method": "dynamic", "cells": 3}},
    ),
    "no distance between 'A' and 'B'": plant(
        machines=PLACED,
        distances=[{"from": "A", "to": "C", "distance": 1}],
        settings={"simulation.vehicle_speed": 1},
    ),
    "480 leaves nothing of the periods": plant(settings={"simulation.warm_up": 480}),
    "'1.5' is not whole, but loading.whole_units": plant(
        demand=[order(1.5)], settings={"loading.whole_units": "yes"}
    ),
    "there are no workers": plant(settings={"operators.method": "planned"}),
    "labour: it ties work to named workers": plant(
        workers=WORKERS,
        labour=[{"part": "P1", "worker": "W", "time": 1}],
        settings={"operators.method": "planned"},
    ),
    "Did you mean 'simulation.replications'?": plant(settings={"simulation": {"replicatons": 3}}),
    "Did you mean 'simulation.mtbf'?": plant(settings={"mtbf": 3}),
    "this is a group of settings": plant(settings={"design": "tandem"}),
    "'95' is too large. The limit is 1. Write a share": plant(settings={"simulation.target_on_time": 95}),
    "simulation.warm_up: '-1' is negative": plant(settings={"simulation.warm_up": -1}),
}


@pytest.mark.parametrize(("message", "source"), FAULTS.items(), ids=FAULTS)
def test_one_mistake_is_one_fault_with_a_remedy(message, source):
    (fault,) = refusal(source).faults
    assert message in str(fault)
    assert fault.remedy


def test_all_faults_come_together_by_the_rows_and_headings_of_the_file(tmp_path):
    routings = "Export\n\nItem,Resource,Run Time\nP1,M1,fast\n\nP2,M3,2\n"
    folder(
        tmp_path,
        "gap: 7",
        routings=routings,
        demand="part,qty\nP1,-1\nP3,1\n",
        machines="machine\nM1\n",
        cells="x\n1\n",
    )
    assert [(fault.table, fault.row, fault.column) for fault in refusal(tmp_path).faults] == [
        ("settings", None, "gap"),
        ("routings", 4, "Run Time"),
        ("routings", 6, "Resource"),
        ("demand", 2, "qty"),
        ("demand", 3, "part"),
        ("cells", None, "cell"),
    ]


def test_a_faulty_value_raises_no_false_alarm_elsewhere():
    machines = [M1 | {"mtbf": 5, "mttr": "long"}, M2]
    source = plant(routings=[step(), step("#REF!")], machines=machines)
    assert [(fault.table, fault.column) for fault in refusal(source).faults] == [
        ("routings", "part"),
        ("machines", "mttr"),
    ]


def test_a_column_that_is_wrong_throughout_leaves_room_for_other_faults():
    routings = [step(time=f"x{n}") for n in range(500)]
    assert "demand, row 2, column part" in str(refusal(plant(routings=routings)))


def test_demand_may_be_met_from_an_earlier_route_or_from_stock():
    assert load(plant(routings=[step(period=1)], demand=[order(period=2)])).demand[0].period == 2
    assert load(
        plant(routings=[step(period=2)], demand=[order(3)], parts=[{"part": "P1", "initial_stock": 3}])
    ).parts


ADVICE = {
    "The capacity of 'M1' is above period_length (480)": plant(machines=[M1 | {"capacity": 960}, M2]),
    "a module on a cnc machine: 'J' on 'M1'": plant(
        routings=[step(tools="J"), step("P2")], tools=[{"tool": "J", "kind": "module"}]
    ),
    "Neither period_length nor a capacity": plant(settings={"period_length": None}),
    "With design.method families, these settings have no effect: design.cells.": plant(
        settings={"design.cells": 2}
    ),
    "no effect, except in redesign: design.budget.": plant(settings={"design.budget": 10}),
    "no effect: loading.weights.tools": plant(settings={"loading.weights.tools": 1}),
    "With design.objective efficacy": plant(
        settings={"design": {"objective": "efficacy", "void_weight": 0.2}}
    ),
    "There is no cell for 'M2'": plant(machines=[PLACED[0], M2]),
    "'M1' and 'm1', which count as different machines": plant(routings=[step(), step("P2", machine="m1")]),
}


@pytest.mark.parametrize(("message", "source"), ADVICE.items(), ids=ADVICE)
def test_warnings(message, source):
    (said,) = loaded(source)[1]
    assert message in said


def test_a_scenario_put_together_by_hand_is_checked():
    scenario = load(plant())
    assert read_scenario(scenario) is scenario
    assert "duplicate" in str(refusal(scenario.model_copy(update={"parts": (Part(part="P1"),) * 2})))


def test_stock_that_just_covers_the_demand_needs_no_route():
    orders = [order(period=1, quantity=0.1), order(period=2, quantity=0.2), order(period=3)]
    tables = plant(
        routings=[step(period=3)], demand=orders, parts=[{"part": step()["part"], "initial_stock": 0.3}]
    )
    assert len(load(tables).demand) == 3
