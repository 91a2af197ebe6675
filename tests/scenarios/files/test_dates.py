"""Dates, times of day and weekdays, and what makes a scenario dated."""

import datetime

import pandas as pd
import pytest

from cellwright.scenarios.schema.plant import Plant
from tests.scenarios.files.plants import dated, exported, load, loaded, refusal


def due(*cells, **settings):
    return dated(demand=[{"part": "P1", "quantity": 1, "due": cell} for cell in cells], settings=settings)


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        *(
            (text, "2027-01-15")
            for text in (
                *(
                    "15.1.2027",
                    "15/01/27",
                    "1/15/2027",
                    "Jan 15, 2027",
                    "Fri 15 Jan 2027",
                    "15th January 2027",
                ),
                *("15. Januar 2027", "2027/01/15", "2027-01-15 00:00:00", "46402", 46402.0, 20270115),
            )
        ),
        (datetime.datetime(2027, 1, 15), "2027-01-15"),
        (pd.Timestamp("2027-01-15 14:30", tz="Europe/Berlin"), "2027-01-15 14:30"),
        ("1/15/2027 2:30 PM", "2027-01-15 14:30"),
        ("2027-01-15T14:30:00+01:00", "2027-01-15 14:30"),
        (46402.75, "2027-01-15 18:00"),
        ("2027-01-15 00:00", "2027-01-15 00:00"),
        ("2027-01-15 24:00", "2027-01-16 00:00"),
        ("3 days", 72),
        (-8, -8),
        ("past due", 0),
    ],
)
def test_due_dates(written, stored):
    assert load(due(written)).demand[0].due == stored


def test_a_bare_date_ends_its_day_and_a_bare_release_begins_it():
    rows = [{"part": "P1", "quantity": 1, "release": "5 Jan 2027", "due": "5 Jan 2027"}]
    (order,) = Plant(load(dated(demand=rows))).orders
    assert (order.release, order.due) == (24, 48)


def test_any_date_of_the_scenario_shows_the_order_of_day_and_month():
    assert "could be 3 February or 2 March" in str(refusal(due("03/02/2027")))
    assert load(due("03/02/2027", "13/02/2027")).demand[0].due == "2027-02-03"
    assert load(due("03/02/2027", start="1/18/2027")).demand[0].due == "2027-03-02"
    assert load(due("03/02/2027", map={"dates": "mdy"})).demand[0].due == "2027-03-02"
    assert "could be" in str(refusal(due("03/02/2027", "13/02/2027", "02/14/2027")))


@pytest.mark.parametrize("written", ["2027-02-30", "soon", "14:30", "2027-01-15 25:00", "9999-12-31", True])
def test_what_is_no_date_stops(written):
    (fault,) = refusal(due(written)).faults
    assert (fault.row, fault.column) == (1, "due")


def test_minutes_since_the_start_are_not_taken_for_a_date():
    scenario, said = loaded(due(46402, time_unit="minutes"))
    assert scenario.demand[0].due == 46402
    assert "If it is the date 2027-01-15" in said[0]
    assert load(due(46402, time_unit="minutes"), {"map.due (date)": "due"}).demand[0].due == "2027-01-15"


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        (("Monday to Friday", "6am", "2:30 pm"), ("Mon-Fri", "06:00", "14:30")),
        (("Mo\N{EN DASH}Fr", "6.30", "22 Uhr"), ("Mon-Fri", "06:30", "22:00")),
        (("mon, Wed & FRI", "0600", "midnight"), ("Mon Wed Fri", "06:00", "00:00")),
        (("weekends", 0.25, datetime.timedelta(days=1)), ("Sat-Sun", "06:00", "24:00")),
        (("Tues/Thurs", datetime.time(22), 6), ("Tue Thu", "22:00", "06:00")),
    ],
)
def test_shifts(written, stored):
    (shift,) = load(dated(shifts=[dict(zip(("days", "from", "to"), written, strict=True))])).shifts
    assert (shift.days, shift.start, shift.to) == stored


def test_a_time_that_a_yaml_library_made_a_number_of_stops():
    assert "unquoted 22:00" in str(refusal(dated(shifts=[{"days": "Mon", "from": 1320, "to": "06:00"}])))


HOURS = "machine,capacity\nSaw,2400\n"


@pytest.mark.parametrize(
    ("dues", "periods"),
    [
        (["2027-01-08", "2027-01-15", "2027-01-29"], [1, 2, 4]),
        (["2027-01-29", "2027-02-26", "2027-03-31"], [1, 2, 3]),
        (["46395", "46402"], [1, 2]),
        (["Week 3", "Week 5"], [1, 3]),
        (["2", "3"], [2, 3]),
        (["2027-01-04/2027-01-10", "2027-01-18/2027-01-24"], [1, 3]),
    ],
)
def test_due_dates_that_only_name_periods(tmp_path, dues, periods):
    demand = "Part,Qty,Due Date\n" + "".join(f"A,1,{cell}\n" for cell in dues)
    scenario = load(exported(tmp_path, demand=demand, machines=HOURS))
    assert [(row.period, row.due) for row in scenario.demand] == [(period, None) for period in periods]
    assert not Plant(scenario).dated


@pytest.mark.parametrize(
    "dues",
    [
        ["2027-01-05", "2027-01-14", "2027-01-22"],
        ["2027-01-08", "2027-01-08"],
        ["2027-01-04", "2027-01-05", "2027-01-06"],
        ["2027-01-08 12:00", "2027-01-15 12:00"],
    ],
    ids=["scattered", "two on a day", "days beside weekly hours", "times of day"],
)
def test_due_dates_that_are_more(tmp_path, dues):
    demand = "Part,Qty,Due Date\n" + "".join(f"A,1,{cell}\n" for cell in dues)
    scenario, said = loaded(exported(tmp_path, demand=demand, machines=HOURS))
    assert ([row.due for row in scenario.demand], scenario.settings.start) == (dues, "2027-01-04")
    assert any("start is not set" in line for line in said)


def test_a_working_week_as_period_length_keeps_its_hours(tmp_path):
    demand = "Part,Qty,Due\nA,1,2027-01-05\nA,1,2027-01-21\n"
    plant = Plant(load(exported(tmp_path, "time_unit: hours\nperiod_length: 40", demand=demand)))
    assert (plant.period_length, plant.capacity("Saw", 1)) == (168, 40)


@pytest.mark.parametrize(
    ("periods", "dues"),
    [
        (["2027-W02", "2027-W04"], ["2027-01-17", "2027-01-31"]),
        (["Week 2", "Week 4"], ["2027-01-17", "2027-01-31"]),
        (["Jan", "Feb"], ["2027-01-31", "2027-02-28"]),
        (["2027-01-11", "2027-01-18"], ["2027-01-17", "2027-01-24"]),
        (["2027-01-15", "2027-01-22"], ["2027-01-15", "2027-01-22"]),
        (list(pd.period_range("2027-01-11", periods=2, freq="W")), ["2027-01-17", "2027-01-24"]),
    ],
)
def test_named_periods_keep_their_place_after_a_start(periods, dues):
    demand = pd.DataFrame({"part": ["P1"], **{period: [1] for period in periods}})
    assert [row.due for row in load(dated(demand=demand)).demand] == dues


def test_a_capacity_by_week_falls_in_that_week():
    machines = [{"machine": "M1", "capacity": 40}, {"machine": "M1", "period": "2027-W02", "capacity": 8}]
    plant = Plant(load(due("2027-01-15") | {"machines": [*machines, {"machine": "M2"}], "shifts": []}))
    assert [plant.capacity("M1", period) for period in (1, 2)] == [40, 8]


def test_holidays_close_a_dated_plant(tmp_path):
    settings = "time_unit: hours\nstart: 4.1.2027"
    scenario = load(exported(tmp_path, settings, Holidays="Date,Name\n6 Jan 2027,Epiphany\n"))
    assert Plant(scenario).capacity("Saw", 1) == 6 * 24
