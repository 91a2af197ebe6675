"""Each rule of the floor on a plant small enough to work out by arithmetic."""

import pytest

from cellwright.simulate.features import failures
from tests.simulate.plants import Run, make, mount, step

ONE = [step("P", "M", 10)]
FIXED = {"failure_cv": 0, "repair_cv": 0}
TWO_CELLS = [{"machine": "M1", "cell": "A"}, {"machine": "M2", "cell": "B"}]


def outage(start, duration, **what):
    return [{"start": start, "duration": duration, **what}]


class TestLots:
    def test_fractions_round_up_cumulatively(self):
        run = Run([step("P", "M", 1)], {"P": [1.4, 1.4, 0.2]})
        assert [lot.period for lot in run.rows("lot")] == [1, 1, 2]
        assert run["on_time"] == 1

    def test_the_largest_fraction_gets_the_odd_unit(self):
        routings = [step("P", "M", 1), step("P", "N", 1, route="2")]
        run = Run(routings, {"P": 4}, planned={"production": [make("P", 2.3), make("P", 1.7, route="2")]})
        assert (run.order("M"), run.order("N")) == ("PP", "PP")

    def test_a_lot_built_ahead_is_due_in_the_period_that_demands_it(self):
        parts = [{"part": "P", "batch": 2, "initial_stock": 1}]
        run = Run(ONE, {"P": [3, 0, 3]}, parts=parts, planned={"production": [make("P", 5)]})
        assert [(lot.units, lot.number) for lot in run.rows("lot")] == [(2, 1), (2, 3), (1, 3)]

    def test_flow_time_counts_each_lot_once_and_work_in_process_each_unit(self):
        run = Run(ONE, {"P": 5}, parts=[{"part": "P", "batch": 3}])
        assert (run["flow_time"], run["wip"]) == ((30 + 50) / 2, (3 * 30 + 2 * 50) / 100)

    def test_even_release_spaces_the_lots_over_their_period(self):
        run = Run(ONE, {"P": [4, 2]}, release="even")
        assert [lot.start for lot in run.rows("lot")] == [0, 25, 50, 75, 100, 150]

    def test_conwip_holds_lots_back_and_their_flow_time_starts_on_entry(self):
        run = Run(ONE, {"P": 4}, release="conwip", wip_limit=2)
        assert [(lot.start, lot.end) for lot in run.rows("lot")] == [(0, 10), (0, 20), (10, 30), (20, 40)]
        assert run["flow_time"] == 17.5


@pytest.mark.parametrize(
    ("rule", "order"),
    [
        ("fifo", "ZCAB"),
        ("oldest", "ZABC"),
        ("due_date", "ZABC"),
        ("shortest", "ZBCA"),
        ("least_work", "ZCAB"),
        ("most_work", "ZBAC"),
        ("least_slack", "ZBAC"),
    ],
)
def test_dispatch(rule, order):
    """While Z holds M, C, A and B come in turn, with 2, 3 and 10 of work left. C is due later."""
    routings = [step("Z", "M", 10), step("A", "MA", 2), step("B", "MB", 3), step("C", "MC", 1)]
    routings += [step("A", "M", 3), step("B", "M", 1), step("C", "M", 2), step("B", "MB", 9)]
    demand = {"Z": 1, "A": 1, "B": 1, "C": [0, 1]}
    run = Run(routings, demand, dispatch=rule, planned={"production": [make(part, 1) for part in demand]})
    assert run.order("M") == order


class TestTimes:
    def test_a_setup_is_paid_first_and_at_each_change_of_part(self):
        run = Run([step("P", "M", 1, setup=5), step("Q", "M", 1, setup=3)], {"P": [2, 1], "Q": [2, 0]})
        assert run.spans("state", what="setup") == [(0, 5, "setup"), (7, 10, "setup"), (100, 105, "setup")]

    def test_a_second_visit_pays_its_own_setup(self):
        routings = [step("P", "M", 1, setup=2), step("P", "N", 1), step("P", "M", 1, setup=20)]
        assert Run(routings, {"P": 1}).ends() == [2 + 1 + 1 + 20 + 1]

    def test_a_choice_includes_a_lot_that_comes_through_a_step_of_no_time(self):
        routings = [
            step("A", "M", 2),
            step("B", "M", 9),
            step("C", "N", 2),
            step("C", "O", 0),
            step("C", "M", 1),
        ]
        assert Run(routings, dict.fromkeys("ABC", 1), dispatch="shortest").order("M") == "ACB"

    def test_steps_of_no_time_are_done_at_closing_time_but_not_after_it(self):
        routings = [step("P", "M", 0.1), step("P", "N", 0), step("P", "O", 0), step("P", "N", 0)]
        run = Run(routings, {"P": 4}, machines=[{"machine": name, "capacity": 0.3} for name in "NO"])
        assert run.ends() == [0.1, 0.2, 0.3, 100]
        assert run.states("N")[-1] == (0.3, 100, "closed")

    def test_same_part_stays_with_the_part_that_is_set_up(self):
        routings = [step("P", "N", 1), step("P", "M", 5), step("Q", "O", 1.2), step("Q", "M", 5)]
        assert Run(routings, {"P": 3, "Q": 3}).order("M") == "PQPQPQ"
        assert Run(routings, {"P": 3, "Q": 3}, dispatch="same_part").order("M") == "PPPQQQ"

    def test_copies_share_a_queue_and_a_lot_goes_to_the_copy_set_up_for_it(self):
        routings = [step("P", "M", 1, setup=5), step("Q", "M", 2, setup=5)]
        run = Run(routings, {"P": [1, 1], "Q": [1, 0]}, machines=[{"machine": "M", "count": 2}])
        assert run.spans("operation", "copy") == [(0, 6, 1), (0, 7, 2), (100, 101, 1)]

    def test_a_machine_closes_at_its_capacity_and_resumes_in_a_further_period(self):
        run = Run(ONE, {"P": 3}, machines=[{"machine": "M", "capacity": 25}])
        assert run.states("M") == [(0, 25, "processing"), (25, 100, "closed"), (100, 105, "processing")]
        assert run["late_units"] == 1

    @pytest.mark.parametrize("capacity", [3, 100])
    def test_work_that_exactly_fills_the_hours_is_on_time(self, capacity):
        run = Run(
            [step("P", "M", capacity / 30)],
            {"P": [30] * 3},
            machines=[{"machine": "M", "capacity": capacity}],
        )
        assert run["on_time"] == 1

    def test_steps_that_take_no_time_need_no_recursion(self):
        routings = [step("P", f"M{n}", 0) for n in range(400)]
        run = Run(routings, {"P": 3}, machines=[{"machine": f"M{n}", "buffer": 0} for n in range(400)])
        assert (run["finished"], run["makespan"]) == (3, 0)

    def test_a_step_may_have_its_own_variability(self):
        run = Run([step("P", "M", 1, cv=0), step("P", "N", 1)], {"P": 5}, process_cv=1, replications=2)
        assert [len({round(r.end - r.start, 9) for r in run.rows("operation", machine=m)}) for m in "MN"] == [
            1,
            5,
        ]


class TestFailures:
    @pytest.fixture(autouse=True)
    def start_as_new(self, monkeypatch):
        monkeypatch.setattr(failures, "residual_life", lambda *_: 1.0)

    def test_the_busy_clock_runs_only_while_processing_and_work_resumes(self):
        run = Run([step("P", "M", 10, setup=20)], {"P": [1, 1]}, mtbf=15, mttr=3, **FIXED)
        assert run.states("M")[2:-1] == [
            (30, 100, "idle"),
            (100, 105, "processing"),
            (105, 108, "down"),
            (108, 113, "processing"),
        ]

    def test_the_calendar_clock_runs_whenever_the_machine_is_up(self):
        run = Run(ONE, {"P": 1}, failures="calendar", mtbf=40, mttr=5, **FIXED)
        assert run.spans("state", what="down") == [(40, 45, "down"), (85, 90, "down")]
        assert run.result.machines[0].down_share == 0.1

    def test_down_time_includes_the_wait_for_a_crew(self):
        routings = [step("P", "M", 10), step("Q", "N", 10)]
        run = Run(routings, {"P": 1, "Q": 1}, mtbf=6, mttr=5, repair_crews=1, **FIXED)
        assert run.spans("state", "machine", what="down") == [(6, 11, "M"), (6, 16, "N")]

    def test_an_outage_stops_every_copy(self):
        run = Run(ONE, {"P": 2}, machines=[{"machine": "M", "count": 2}], outages=outage(4, 20, machine="M"))
        assert [lot.end for lot in run.rows("lot")] == [30, 30]

    def test_an_outage_may_take_only_some_copies_and_only_in_one_cell(self):
        outages = outage(4, 20, machine="M", copies=1, cell="A") + outage(0, 50, machine="M", cell="B")
        assert Run(ONE, {"P": 2}, machines=[{"machine": "M", "count": 2}], outages=outages).ends() == [30, 10]


class TestBuffers:
    def test_a_finished_lot_blocks_its_machine_until_there_is_room(self):
        run = Run(
            [step("P", "M1", 1), step("P", "M2", 5)], {"P": 3}, machines=[{"machine": "M2", "buffer": 1}]
        )
        assert run.states("M1") == [(0, 3, "processing"), (3, 6, "blocked"), (6, 100, "idle")]

    def test_released_lots_wait_outside(self):
        run = Run(ONE, {"P": 3}, machines=[{"machine": "M", "buffer": 1}])
        assert sorted(run.spans("wait")) == [(0, 10, "outside"), (0, 10, "queue"), (10, 20, "queue")]

    def test_a_deadlock_is_broken_as_it_forms(self):
        routings = [step("P", "M1", 1), step("P", "M2", 1), step("Q", "M2", 2), step("Q", "M1", 1)]
        run = Run(routings, {"P": 1, "Q": 1}, machines=[{"machine": m, "buffer": 0} for m in ("M1", "M2")])
        assert run.spans("deadlock", "part") == [(2, 2, "Q")]
        assert (run["deadlocks"], run["makespan"]) == (1, 3)

    def test_a_cycle_with_a_way_out_is_no_deadlock(self):
        routings = [
            step("P", "M1", 1),
            step("P", "M2", 1),
            step("Q", "M2", 2),
            step("Q", "M1", 1),
            step("R", "M2", 9),
        ]
        machines = [{"machine": "M1", "buffer": 0}, {"machine": "M2", "buffer": 0, "count": 2}]
        run = Run(routings, {"P": 1, "Q": 1, "R": 1}, machines=machines)
        assert (run["deadlocks"], run["makespan"]) == (0, 10)


class TestTools:
    def test_copies_pool_their_life_and_an_operation_starts_on_any_that_is_left(self):
        tools = [{"tool": "T", "life": 11, "copies": 2}]
        run = Run(
            [step("P", "M", 10, tools="T")], {"P": 4}, tools=tools, planned={"tooling": [mount("M", "T", 2)]}
        )
        assert run.states("M") == [(0, 30, "processing"), (30, 100, "waiting_tool"), (100, 110, "processing")]

    def test_copies_held_together_wear_together_and_are_each_fetched(self):
        run = Run(
            [step("P", "M", 10, tools="T:2")], {"P": 3}, tools=[{"tool": "T", "life": 20, "change_time": 3}]
        )
        assert [row[:2] for row in run.spans("state", what="tool_change")] == [(0, 6), (26, 32)]
        assert run.result.tools[0].model_dump() == {"tool": "T", "planned": 0, "used": 3, "changes": 4}

    def test_no_copy_of_a_machine_works_with_a_tool_that_is_still_being_fetched(self):
        tools, machines = [{"tool": "T", "change_time": 3}], [{"machine": "M", "count": 2}]
        run = Run([step("P", "M", 10, tools="T")], {"P": 3}, tools=tools, machines=machines)
        assert [lot.end for lot in run.rows("lot")] == [13, 13, 23]

    def test_wear_can_be_switched_off(self):
        tools = [{"tool": "T", "life": 1, "copies": 1}]
        assert Run([step("P", "M", 10, tools="T")], {"P": 3}, tools=tools, tool_wear=False)["makespan"] == 30

    def test_a_full_magazine_swaps_tools(self):
        tools = [{"tool": tool, "copies": 1, "change_time": 2} for tool in "ST"]
        routings = [step("P", "M", 1, tools=tool) for tool in "STS"]
        assert Run(routings, {"P": 1}, tools=tools, machines=[{"machine": "M", "slots": 1}])["makespan"] == 9

    def test_lots_released_at_once_are_not_mixed_into_needless_tool_changes(self):
        tools = [{"tool": tool, "change_time": 2} for tool in "ST"]
        routings = [step("P", "M", 1, tools="S"), step("Q", "M", 1, tools="T")]
        run = Run(routings, {"P": 3, "Q": 3}, tools=tools, machines=[{"machine": "M", "slots": 1}])
        assert (run.order("M"), run["makespan"]) == ("PPPQQQ", 6 + 2 * 2)

    def test_others_pass_a_lot_that_waits_until_another_machine_is_done_with_the_tool(self):
        routings = [step("P", "M", 1, tools="T"), step("Q", "M", 1), step("R", "N", 10, tools="T")]
        tools = [{"tool": "T", "copies": 1, "change_time": 2}]
        run = Run(routings, {"P": 1, "Q": 1, "R": 2}, tools=tools, planned={"tooling": [mount("N", "T")]})
        assert run.spans("operation", "part", machine="M") == [(0, 1, "Q"), (20, 23, "P")]

    def test_a_lot_that_was_passed_keeps_its_turn_once_its_tool_is_back(self):
        routings = [step("P", "M", 4, tools="T"), step("Q", "M", 4)]
        run = Run(routings, {"P": 1, "Q": 4}, dispatch="oldest", outages=outage(0, 11, tool="T"))
        assert run.order("M") == "QQQPQ"
        assert run.spans("wait", part="P") == [(0, 8, "queue"), (8, 12, "waiting_tool")]

    def test_a_floor_at_a_standstill_borrows_a_tool_that_is_still_needed(self):
        routings = [step("P", "M", 1, tools="T"), step("P", "N", 1, tools="T")]
        run = Run(
            routings, {"P": 1}, tools=[{"tool": "T", "copies": 1}], planned={"tooling": [mount("N", "T")]}
        )
        assert run["makespan"] == 2

    @pytest.mark.parametrize(
        ("route", "units", "more", "makespan"),
        [
            ("MNM", 1, {}, 3 * 3),
            ("MN", 3, {"release": "conwip", "wip_limit": 1}, 6 * 3),
            # M makes two and is blocked; N does both; then each does the third.
            ("MN", 3, {"machines": [{"machine": "N", "buffer": 0}]}, 4 * 2 + 6),
        ],
    )
    def test_stations_that_wait_on_each_other_pass_the_only_copy_at_once(self, route, units, more, makespan):
        routings = [step("P", machine, 1, tools="T") for machine in route]
        tools = [{"tool": "T", "copies": 1, "change_time": 2}]
        assert Run(routings, {"P": units}, tools=tools, **more)["makespan"] == makespan

    def test_a_copy_is_kept_for_lots_still_to_be_released_and_lending_ends_with_the_period(self):
        routings = [step("P", machine, 1, tools="T") for machine in "MNM"]
        run = Run(routings, {"P": [2, 2]}, tools=[{"tool": "T", "copies": 1}], release="even")
        assert [row.start for row in run.rows("operation", machine="N")][::2] == [51, 151]

    def test_a_lost_tool_stops_operations_from_starting(self):
        run = Run([step("P", "M", 10, tools="T")], {"P": 2}, outages=outage(5, 20, tool="T"))
        assert run.spans("operation", "lot") == [(0, 10, 1), (25, 35, 2)]


class TestWorkers:
    def test_a_worker_attends_one_machine_at_a_time_from_the_start_of_the_setup(self):
        routings = [step("P", "M", 10, attended=4, setup=1), step("Q", "N", 2, attended=4)]
        run = Run(routings, {"P": 1, "Q": 1}, workers=[{"worker": "W", "capacity": 5, "overtime": 2}])
        assert run.spans("worker", "machine") == [(0, 4, "M"), (4, 6, "N")]
        assert run.states("N")[0] == (0, 4, "waiting_worker")
        assert (run.result.workers[0].overtime, run.result.workers[0].utilisation.mean) == (1, 1.2)

    def test_a_worker_leaves_a_machine_that_fails(self):
        routings = [step("P", "M", 10, attended=10), step("Q", "N", 8, attended=8)]
        run = Run(routings, {"P": 1, "Q": 1}, workers=[{"worker": "W"}], outages=outage(3, 2, machine="M"))
        assert run.spans("worker", "machine") == [(0, 3, "M"), (3, 11, "N"), (11, 18, "M")]

    def test_another_takes_over_from_a_worker_who_is_lost(self):
        workers = [{"worker": "V"}, {"worker": "W"}]
        run = Run(
            [step("P", "M", 10, attended=10)], {"P": 1}, workers=workers, outages=outage(3, 50, worker="V")
        )
        assert run.spans("worker") == [(0, 3, "V"), (3, 10, "W")]

    def test_labour_is_spread_over_the_steps_in_the_workers_cell(self):
        routings = [step("P", "M1", 2), step("P", "M2", 5), step("P", "M1", 6)]
        workers = [{"worker": "V", "cell": "A"}, {"worker": "W", "cell": "C"}]
        labour = [{"part": "P", "worker": "V", "time": 4}, {"part": "P", "worker": "W", "time": 1.3}]
        run = Run(routings, {"P": 1}, machines=TWO_CELLS, workers=workers, labour=labour)
        assert [row[:2] for row in run.spans("worker", what="V")] == [(0, 1), (7, 10)]
        assert [row[:2] for row in run.spans("worker", what="W")] == [(0, 0.2), (2, 2.5), (7, 7.6)]

    def test_labour_that_outlasts_the_step_keeps_the_lot_on_the_machine(self):
        run = Run(ONE, {"P": 1}, workers=[{"worker": "W"}], labour=[{"part": "P", "worker": "W", "time": 12}])
        assert run.states("M")[:2] == [(0, 10, "processing"), (10, 12, "waiting_worker")]
        assert (run.result.machines[0].busy_time, run.result.workers[0].busy_time) == (10, 12)

    def test_a_worker_serves_where_the_plan_puts_them_in_each_period(self):
        staffing = [{"period": 2, "worker": "W", "cell": "A", "machine": "M"}]
        run = Run(
            [step("P", "M", 10, attended=1)],
            {"P": [1, 0]},
            workers=[{"worker": "W"}],
            planned={"staffing": staffing},
        )
        assert run.states("M")[:2] == [(0, 100, "waiting_worker"), (100, 110, "processing")]


class TestHandling:
    LINE = (step("P", "M1", 1), step("P", "M2", 1))
    FAR = {"machines": TWO_CELLS, "distances": [{"from": "A", "to": "B", "distance": 10}], "vehicle_speed": 2}  # noqa: RUF012

    def test_a_vehicle_drives_back_empty(self):
        run = Run(self.LINE, {"P": 2}, vehicles=1, **self.FAR)
        assert run.spans("vehicle") == [(1, 6, "loaded"), (6, 11, "empty"), (11, 16, "loaded")]
        assert run["vehicle_utilisation"] == 0.15

    def test_without_a_limit_on_vehicles_only_the_travel_counts(self):
        assert Run(self.LINE, {"P": 2}, **self.FAR)["makespan"] == 8

    def test_a_machine_that_changes_cell_changes_the_moves(self):
        run = Run(self.LINE, {"P": [1, 1]}, planned={"cells": {(2, "M2"): "A"}}, **self.FAR)
        assert [lot.end for lot in run.rows("lot")] == [7, 102]
        assert [row.cell for row in run.result.machines] == ["A", "B, A"]


class TestReroute:
    ROUTES = (step("P", "M", 10, tools="T"), step("P", "N", 12, tools="U", route="2"))

    def run(self, mounted, **more):
        return Run(
            self.ROUTES,
            {"P": 3},
            planned={"tooling": [mount(m, tool) for m, tool in zip(mounted, "TU", strict=False)]},
            **more,
        )

    def test_lots_not_yet_started_go_around_a_machine_that_is_down(self):
        run = self.run("MN", reroute=True, outages=outage(5, 200, machine="M"))
        assert run.spans("operation", "machine") == [(0, 210, "M"), (5, 17, "N"), (17, 29, "N")]
        assert run["rerouted"] == 2

    def test_lots_go_around_a_tool_that_is_out(self):
        run = self.run("MN", reroute=True, tools=[{"tool": "T", "life": 20, "copies": 1}])
        assert run.spans("operation", "machine")[-1] == (20, 32, "N")

    @pytest.mark.parametrize(("mounted", "reroute"), [("M", True), ("MN", False)])
    def test_they_stay_if_the_tools_are_not_mounted_or_it_is_off(self, mounted, reroute):
        assert self.run(mounted, reroute=reroute, outages=outage(5, 200, machine="M")).order("N") == ""
