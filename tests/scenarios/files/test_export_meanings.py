"""Columns and rows that would change the answer if they were passed over, and look-alikes that would not."""

import pytest

from tests.scenarios.files.plants import exported, load, loaded, refusal

DATED = "time_unit: minutes\nstart: 2027-01-04"


@pytest.mark.parametrize(
    "content",
    [
        "MATNR,VORNR,ARBPL,VGW02,LOEKZ\nA,10,Saw,2,\nA,20,Mill,6,\nA,30,Old,9,X",
        "product_tmpl_id,workcenter_id,time_cycle_manual\nA,Saw,2\nA,Mill,6",
        "Item,Workstation (Operations),Operation Time (Operations),Batch Size (Operations)\n"
        "A,Saw,20,10\n,Mill,6,1",
        "Part,Machine,C/T sec\nA,Saw,120\nA,Mill,360",
        "Part,Machine,Time*\nA,Saw,120\nA,Mill,360\n* in seconds",
        'Part,Machine,Time\nA,Saw,2\n"""",Mill,6',
        "Part,Machine,Time,Sample Size,Machining Allowance\nA,Saw,2,20,0.5\nA,Mill,6,20,0.5",
    ],
)
def test_two_minutes_and_then_six(tmp_path, content):
    rows = load(exported(tmp_path, routings=content)).routings
    assert [(row.part, row.time) for row in rows] == [("A", 2), ("A", 6)]


@pytest.mark.parametrize(
    "content",
    [
        "VBELN,MATNR,KWMENG,ABGRU\n1,A,60,\n2,A,40,02",
        "Material,Requirement Qty\nA,60",
        "Part,Qty,To Go\nA,100,60",
    ],
)
def test_sixty_are_open(tmp_path, content):
    assert [row.quantity for row in load(exported(tmp_path, demand=content)).demand] == [60]


@pytest.mark.parametrize(
    ("table", "heading", "value"),
    [
        ("routings", "Allowance %", 10),
        ("routings", "Pcs/Fixture", 4),
        ("routings", "Frequency", 0.5),
        ("routings", "Load/Unload", 1),
        ("routings", "Optional", "Y"),
        ("demand", "O/S", 60),
        ("demand", "Sent", 40),
        ("demand", "From Stock", 40),
        ("demand", "Probability", 0.5),
        ("demand", "Unit of Measure", "Dozens"),
        ("demand", "Unit", "Pack of 6"),
        ("demand", "Due Date", 270115),
    ],
)
def test_a_column_that_matters_stops_the_run(tmp_path, table, heading, value):
    usual = {"routings": "part,machine,time,{}\nA,Saw,2,{}", "demand": "part,quantity,{}\nA,100,{}"}
    said = refusal(exported(tmp_path, DATED, **{table: usual[table].format(heading, value)}))
    assert f'={heading}"' in str(said)


def test_the_stock_rows_of_a_planning_grid_are_not_demand(tmp_path):
    grid = "Part,Measure,Week 1,Week 2\nA,Demand,10,20\nA,Projected Stock,50,30"
    assert "'Measure'" in str(refusal(exported(tmp_path, demand=grid)))
    scenario = load(
        tmp_path, {"map.status": "Measure", "map.open": "Demand", "map.closed": "Projected Stock"}
    )
    assert [row.quantity for row in scenario.demand] == [10, 20]


def test_a_clock_time_under_minutes_is_not_taken_for_hours(tmp_path):
    exported(tmp_path, routings="Part,Machine,Cycle (min)\nA,Saw,2:30")
    assert "time (mm:ss)=Cycle (min)" in str(refusal(tmp_path))
    assert load(tmp_path, {"map.time (mm:ss)": "Cycle (min)"}).routings[0].time == 2.5
    assert load(tmp_path, {"map.time (h)": "Cycle (min)"}).routings[0].time == 150


@pytest.mark.parametrize(
    ("due", "meant"),
    [
        ("15.01.2027 14.30", "2027-01-15 14:30"),
        ("20270115T1430", "2027-01-15 14:30"),
        ("Fr 15.01.27", "2027-01-15"),
    ],
)
def test_a_due_date_is_spelt_as_in_a_log(tmp_path, due, meant):
    assert load(exported(tmp_path, DATED, demand=f"part,quantity,due\nA,1,{due}")).demand[0].due == meant


@pytest.mark.parametrize("due", ["2026-12-01", "2027-08-02"])
def test_a_start_far_from_the_orders_is_questioned(tmp_path, due):
    _, warned = loaded(exported(tmp_path, DATED, demand=f"part,quantity,due\nA,1,{due}"))
    assert any("start, 2027-01-04. Is the setting start right?" in message for message in warned)
