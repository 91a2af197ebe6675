"""Shifts, closures, overtime and workers' hours. Time 0 is a Monday at midnight, in hours."""

import pytest

from tests.simulate.plants import DAYS, MONDAY, Run, job, step

WEEK = 168
DAY_SHIFT = [DAYS[0] | {"calendar": "day"}]


def dated(routings, jobs, overtime=(), **tables):
    demand = {row["part"]: row["quantity"] for row in jobs}
    planned = {"jobs": jobs, "overtime": overtime}
    return Run(routings, demand, WEEK, planned, start=MONDAY, **{"shifts": DAYS} | tables)


@pytest.mark.parametrize(
    ("hours", "tables", "end"),
    [
        (20, {}, 2 * 24 + 12),
        (40, {}, 4 * 24 + 16),
        (44, {}, WEEK + 12),
        (20, {"closures": [{"from": "2027-01-05"}]}, 3 * 24 + 12),
        (20, {"closures": [{"machine": "M", "from": 12, "to": 14, "every": 24}]}, 3 * 24 + 10),
        (12, {"shifts": [{"days": "Mon-Fri", "from": "22:00", "to": "06:00"}]}, 24 + 22 + 4),
        (45, {"overtime": [{"period": 1, "machine": "M", "cell": "A", "time": 5}]}, 4 * 24 + 17),
        (41, {"closures": [{"from": 120, "to": 60 * WEEK}]}, 60 * WEEK + 9),
        (400, {}, 9 * WEEK + 4 * 24 + 16),
    ],
)
def test_work_takes_open_hours_and_is_not_stuck_however_long_it_waits(hours, tables, end):
    assert dated([step("P", "M", hours)], [job("P", 1)], **tables).ends() == [end]


def test_a_machine_chooses_when_it_opens():
    jobs = [job("P", 2, batch=1), job("Q", 1, release=20, priority=1)]
    assert dated([step("P", "M", 8), step("Q", "M", 8)], jobs).order("M") == "PQP"


def test_a_repair_goes_on_through_the_night():
    run = dated([step("P", "M", 8)], [job("P", 1)], outages=[{"machine": "M", "start": 15, "duration": 5}])
    assert run.states("M")[1:5] == [
        (8, 15, "processing"),
        (15, 20, "down"),
        (20, 32, "closed"),
        (32, 33, "processing"),
    ]


def test_a_machine_that_never_opens_again_ends_the_run():
    run = dated([step("P", "M", 9)], [job("P", 1)], closures=[{"from": 20, "to": 44, "every": 24}])
    assert (run["unfinished"], run.ends()) == (1, [WEEK])


class TestWorkers:
    DAY_WORKER = {"shifts": DAY_SHIFT, "workers": [{"worker": "W", "calendar": "day"}]}  # noqa: RUF012

    def test_attended_work_stops_with_the_shift_and_the_rest_runs_on(self):
        assert dated([step("P", "M", 10, attended=10)], [job("P", 1)], **self.DAY_WORKER).ends() == [24 + 10]
        assert dated([step("P", "M", 10, attended=1)], [job("P", 1)], **self.DAY_WORKER).ends() == [18]

    def test_work_that_needs_nobody_passes_work_whose_people_are_off(self):
        jobs = [job("P", 1, priority=1), job("Q", 1)]
        run = dated([step("P", "M", 1, attended=1), step("Q", "M", 3)], jobs, **self.DAY_WORKER)
        assert run.spans("operation", "part") == [(0, 3, "Q"), (8, 9, "P")]
        assert run.spans("wait") == [(0, 8, "waiting_worker")]

    def test_the_next_shift_takes_over(self):
        shifts = [*DAY_SHIFT, {"calendar": "late", "days": "Mon-Fri", "from": "16:00", "to": "24:00"}]
        workers = [{"worker": "V", "calendar": "day"}, {"worker": "W", "calendar": "late"}]
        run = dated([step("P", "M", 10, attended=10)], [job("P", 1)], shifts=shifts, workers=workers)
        assert run.spans("worker") == [(8, 16, "V"), (16, 18, "W")]

    def test_a_machine_and_a_worker_whose_shifts_never_meet_end_the_run(self):
        shifts = [*DAY_SHIFT, {"days": "Mon-Fri", "from": "16:00", "to": "24:00"}]
        run = dated([step("P", "M", 1, attended=1)], [job("P", 1)], **self.DAY_WORKER | {"shifts": shifts})
        assert (run["unfinished"], run.ends()) == (1, [WEEK])

    @pytest.mark.parametrize(("overtime", "late"), [(0, 60), (15, 45)])
    def test_without_dates_a_worker_stops_when_hours_and_overtime_are_used_up(self, overtime, late):
        workers = [{"worker": "W", "capacity": 40, "overtime": overtime}]
        run = Run([step("P", "M", 1, attended=1)], {"P": 100}, 120, workers=workers)
        assert (run["late_units"], run["finished"]) == (late, 100)

    def test_hours_are_used_up_by_work_and_not_by_the_clock(self):
        workers = [{"worker": "W", "capacity": 5}]
        run = Run([step("P", "M", 10, attended=2)], {"P": 3}, workers=workers)
        assert [row[:2] for row in run.spans("worker")] == [(0, 2), (10, 12), (20, 21), (100, 101)]
