"""Durations, and periods by other names."""

import datetime

import pytest

from cellwright.scenarios.schema.plant import Plant
from tests.scenarios.files.plants import folder, load, loaded, plant, refusal


def with_time(time, unit):
    routings = [{"part": part, "machine": "M", "time": time} for part in ("P1", "P2")]
    return plant(routings=routings, settings={"time_unit": unit})


def with_periods(labels):
    return plant(demand=[{"part": "P1", "period": label, "quantity": 1} for label in labels])


@pytest.mark.parametrize(
    ("written", "unit", "time"),
    [
        ("1:30", "hours", 1.5),
        ("1:30", "minutes", 90),
        ("0:01:30", "seconds", 90),
        ("90 min", "hours", 1.5),
        ("1,5 h", "min", 90),
        ("1h 30m", "Hours", 1.5),
        ("2 days", "hours", 48),
        (datetime.time(0, 1, 30), "minutes", 1.5),
        (datetime.timedelta(hours=26), "hours", 26),
    ],
)
def test_durations(written, unit, time):
    assert load(with_time(written, unit)).routings[0].time == time


@pytest.mark.parametrize(
    ("written", "unit", "cause"),
    [
        ("90 min", None, "no time unit is set"),
        ("1:30", "seconds", "minutes and seconds"),
        ("2 kg", "hours", "not a number"),
    ],
)
def test_doubtful_durations_stop(written, unit, cause):
    assert cause in str(refusal(with_time(written, unit)))


def test_headings_in_different_units_are_converted_or_refused(tmp_path):
    folder(tmp_path, routings="part,machine,Run Time (min),Setup Hrs\nP1,M,30,2\nP2,M,6,0\n")
    assert "column Setup Hrs is in hours" in str(refusal(tmp_path))
    step = load(tmp_path, {"time_unit": "hours"}).routings[0]
    assert (step.time, step.setup) == (0.5, 2)


def test_steps_out_of_order(tmp_path):
    routings = "Item,Op Seq,Resource,Run Time\nP1,100,C,1\nP1,0010,A,1\nP2,10,A,1\nP1,20,B,1\n"
    (route,) = Plant(load(folder(tmp_path, routings=routings))).routes("P1", 1)
    assert [step.machine for step in route.steps] == ["A", "B", "C"]


@pytest.mark.parametrize(
    ("labels", "periods"),
    [
        (["Period 2", "Period 3"], [2, 3]),
        (["Week 12", "Week 10", "wk 13"], [3, 1, 4]),
        (["W51", "W52", "W1"], [1, 2, 3]),
        (["2026-W53", "2027-W01", "2026-W52"], [2, 3, 1]),
        (["Nov", "December", "Feb"], [1, 2, 4]),
        (["Dec-25", "Jan 2026", "2026-02"], [1, 2, 3]),
        (["Q4 2025", "Q1 2026"], [1, 2]),
        (["2026-01-05", "2026-01-12", "2026-01-26"], [1, 2, 4]),
        (["05.01.2026", "12.01.2026"], [1, 2]),
        (["01/05/2026", "01/12/2026", "01/19/2026"], [1, 2, 3]),
        (["02/02/2026", "09/02/2026", "16/02/2026"], [1, 2, 3]),
        (["01/01/2026", "01/02/2026", "01/03/2026"], [1, 2, 3]),
        (["31-Jan-26", "28 Feb 2026", "March 31, 2026"], [1, 2, 3]),
        (["2026-01-08", "2026-01-09", "2026-01-12"], [1, 2, 3]),
        ([datetime.date(2026, 1, 1), datetime.datetime(2026, 4, 1), datetime.date(2026, 7, 1)], [1, 2, 3]),
    ],
)
def test_named_periods(labels, periods):
    assert [row.period for row in load(with_periods(labels)).demand] == periods


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (["01/02/2026", "02/01/2026", "01/01/2026"], "not whole days, weeks or months apart"),
        (["03/04/2026", "04/03/2026"], "day or the month first"),
        (["2026-01-05", "2026-01-07", "2026-02-20"], "not whole days, weeks or months apart"),
        (["W1", "W52", "W2"], "new year"),
        (["W1", "March"], "named in different ways"),
        ([1, "2026-01-05"], "both numbered"),
        ([4602], "limit of 1,000 periods"),
        (["soon"], "not a period"),
    ],
)
def test_doubtful_periods_stop(labels, cause):
    assert cause in str(refusal(with_periods(labels)))


def test_periods_across_share_their_calendar_with_other_tables(tmp_path):
    demand = "Forecast\nItem,Description,Wk 10,Wk 11,Wk 12,Total\nP1,Shaft,5,,7,12\nP2,Gear,-,,3,3\n"
    machines = "machine,week,capacity\nM1,,400\nM1,Wk 12,100\nM2,,400\n"
    scenario, said = loaded(folder(tmp_path, demand=demand, machines=machines))
    assert [(d.part, d.period, d.quantity) for d in scenario.demand] == [
        ("P1", 1, 5),
        ("P1", 3, 7),
        ("P2", 3, 3),
    ]
    assert Plant(scenario).capacity("M1", 3) == 100
    assert "Period 1 is 'Wk 10' and period 3 is 'Wk 12'." in said


def test_a_fault_across_is_placed_under_its_heading(tmp_path):
    (fault,) = refusal(folder(tmp_path, demand="part,Jan,Feb\nP1,5,6\nP2,1,-4\n")).faults
    assert (fault.table, fault.row, fault.column) == ("demand", 3, "Feb")


@pytest.mark.parametrize(
    "demand",
    [
        "part,Week,qty\nP1,23,5\nP1,25,6\n",
        "part,Week No,qty\nP1,202653,5\nP1,202702,6\n",
        "part,Qty Jan,Qty Feb,Qty Mar\nP1,5,,6\n",
        "part,1,2,3\n,pcs,pcs,pcs\nP1,5,,6\n",
    ],
)
def test_headings_that_say_what_the_periods_are(tmp_path, demand):
    assert [(d.period, d.quantity) for d in load(folder(tmp_path, demand=demand)).demand] == [(1, 5), (3, 6)]


def test_no_column_among_the_periods_is_passed_over(tmp_path):
    assert "'Mrz' stands among the periods" in str(
        refusal(folder(tmp_path, demand="part,Feb,Mrz,Apr\nP1,1,2,3\n"))
    )
