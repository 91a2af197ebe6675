"""Logs small enough to work out by arithmetic."""

import pytest

from tests.scenarios.joblog.logs import demand, imported, left_out, log, refusal, steps


def test_many_reports_make_one_operation(tmp_path):
    text = log("1 P A 0 1 0 S", "1 P A 1 3 4 D", "1 P B 3 4 4 D", "1 P A 4 7 6 D", "1 P B 7 8 6 D")
    result = imported(tmp_path, text)
    assert steps(result) == {("P", "1"): [("A", 0.5, 1), ("B", 0.2, 0)]}
    assert demand(result) == [("P", 1, "1", 10)]
    assert result.scenario.parts[0].batch == 10


def test_a_return_is_a_step_but_rework_is_not(tmp_path):
    whole = ["1 P A 0 2 10", "1 P B 2 3 10", "1 P A 3 7 10"]
    rework = ["2 Q A 7 9 10", "2 Q B 9 10 10", "2 Q A 10 11 2"]
    assert steps(imported(tmp_path, log(*whole, *rework))) == {
        ("P", "1"): [("A", 0.2, 0), ("B", 0.1, 0), ("A", 0.4, 0)],
        ("Q", "1"): [("A", 0.3, 0), ("B", 0.1, 0)],
    }


def test_step_numbers_tell_operations_on_one_machine_apart(tmp_path):
    text = "Job,Item,Op No,Resource,Start,End,Qty\n1,P,10,A,0,2,10\n1,P,20,A,2,5,10"
    assert steps(imported(tmp_path, text)) == {("P", "1"): [("A", 0.2, 0), ("A", 0.3, 0)]}


def test_alternatives_keep_their_units_and_the_most_used_comes_first(tmp_path):
    result = imported(tmp_path, log("1 P A 0 1 10", "1 P C 1 2 10", "2 P B 2 8 30", "2 P C 8 11 30"))
    assert steps(result) == {
        ("P", "1"): [("B", 0.2, 0), ("C", 0.1, 0)],
        ("P", "2"): [("A", 0.1, 0), ("C", 0.1, 0)],
    }
    assert sorted(demand(result)) == [("P", 1, "1", 30), ("P", 1, "2", 10)]


def test_orders_cut_off_make_no_routes_and_count_by_their_work(tmp_path):
    heads, tails = ["1 P B 0 3 10", "2 P B 3 6 10"], ["4 P A 10 11 10", "5 P A 11 12 10"]
    result = imported(tmp_path, log(*heads, "3 P A 2 3 10", "3 P B 9 12 10", *tails))
    assert steps(result) == {("P", "1"): [("A", 0.1, 0), ("B", 0.3, 0)]}
    assert demand(result) == [("P", 1, "1", 10 + 20 * 0.75 + 20 * 0.25)]


def test_work_with_no_count_at_the_end_of_the_log_is_left_out(tmp_path):
    result = imported(tmp_path, log("1 P A 0 5 10", "2 P A 5 6 0"))
    assert steps(result) == {("P", "1"): [("A", 0.5, 0)]}
    assert left_out(result) == {"still under way when the log ends": ((3,), 1)}


def test_variability_is_the_sample_cv(tmp_path):
    """Steps with one order borrow it: as it is for a short run, halved for a run of four shifts."""
    measured = ["1 P A 0 1 10", "2 P A 1 3 10", "3 P A 3 6 10"]
    scenario = imported(tmp_path, log(*measured, "4 Q B 0 2 10", "5 R C 0 32 10")).scenario
    assert [(row.time, row.cv) for row in scenario.routings] == [(0.2, 0.5), (0.2, None), (3.2, 0.25)]
    assert scenario.settings.simulation.process_cv == 0.5


@pytest.mark.parametrize(
    ("counts", "units"),
    [("0 - 20", 20), ("20 20 20", 20), ("25 -5 20", 20), ("- - -", 1)],
    ids=["zero and missing", "repeated", "corrected", "none"],
)
def test_the_size_of_an_order(tmp_path, counts, units):
    first, second, third = counts.split()
    result = imported(tmp_path, log(f"1 P A 0 1 {first}", f"1 P A 1 2 {second}", f"1 P B 2 3 {third}"))
    assert demand(result) == [("P", 1, "1", units)]


def test_each_unusable_report_is_accounted_for(tmp_path):
    good = ["1 P A 0 2 10 run w1", "1 - B 2 3 10 run w1"]
    bad = ["1 P A 0 2 10 run w1", "1 P A 0 2 10 run w2", "1 P A 5 4 1", "1 P A 5 - 1", "- - A 6 9 1"]
    text = (
        log(*good, *bad, "1 P - 3 4 1", "- - B 4 8 0 idle") + "\n1,P,A,2026-03-02 00:00,2027-03-02 00:00,1,,"
    )
    result = imported(tmp_path, text)
    assert steps(result) == {("P", "1"): [("A", 0.2, 0), ("B", 0.1, 0)]}
    assert left_out(result) == {
        "duplicate": ((4,), 2),
        "the same work, reported by a second worker": ((5,), 2),
        "ends before it starts": ((6,), 0),
        "no start or no end": ((7,), 0),
        "no order or no part": ((8,), 3),
        "no machine": ((9,), 1),
        "neither work nor a breakdown": ((10,), 4),
        "dated far from the rest": ((11,), 8760),
    }
    hours = {row.machine: (row.logged, row.left_out, row.scenario) for row in result.account.machines}
    assert hours == {"A": (8769, 8767, 2), "B": (5, 4, 1)}
    assert {(row.worker, row.machine) for row in result.scenario.skills} == {
        ("w1", "A"),
        ("w2", "A"),
        ("w1", "B"),
    }


def test_breakdowns_are_joined_and_taken_out_of_the_job(tmp_path):
    stops = ["- - A 2 3 - down", "- - A 3 5 - down", "- - A 8 9 - down"]
    result = imported(tmp_path, log("1 P A 0 14 10 run", *stops))
    machine = result.scenario.machines[0]
    assert (result.scenario.routings[0].time, machine.mtbf, machine.mttr) == (1, 5, 2)


def test_d_means_down_only_where_it_makes_nothing(tmp_path):
    down = imported(tmp_path, log("1 P A 0 4 10 R", "1 P A 4 5 0 D"))
    direct = imported(tmp_path, log("1 P A 0 4 5 R", "1 P A 4 5 5 D"))
    told = imported(tmp_path, log("1 P A 0 4 10 10", "1 P A 4 5 0 20"), {"type": "type", "setup": "20"})
    assert (down.scenario.machines[0].mttr, direct.scenario.machines[0].mttr) == (1, None)
    assert steps(told) == {("P", "1"): [("A", 0.4, 1)]}
    assert "no report has the type 'x'" in refusal(tmp_path, log("1 P A 0 4 10 R"), {"setup": "X"})


def test_lasting_overlap_means_copies_and_a_sloppy_one_does_not(tmp_path):
    result = imported(tmp_path, log("1 P A 0 10 1", "2 P A 2 12 1", "3 Q B 0 11 1", "4 Q B 10 20 1"))
    assert {row.machine: row.count for row in result.scenario.machines} == {"A": 2, "B": 1}


def test_a_worker_who_minds_two_machines_attends_each_for_half(tmp_path):
    result = imported(tmp_path, log("1 P A 0 1 0 S w", "1 P A 1 5 10 R w", "2 Q B 1 5 10 R w"))
    assert [row.attended for row in result.scenario.routings] == [1 + 2, 2]


def test_the_time_unit_and_the_period_length_steer_the_import(tmp_path):
    text = log("1 P A 8 10 10", "2 P A 32 34 10")
    result = imported(tmp_path, text, time_unit="minutes", period_length="1 day", **{"machines.A.count": 3})
    assert steps(result) == {("P", "1"): [("A", 12, 0)]}
    assert demand(result) == [("P", 1, "1", 10), ("P", 2, "1", 10)]
    machine = result.scenario.machines[0]
    assert (result.scenario.settings.period_length, machine.capacity, machine.count) == (1440, 120, 3)
