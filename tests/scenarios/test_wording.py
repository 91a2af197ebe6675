"""Times as a person reads them."""

import datetime

import pytest

from cellwright.scenarios.schema.wall_clock import WallClock
from cellwright.scenarios.wording import Times, amount, counted

MONDAY = datetime.datetime(2027, 1, 4)
DATED = Times("hours", WallClock(MONDAY, "hours"), 168)
WEEKDAYS_ONLY = Times("minutes", WallClock(MONDAY, "minutes", has_dates=False), 168 * 60)


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        (DATED.moment(4 * 24 + 16), "Fri 8 Jan 16:00"),
        (DATED.moment(15.9999), "Mon 4 Jan 16:00"),
        (DATED.moment(365 * 24), "Tue 4 Jan 2028 00:00"),
        (DATED.moment(float("inf")), "never"),
        (DATED.due(5 * 24), "Fri 8 Jan"),
        (DATED.due(12), "Mon 4 Jan 12:00"),
        (DATED.due(-48), "Fri 1 Jan"),
        (DATED.duration(0.25), "15 min"),
        (DATED.duration(60), "60 h"),
        (DATED.elapsed(60), "2.5 days"),
        (DATED.period(2, article=True), "the week of 11 Jan"),
        (WEEKDAYS_ONLY.moment((8 * 24 + 6) * 60), "Tue of week 2 06:00"),
        (WEEKDAYS_ONLY.duration(210), "3.5 h"),
        (WEEKDAYS_ONLY.period(2, article=True), "week 2"),
        (Times("minutes").elapsed(6000), "6,000 min"),
        (Times("days").duration(1), "1 day"),
        (Times().period(3), "period 3"),
        (Times("hours").rate, "units per hour"),
        (amount(999.7, 3), "1,000"),
        (counted(1.00001, "copy", "copies"), "1 copy"),
    ],
)
def test_wording(said, expected):
    assert said == expected
