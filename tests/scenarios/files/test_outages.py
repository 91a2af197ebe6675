"""When an outage begins: at a date, or at a time since the start."""

import pytest

import cellwright


def shop(begins, **settings):
    return {
        "routings": [{"part": "P", "machine": "Saw", "time": 1}],
        "demand": [{"part": "P", "quantity": 10, "due": 100, "release": 0}],
        "outages": [{"machine": "Saw", "start": begins, "duration": 4}],
        "settings": {"time_unit": "hours", "period_length": 168, **settings},
    }


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("start", "finish"),
    [("2027-01-04 09:00", 14), ("2027-01-04", 14), (46391.375, 14), ("2027-01-04 11:00", 10), (9, 14)],
)
def test_an_outage_delays_only_the_work_that_it_meets(start, finish):
    (order,) = cellwright.run(shop(start, start="2027-01-04")).simulation.orders
    assert order.finish.mean == pytest.approx(finish)


@pytest.mark.parametrize(("start", "time"), [(46391, 46391), ("90 min", 1.5), ("1:30", 1.5)])
def test_without_dates_it_is_a_time(start, time):
    assert cellwright.load(shop(start)).outages[0].start == time


@pytest.mark.parametrize(
    ("start", "settings", "words"),
    [
        ("2027-01-04", {}, "has no dates"),
        ("2027-01-03", {"start": "2027-01-04"}, "before the start"),
        (-1, {}, "-1"),
    ],
)
def test_a_start_that_cannot_be_is_refused_with_its_row(start, settings, words):
    with pytest.raises(cellwright.InputError, match=words) as caught:
        cellwright.load(shop(start, **settings))
    assert [(fault.table, fault.column) for fault in caught.value.faults] == [("outages", "start")]
