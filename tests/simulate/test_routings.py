"""Changeovers, transfer batches, ovens, suppliers, waits, scrap and rework, by arithmetic."""

import numpy as np
import pytest

from cellwright.scenarios.errors import InputError
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.floor import run_floor
from tests.simulate.plants import DAYS, MONDAY, Run, job, shop, step


def lots_of(batch, *parts, **columns):
    return [{"part": part, "batch": batch, **columns} for part in parts or "P"]


class TestChangeovers:
    ROUTINGS = tuple(step(part, "M", 1, setup=1) for part in "PQR")
    FAMILIES = ({"part": "P", "family": "round"}, {"part": "R", "family": "round"})

    @pytest.mark.parametrize(
        ("rule", "order", "changeovers"), [("fifo", "PQR", 3), ("same_family", "PRQ", 2)]
    )
    def test_one_is_paid_on_top_of_the_setup_when_the_family_changes(self, rule, order, changeovers):
        jobs = [job(part, 1, release=n / 10) for n, part in enumerate("PQR")]
        tables = {"parts": self.FAMILIES, "changeovers": [{"time": 5}], "planned": {"jobs": jobs}}
        run = Run(self.ROUTINGS, dict.fromkeys("PQR", 1), dispatch=rule, **tables)
        assert (run.order("M"), run["makespan"]) == (order, 5 * changeovers + 3 + 3)

    def test_lots_released_at_once_come_a_family_at_a_time(self):
        run = Run(self.ROUTINGS, dict.fromkeys("PQR", 2), parts=self.FAMILIES, changeovers=[{"time": 5}])
        assert run.order("M") == "QQPPRR"

    def test_a_lot_gets_the_idle_copy_with_the_least_to_set_up(self):
        table = [{"from": "P", "to": "R", "time": 2}, {"from": "Q", "to": "R", "time": 6}]
        routings = [step("P", "M", 1), step("Q", "M", 2), step("R", "M", 1)]
        demand, machines = {"P": 1, "Q": 1, "R": [0, 1]}, [{"machine": "M", "count": 2}]
        assert Run(routings, demand, machines=machines, changeovers=table).ends(part="R") == [100 + 2 + 1]


class TestTransferBatches:
    LINE = (step("P", "M", 1), step("P", "N", 1, setup=3))
    PARTS = tuple(lots_of(10, transfer_batch=4))

    def test_a_lot_is_set_up_once_and_stays_on_one_copy(self):
        run = Run(self.LINE, {"P": 10}, parts=self.PARTS, machines=[{"machine": "N", "count": 2}])
        assert run.spans("operation", "units", machine="N", copy=1) == [(4, 11, 4), (11, 15, 4), (15, 17, 2)]

    def test_between_cells_the_whole_lot_moves(self):
        routings, machines = [*self.LINE, step("P", "O", 1)], [{"machine": "O", "cell": "B"}]
        run = Run(routings, {"P": 10}, parts=self.PARTS, machines=machines, move_time=5)
        assert (run.spans("operation", "units", machine="O"), run["moves"]) == ([(17 + 5, 32, 10)], 1)

    def test_a_step_with_a_time_for_the_lot_takes_it_whole(self):
        assert Run([self.LINE[0], step("P", "N", 0, lot_time=2)], {"P": 10}, parts=self.PARTS).ends() == [12]

    def test_a_machine_that_runs_out_of_one_lot_takes_another(self):
        routings = [step("P", "M", 2), step("P", "N", 0.5), step("Q", "L", 11), step("Q", "N", 1)]
        assert Run(routings, {"P": 10, "Q": 1}, parts=self.PARTS).order("N") == "PQPP"

    def test_with_no_buffer_a_batch_blocks_its_machine(self):
        run = Run(self.LINE, {"P": 10}, parts=self.PARTS, machines=[{"machine": "N", "buffer": 0}])
        assert [row[:2] for row in run.spans("state", what="blocked")] == [(8, 11), (13, 15)]


class TestOvens:
    BAKE = (step("P", "O", 0, lot_time=4),)

    def oven(self, **columns):
        return [{"machine": "O", "kind": "oven", "load": 10} | columns]

    @pytest.mark.parametrize(("batch", "loads"), [(5, [10, 10, 5]), (6, [7, 6, 6, 6]), (25, [10, 10, 5])])
    def test_it_takes_whole_lots_and_splits_only_one_that_is_too_large(self, batch, loads):
        run = Run(self.BAKE, {"P": 25}, parts=lots_of(batch), machines=self.oven())
        assert ([row.units for row in run.rows("load")], run["makespan"]) == (loads, 4 * len(loads))

    def test_lots_share_a_load_only_if_their_times_are_the_same(self):
        routings = [*self.BAKE, step("Q", "O", 0, lot_time=6), step("R", "O", 0.5, lot_time=4, setup=1)]
        assert Run(routings, dict.fromkeys("PQR", 1), machines=self.oven()).ends() == [5.5, 5.5, 11.5]

    def test_it_waits_for_its_least_load_while_more_is_to_come(self):
        run = Run([step("P", "M", 3), *self.BAKE], {"P": [4, 1]}, machines=self.oven(min_load=3))
        assert run.spans("load", "units") == [(9, 13, 3), (13, 17, 1), (103, 107, 1)]

    def test_it_stops_waiting_while_a_lot_still_has_twice_its_work_in_hand(self):
        jobs = [job("P", 1, due=20), job("P", 2, release=50)]
        assert Run(self.BAKE, {"P": 3}, machines=self.oven(min_load=3), planned={"jobs": jobs}).ends() == [
            16,
            54,
        ]

    def test_it_does_not_wait_for_what_cannot_come_until_it_has_run(self):
        run = Run(self.BAKE, {"P": 4}, machines=self.oven(min_load=3), release="conwip", wip_limit=2)
        assert run.ends() == [4, 4, 8, 8]

    def test_a_lot_that_would_take_too_many_loads_is_refused(self):
        with pytest.raises(InputError, match="100,000,000 operations"):
            Run(self.BAKE, {"P": 10**9}, parts=lots_of(10**9), machines=self.oven())

    def test_a_load_is_held_up_as_a_lot_is(self):
        outages = [{"machine": "O", "start": 1, "duration": 5}]
        assert Run(self.BAKE, {"P": 2}, machines=self.oven(), outages=outages).ends() == [9, 9]


class TestSuppliersAndWaits:
    AWAY = (step("P", "M", 1), step("P", "S", 0, lot_time=48))

    def test_all_lots_are_away_at_once(self):
        run = Run(
            self.AWAY,
            {"P": 3},
            machines=[{"machine": "S", "kind": "outside"}],
            mtbf=1e9,
            mttr=1,
            replications=2,
        )
        assert (run.ends(), run.states("S")[1]) == ([49, 50, 51], (1, 51, "processing"))

    @pytest.mark.parametrize(("calendar", "end"), [(None, 9 + 48), ("own", 168 + 24 + 9)])
    def test_a_supplier_keeps_only_its_own_hours(self, calendar, end):
        tables = {"machines": [{"machine": "S", "kind": "outside", "calendar": calendar}], "start": MONDAY}
        shifts = [*DAYS, DAYS[0] | {"calendar": "own"}]
        assert Run(self.AWAY, {"P": 1}, 168, shifts=shifts, **tables).ends() == [end]

    def test_a_wait_frees_the_machine_and_runs_through_closed_hours(self):
        machines = [{"machine": "M", "capacity": 5}]
        assert Run([step("P", "M", 1, wait=250)], {"P": 2}, machines=machines).ends() == [251, 252]

    def test_a_move_takes_its_time_on_top_of_travel_but_holds_no_vehicle(self):
        travel = {
            "machines": [{"machine": "M"}, {"machine": "N", "cell": "B"}],
            "vehicle_speed": 0.5,
            "vehicles": 1,
        }
        run = Run([step("P", "M", 1), step("P", "N", 1)], {"P": 2}, move_time=10, **travel)
        assert run.ends() == [1 + 2 + 10 + 1, 1 + 3 * 2 + 10 + 1]


class TestScrapAndRework:
    def runs(self, routings, demand, *jobs, **rest):
        blueprint = Blueprint(*shop(routings, demand, planned={"jobs": jobs}, **rest))
        return [run_floor(blueprint, number) for number in range(200)]

    def test_a_shortfall_is_made_up_as_often_as_the_binomial_says(self):
        """Five are started for four good ones, which fails unless at most one is lost."""
        runs = self.runs([step("P", "M", 1, scrap=0.2), step("P", "N", 1)], {"P": 4}, job("P", 5))
        chance = 1 - 0.8**5 - 5 * 0.2 * 0.8**4
        assert np.mean([run.lots.make_up.any() for run in runs]) == pytest.approx(chance, abs=0.1)
        assert all(run.lots.good.sum() >= 4 for run in runs)
        assert {run.lots.released[1] for run in runs if run.lots.make_up.any()} == {5}

    def test_the_surplus_of_one_job_covers_the_shortfall_of_the_next(self):
        jobs = job("P", 10, 50), job("P", 10, 100, release=50)
        for run in self.runs([step("P", "M", 1, scrap=0.2)], {"P": 16}, *jobs):
            first, second = run.lots.good[:2]
            assert run.lots.make_up.any() == (first < 8 or first + second < 16)

    def test_work_in_progress_is_made_up_from_the_first_step(self):
        runs = self.runs([step("P", "M", 1), step("P", "N", 1, scrap=0.5)], {"P": 1}, job("P", 1, first=2))
        again = [run.visits["step"].tolist()[:3] for run in runs if run.lots.make_up.any()]
        assert again and all(steps == [2, 1, 2] for steps in again)

    @pytest.mark.parametrize("kind", ["cnc", "oven", "outside"])
    def test_a_unit_is_done_until_it_passes(self, kind):
        machines = [{"machine": "M", "kind": kind}]
        runs = self.runs([step("P", "M", 1, rework=0.2)], {"P": 20}, job("P", 20), machines=machines)
        times = [run.lots.finished[0] for run in runs]
        assert times == [20 + sum(row.units for row in run.log.rework) for run in runs]
        assert np.mean(times) == pytest.approx(20 / 0.8, abs=0.6)


def test_a_lot_that_stays_for_its_next_step_keeps_the_copy_that_is_set_up():
    machines = [{"machine": "M", "count": 2}]
    run = Run([step("P", "M", 1), step("P", "M", 2)], {"P": 1}, machines=machines, changeovers=[{"time": 5}])
    assert run.ends() == [5 + 1 + 2]


def test_a_component_that_is_sold_is_not_kept_for_the_next_period_s_assembly():
    jobs = [
        job("C", 1),
        job("C", 1, due=150, period=2, release=100),
        job("A", 1, due=200, period=2, release=None),
    ]
    run = Run(
        [step("C", "M", 1), step("A", "N", 1)],
        {"C": [1, 0], "A": [0, 1]},
        components=[{"part": "A", "component": "C"}],
        planned={"jobs": jobs},
    )
    assert run["on_time"] == 1


@pytest.mark.parametrize("rival", ["C", "B"])
def test_components_made_for_an_order_with_a_priority_stay_with_it(rival):
    demand = [
        {"part": "A", "quantity": 2, "due": 20, "priority": 1},
        {"part": rival, "quantity": 2, "due": 1},
    ]
    jobs = [
        job("C", 2, due=10, line=1, priority=1),
        job("A", 2, due=20, release=10, line=1, priority=1),
        job("C", 2, due=1, release=50, line=2),
        *([job("B", 2, due=1, line=2)] if rival == "B" else []),
    ]
    run = Run(
        [step("C", "M", 1), step("A", "N", 1), step("B", "N", 1)],
        demand,
        components=[{"part": part, "component": "C"} for part in "AB"],
        planned={"jobs": jobs},
    )
    assert [row.finish_p50 for row in run.result.orders if row.part == "A"] == [12]
    assert run["makespan"] == (52 if rival == "C" else 54)


@pytest.mark.parametrize("stock", [0, 2])
def test_an_assembly_that_is_released_early_does_not_take_what_is_meant_for_an_order(stock):
    """The order has its own lot, or the stock. The assembly's components are there at 52."""
    demand = [{"part": "A", "quantity": 2, "due": 90}, {"part": "C", "quantity": 2, "due": 40}]
    jobs = [job("A", 2, due=90, line=1), job("C", 2, due=60 if stock else 30, release=50, line=1)]
    run = Run(
        [step("C", "M", 1), step("A", "N", 1)],
        demand,
        components=[{"part": "A", "component": "C"}],
        parts=[{"part": "C", "initial_stock": stock}],
        planned={"jobs": jobs if stock else [*jobs, job("C", 2, due=40, line=2)]},
    )
    assert {row.part: row.finish_p50 for row in run.result.orders} == {"A": 54, "C": 0 if stock else 2}
