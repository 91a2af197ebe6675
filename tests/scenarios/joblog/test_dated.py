"""The dated form, against logs whose truth is known. 2 March 2026 is a Monday."""

import gzip
from datetime import datetime, timedelta

import pytest

import cellwright
from cellwright.scenarios.joblog.waits import likely_waits
from tests.scenarios.joblog import shop
from tests.scenarios.joblog.logs import imported, left_out, log, refusal


def dated(folder, text, columns=None):
    return imported(folder, text, columns, periods=False)


def hours(result):
    return {row.machine: row.worked for row in result.account.machines}


def daily(days, *reports):
    """An order on each of the days, from reports of (machine, start, end) in hours since that midnight."""
    lines = ["order,part,machine,start,end,quantity"]
    for day in days:
        for machine, *span in reports:
            start, end = (datetime(2026, 3, 2) + timedelta(days=day, hours=hour) for hour in span)
            lines.append(f"{day},P,{machine},{start},{end},10")
    return "\n".join(lines)


def test_a_generated_shop_is_recovered(tmp_path):
    scenario = dated(tmp_path, shop.as_text(shop.log_rows(weeks=20))).scenario
    assert [(row.days, row.start, row.to) for row in scenario.shifts] == [("Mon-Fri", "07:00", "15:00")]
    true = {
        (part, 10 * number, machine): time
        for part, (_, routes) in shop.PARTS.items()
        for route in routes
        for number, (machine, time, _) in enumerate(route, 1)
    }
    assert {(r.part, r.step, r.machine): r.time for r in scenario.routings} == pytest.approx(true, rel=0.08)
    # All of its waiting is queueing and closed hours.
    assert max(row.wait for row in scenario.routings) < 0.5
    assert (scenario.demand[0].order, scenario.demand[0].release) == ("WO-1001", "2026-01-05 07:00")


def test_each_machine_gets_its_own_shifts_and_a_silent_day_is_a_closure(tmp_path):
    days = [day for day in range(28) if day % 7 < 5 and day != 9]
    scenario = dated(tmp_path, daily(days, ("Mill", 6, 22), ("Wash", 8, 12))).scenario
    shifts = {row.calendar: (row.days, row.start, row.to) for row in scenario.shifts}
    assert {row.machine: shifts[row.calendar] for row in scenario.machines} == {
        "Mill": ("Mon-Fri", "06:00", "22:00"),
        "Wash": ("Mon-Fri", "08:00", "12:00"),
    }
    assert [row.start for row in scenario.closures] == ["2026-03-11"]


def test_a_wait_before_an_idle_machine_is_kept_and_one_in_a_queue_is_not(tmp_path):
    def wait(*others):
        text = log("1 P A 0 1 10", "1 P B 6 7 10", *others)
        return next(row.wait for row in dated(tmp_path, text).scenario.routings if row.machine == "A")

    assert [wait(), wait("2 Q B 3 6 10"), wait("2 Q B 0 6 10")] == [5, 2, 0]


def test_a_wait_that_ends_unseen_is_like_those_that_were_seen():
    assert likely_waits([(6, 6), (6, 6), (2, 9)]) == pytest.approx([6, 6, 6])
    # One in four of the seen waits is long, and so is the one that may be either.
    assert likely_waits([(0, 0)] * 3 + [(8, 8), (0, 10)]) == pytest.approx([0, 0, 0, 8, 2])


@pytest.mark.parametrize("fixed", [0, 2])
def test_fixed_work_is_told_from_work_per_unit(tmp_path, fixed):
    lines = ["order,part,machine,start,end,quantity"]
    for day, units in enumerate([10, 20, 40] * 4):
        start = datetime(2026, 3, 2 + day, 8)
        lines.append(f"{day},P,A,{start},{start + timedelta(hours=fixed + units / 10)},{units}")
    (step,) = dated(tmp_path, "\n".join(lines)).scenario.routings
    assert (step.time, step.lot_time) == pytest.approx((0.1, fixed))


def test_machines_that_stand_in_for_each_other_are_alternatives(tmp_path):
    text = log("1 P A 0 1 10", "1 P C 1 2 10", "2 P B 2 8 30", "2 P C 8 11 30")
    rows = dated(tmp_path, text).scenario.routings
    assert [(r.route, r.step, r.machine, r.time) for r in rows] == [
        ("1", 10, "B", 0.2),
        ("1", 10, "A", 0.1),
        ("1", 20, "C", 0.1),
    ]


def test_scrap_rework_and_due_dates(tmp_path):
    text = (
        "Job,Part,Machine,Start,End,Qty Good,Qty Rejected,Rework,Due Date\n"
        "1,P,A,2026-03-02 08:00,2026-03-02 11:00,9,1,,2026-03-20\n"
        "1,P,A,2026-03-02 11:00,2026-03-02 12:00,0,0,Y,2026-03-20"
    )
    scenario = dated(tmp_path, text).scenario
    (step,), (order,) = scenario.routings, scenario.demand
    assert (step.scrap, step.rework, order.quantity, order.due) == (0.1, 0.25, 9, "2026-03-20")
    # Ten are started for nine good ones, and each is done 1 / 0.75 times: the four hours that were logged.
    assert 10 * step.time / 0.75 == pytest.approx(4, rel=1e-4)


def test_an_order_first_seen_in_mid_route_is_work_in_progress(tmp_path):
    text = daily(range(12), ("A", 8, 9), ("B", 11, 12)) + "\nold,P,B,2026-03-02 08:00,2026-03-02 09:00,10"
    assert [(row.order, row.step) for row in dated(tmp_path, text).scenario.wip] == [("old", 20)]


def test_the_slow_first_piece_of_an_open_order_is_not_taken_for_its_pace(tmp_path):
    last = "\nnew,Q,A,2026-03-14 08:00,2026-03-14 09:00,100\nnew,Q,B,2026-03-14 09:00,2026-03-14 12:00,1"
    text = daily(range(12), ("A", 8, 9), ("B", 9, 10), ("C", 11, 12)) + last
    times = {row.machine: row.time for row in dated(tmp_path, text).scenario.routings if row.part == "Q"}
    # Three hours so far, and 99 more pieces at the 0.1 that B takes for other parts.
    assert times["B"] == pytest.approx((3 + 99 * 0.1) / 100)


INSPECTED = (("A", 8, 9), ("QC", 9, 10), ("B", 11, 12), ("QC", 12, 13), ("Pack", 13, 14))


def also(*reports):
    """Twelve inspected orders, and one more from reports of (machine, day of March, start, end, count)."""
    rows = (f"x,P,{m},2026-03-{d:02} {a:02}:00,2026-03-{d:02} {b:02}:00,{n}" for m, d, a, b, n in reports)
    return "\n".join([daily(range(12), *INSPECTED), *rows])


@pytest.mark.parametrize(
    ("reports", "waiting"),
    [
        ([("QC", 2, 7, 8, 10), ("Pack", 2, 8, 9, 10)], [(40, 10)]),
        ([("B", 2, 6, 7, 4), ("QC", 2, 7, 8, 10), ("Pack", 2, 8, 9, 10)], [(30, 4), (40, 6)]),
    ],
)
def test_what_was_done_before_the_log_is_not_done_again(tmp_path, reports, waiting):
    assert [(row.step, row.quantity) for row in dated(tmp_path, also(*reports)).scenario.wip] == waiting


def test_a_short_step_that_an_open_order_has_left_is_not_made_whole(tmp_path):
    reports = [("A", 13, 9, 10, 10), ("Sample", 13, 10, 11, 1), ("QC", 13, 13, 14, 10)]
    text = also(*reports) + "\ny,Q,Sample,2026-03-08 08:00,2026-03-08 12:00,2"
    result = dated(tmp_path, text)
    assert any("1 order still open" in sentence for sentence in result.account.assumed)
    assert {row.machine: row.scenario for row in result.account.machines}["Sample"] == pytest.approx(5)


def test_a_large_open_order_does_not_take_the_unit_times_of_small_ones(tmp_path):
    result = dated(tmp_path, also(("A", 13, 9, 14, 500)))
    assert {row.machine: row.scenario for row in result.account.machines}["B"] == pytest.approx(12)


@pytest.mark.parametrize("periods", [True, False])
def test_two_workers_on_one_job_do_not_double_its_time(tmp_path, periods):
    result = imported(tmp_path, log("1 P A 0 4 10 R w1", "1 P A 1 5 0 R w2"), periods=periods)
    assert (hours(result), left_out(result)) == (
        {"A": 5},
        {"overlaps another report of the same job": ((3,), 3)},
    )


DATES_ONLY = "Order,Part,Machine,StartDate,EndDate{}\n1,P,A,2026-03-02,2026-03-12{}"


def test_dates_alone_are_not_days_of_work(tmp_path):
    assert hours(dated(tmp_path, DATES_ONLY.format(",PlannedHrs,ActualResourceHrs", ",9,2"))) == {"A": 2}
    assert "whole days" in refusal(tmp_path, DATES_ONLY.format("", ""))
    assert "could both be" in refusal(tmp_path, DATES_ONLY.format(",CrewHrs,SpindleHrs", ",9,2"))
    assert hours(dated(tmp_path, DATES_ONLY.format("", ""), {"duration": ""})) == {"A": 240}


@pytest.mark.parametrize("an_hour", [1, 60, 3600])
def test_complete_rows_show_the_unit_of_a_duration(tmp_path, an_hour):
    text = f"Job,Machine,Start,End,Elapsed\n1,A,2026-03-02 08:00,2026-03-02 09:00,{an_hour}\n"
    assert hours(dated(tmp_path, text + f"2,A,2026-03-02 10:00,,{2 * an_hour}")) == {"A": 3}


def test_a_job_left_open_overnight_counts_its_hours(tmp_path):
    text = "Job,Machine,Start,End,Hours\n1,A,2026-03-02 14:00,2026-03-03 09:00,3"
    assert hours(dated(tmp_path, text)) == {"A": 3}


@pytest.mark.parametrize(
    "text",
    [
        "AUFNR,VORNR,ARBPL,ISDD,ISDZ,IEDD,IEDZ,LMNGA\n1,0010,A,20260313,080000,20260313,110000,10",
        "Date,Job,Machine,In,Out,Break (min)\nMo 02.03.26,1,A,8:00,11:00,5",
        "Date,Job,Machine,In,Out,Status\n2026-03-02,1,A,8:00,11:00,Done\n2026-03-03,2,A,8:00,9:00,Cancelled",
        "Date,Job,Machine,In,Out,Reversed\n2026-03-02,1,A,8:00,11:00,X\n2026-03-02,1,A,8:00,11:00,",
    ],
)
def test_three_hours_were_worked(tmp_path, text):
    assert hours(dated(tmp_path, text)) == {"A": 3}


XES = """<?xml version="1.0"?>{}<log xmlns="http://www.xes-standard.org/">
<global scope="event"><string key="concept:name" value="none"/></global>
<trace><string key="concept:name" value="007"/><string key="Part" value="Shaft"/>{}</trace></log>"""
EVENT = """<event><string key="concept:name" value="Turn"/><string key="org:resource" value="Lathe"/>
<string key="lifecycle:transition" value="{}"/><date key="time:timestamp" value="2026-03-02T{}:00.000+01:00"/>
<int key="Qty" value="4"><string key="Part" value="nested"/></int></event>"""


@pytest.mark.parametrize(("name", "pack"), [("log.xes", bytes), ("log.xes.gz", gzip.compress)])
def test_xes(tmp_path, name, pack):
    events = EVENT.format("start", "08:00") + EVENT.format("complete", "10:00")
    (tmp_path / name).write_bytes(pack(XES.format("", events).encode()))
    scenario = cellwright.import_log(tmp_path / name).scenario
    assert [(row.part, row.machine, row.time) for row in scenario.routings] == [("Shaft", "Lathe", 0.5)]
    assert (scenario.name, scenario.demand[0].order) == ("log", "007")


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.xes", XES.format("<!DOCTYPE log []>", ""), "DOCTYPE"),
        ("a.xes", "<log><trace>", "not a readable XES"),
        ("a.xes.gz", "<log/>", "not a readable XES"),
        ("a.xes", "<log/>", "no reports"),
    ],
)
def test_bad_xes_is_refused(tmp_path, name, text, said):
    (tmp_path / name).write_text(text)
    with pytest.raises(cellwright.InputError, match=said):
        cellwright.import_log(tmp_path / name)
