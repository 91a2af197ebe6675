"""Calendars, against hours counted by hand. 4 January 2027 is a Monday."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

DAY = {"days": "Mon-Fri", "from": "08:00", "to": "16:00"}


def plant(machine=(), settings=(), **tables):
    return Plant(
        Scenario.model_validate(
            {
                "routings": [{"part": "P", "machine": "M", "time": 1}],
                "demand": [{"part": "P", "quantity": 1, "due": "2027-01-15"}],
                "machines": [{"machine": "M", **dict(machine)}],
                "settings": {"time_unit": "hours", **dict(settings)},
                **tables,
            }
        )
    )


def test_without_a_start_time_begins_on_the_monday_before_the_earliest_date():
    shop = plant()
    assert (str(shop.clock.start), shop.orders[0].due, len(shop.periods)) == ("2027-01-11 00:00:00", 120, 1)


@pytest.mark.parametrize(
    ("tables", "work", "end"),
    [
        ({"shifts": [DAY]}, 20, 60),
        ({"shifts": [DAY]}, 40, 112),
        ({"shifts": [DAY]}, 44, 180),
        ({"shifts": [DAY], "closures": [{"from": "2027-01-05"}]}, 20, 84),
        ({"shifts": [DAY], "closures": [{"from": "2027-01-05", "to": "2027-01-06"}]}, 20, 108),
        ({"shifts": [DAY], "closures": [{"machine": "M", "from": 12, "to": 14, "every": 24}]}, 20, 82),
        ({"shifts": [DAY], "closures": [{"worker": "W", "from": "2027-01-05"}]}, 20, 60),
        ({"shifts": [{"days": "Mon-Fri", "from": "22:00", "to": "06:00"}]}, 12, 50),
        ({"shifts": [{"days": "Sun", "from": "22:00", "to": "06:00"}]}, 7, 167),
        ({"machine": {"capacity": 40}}, 20, 60),
        ({"machine": {"capacity": 120}}, 121, 169),
        ({"machine": {"capacity": 140}}, 140, 168),
        ({"machine": {"capacity": 0}}, 1, math.inf),
        ({"machine": {"kind": "outside"}, "shifts": [DAY], "closures": [{"from": "2027-01-05"}]}, 48, 48),
    ],
)
def test_when_work_ends(tables, work, end):
    assert plant(settings={"start": "2027-01-04"}, **tables).calendar("M").after(0, work) == pytest.approx(
        end
    )


def test_a_start_in_the_middle_of_a_shift():
    shop = plant(settings={"start": "2027-01-08 12:00"}, shifts=[DAY])
    assert shop.calendar("M").windows(0, 80) == [(0, 4), (68, 76)]


def test_overtime_lengthens_the_working_days_evenly():
    shop = plant({"overtime": 200}, {"start": "2027-01-04"}, shifts=[DAY], closures=[{"from": "2027-01-05"}])
    assert shop.capacity("M", 1) == 32
    assert shop.calendar("M", {1: 4}).windows(0, 180) == [(8, 17), (56, 65), (80, 89), (104, 113), (176, 180)]


def test_overtime_is_limited_by_the_room_for_it():
    shop = plant({"overtime": 9}, shifts=[{"days": "Mon-Sun", "from": "00:00", "to": "23:00"}])
    assert shop.overtime_limit("M", 1) == 7


@given(st.floats(0, 1_000), st.floats(0.01, 300))
def test_going_back_undoes_going_forward(start, work):
    calendar = plant(shifts=[DAY], closures=[{"from": 12, "to": 13, "every": 36}]).calendar("M")
    end = calendar.after(start, work)
    assert calendar.open_time(start, end) == pytest.approx(work)
    assert calendar.open_time(calendar.before(end, work), end) == pytest.approx(work)
    assert calendar.before(end, work) >= start - 1e-6


def test_the_most_exact_changeover_wins():
    rows = [
        {"time": 1},
        {"machine": "M", "time": 2},
        {"from": "a", "to": "b", "time": 3},
        {"to": "c", "time": 4},
    ]
    shop = plant(changeovers=rows)
    pairs = [("a", "b"), ("b", "a"), (None, "b"), ("a", "a"), ("a", "c")]
    assert [shop.changeover("M", *pair) for pair in pairs] == [3, 2, 2, 0, 2]


def test_with_dates_a_blank_batch_is_not_a_batch_of_one():
    blank, one = (plant(parts=[{"part": "P", **batch}]) for batch in ({}, {"batch": 1}))
    assert blank.batch("P") > 1_000_000
    assert blank.scenario.fingerprint() != one.scenario.fingerprint()
    for shop in (blank, one):
        assert Plant(Scenario.model_validate(shop.scenario.model_dump())).batch("P") == shop.batch("P")
