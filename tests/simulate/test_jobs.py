"""Plans that say what is started when, and assemblies."""

import pytest

from cellwright.scenarios.errors import InputError
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.floor import run_floor
from tests.simulate.plants import Run, job, shop, step

TWO = [step("P", "M", 3), step("P", "N", 1)]
EITHER = [step("P", "M", 10, step=1), step("P", "N", 12, step=1)]


def run(routings, demand, *jobs, **rest):
    return Run(routings, demand, planned={"jobs": jobs}, **rest)


class TestJobs:
    def test_lots_enter_at_their_release_even_after_the_last_period(self):
        made = run(TWO, {"P": 3}, job("P", 2, release=7, batch=1), job("P", 1, release=450))
        assert made.spans("lot", "job") == [(7, 11, "J1"), (7, 14, "J1"), (450, 454, "J2")]

    def test_jobs_with_no_release_follow_the_rule(self):
        made = run(TWO, {"P": 3}, job("P", 2, release=None, batch=1), job("P", 1, release=7), release="even")
        assert [row.start for row in made.rows("lot")] == [0, 7, 50]

    def test_work_in_progress_starts_part_of_the_way_whatever_the_limit(self):
        jobs = job("P", 1), job("P", 2, first=2, batch=1, release=50)
        made = run(TWO, {"P": 3}, *jobs, release="conwip", wip_limit=1)
        assert made.spans("operation", "step") == [(0, 1, 2), (1, 2, 2), (2, 5, 1), (5, 6, 2)]

    @pytest.mark.parametrize("rule", ["due_date", "fifo", "shortest", "same_part", "same_family"])
    def test_priority_goes_ahead_of_any_rule(self, rule):
        routings = [step("P", "M", 1), step("Q", "M", 2), step("R", "M", 3)]
        jobs = (
            job("P", 2, 5, batch=1),
            job("Q", 1, release=0.3, priority=2),
            job("R", 1, release=0.6, priority=1),
        )
        assert run(routings, {"P": 2, "Q": 1, "R": 1}, *jobs, dispatch=rule).order("M") == "PRQP"

    def test_many_due_dates_are_served_in_order(self):
        dues = [(37 * n) % 100 + 1 for n in range(100)]
        jobs = [job("P", 1, due, release=n / 1000) for n, due in enumerate(dues)]
        made = run([step("P", "M", 1)], {"P": 100}, *jobs)
        assert [dues[int(row.job[1:]) - 1] for row in made.rows("operation")] == sorted(dues)

    def test_a_job_on_a_machine_that_cannot_do_its_step_is_refused(self):
        with pytest.raises(InputError, match="job J1 has no station that can do step 2 of P"):
            run(TWO, {"P": 1}, job("P", 1, on="MM"))


class TestAlternativeMachines:
    def test_the_floor_follows_the_plan(self):
        made = run(EITHER, {"P": 3}, job("P", 2, batch=1, on="N"), job("P", 1, on="N"))
        assert (made.order("M"), made.order("N")) == ("", "PPP")

    def test_with_reroute_a_lot_takes_whichever_is_free(self):
        made = run(EITHER, {"P": 4}, job("P", 4, batch=1), reroute=True)
        assert made.spans("operation", "machine") == [
            (0, 10, "M"),
            (0, 12, "N"),
            (10, 20, "M"),
            (12, 24, "N"),
        ]

    def test_a_full_buffer_does_not_block_a_lot_that_has_a_free_alternative(self):
        machines = [{"machine": name, "buffer": 0} for name in "MN"]
        routings = [step("P", "L", 1, step=0), *EITHER]
        assert run(routings, {"P": 2}, job("P", 2, batch=1), reroute=True, machines=machines).ends() == [
            11,
            14,
        ]

    @pytest.mark.parametrize(("detours", "order"), [(True, "P"), (False, "")])
    def test_another_cell_is_a_detour(self, detours, order):
        machines = [{"machine": "N", "cell": "B"}]
        made = run(EITHER, {"P": 2}, job("P", 2, batch=1), reroute=True, detours=detours, machines=machines)
        assert made.order("N") == order


class TestAssemblies:
    ROUTINGS = (step("gear", "G", 1), step("shaft", "S", 3), step("P", "M", 2))
    BILL = ({"part": "P", "component": "gear", "quantity": 2}, {"part": "P", "component": "shaft"})

    def test_a_lot_waits_for_its_last_component(self):
        jobs = job("P", 5, batch=1), job("gear", 10, batch=1), job("shaft", 5, batch=1)
        made = run(self.ROUTINGS, {"P": 5}, *jobs, components=self.BILL)
        assert made.ends(part="P") == [3 * n + 2 for n in range(1, 6)]
        assert made.spans("shortage", lot=1) == [(0, 2, "gear"), (0, 3, "shaft")]
        assert made["finished"] == 5

    def test_stock_and_work_in_progress_count_and_a_begun_assembly_needs_nothing(self):
        routings = [*self.ROUTINGS, step("shaft", "T", 1), step("P", "N", 1)]
        jobs = job("P", 1, first=2), job("P", 1), job("shaft", 1, first=2)
        parts = [{"part": "gear", "initial_stock": 2}]
        assert run(routings, {"P": 2}, *jobs, components=self.BILL, parts=parts).ends(part="P") == [1, 4]

    def test_any_depth_under_conwip(self):
        names = [f"L{n}" for n in range(300)]
        bill = [{"part": names[n], "component": names[n + 1]} for n in range(299)]
        jobs = [job(name, 1) for name in names]
        made = run(
            [step(n, "M", 0.1) for n in names],
            {"L0": 1},
            *jobs,
            components=bill,
            release="conwip",
            wip_limit=1,
        )
        assert made.ends(part="L0") == [30]

    def test_a_component_that_is_also_sold_goes_to_what_needs_it_first(self):
        jobs = job("P", 1, release=10), job("gear", 5, batch=1), job("shaft", 1)
        case = shop(self.ROUTINGS, {"P": 1, "gear": 3}, planned={"jobs": jobs}, components=self.BILL)
        lots = run_floor(Blueprint(*case), 0).lots
        assert lots.delivered[lots.job == 1].tolist() == [0, 0, 1, 1, 1]

    def test_a_make_up_lot_does_not_lose_its_components_to_a_later_sale(self):
        routings, bill = [step("gear", "G", 1), step("P", "M", 1, scrap=0.5)], self.BILL[:1]
        jobs = job("P", 1), job("gear", 2, 0), job("gear", 9, release=90)
        blueprint = Blueprint(*shop(routings, {"P": 1, "gear": 9}, planned={"jobs": jobs}, components=bill))
        runs = [run_floor(blueprint, number).lots for number in range(10)]
        assert any(lots.make_up.any() for lots in runs)
        assert all(lots.finished[lots.part == 0].max() < 90 and lots.delivered.sum() >= 10 for lots in runs)

    def test_a_component_that_never_comes_is_named(self):
        case = shop(
            self.ROUTINGS, {"P": 1}, planned={"jobs": [job("P", 1), job("gear", 2)]}, components=self.BILL
        )
        assert [row[1:] for row in run_floor(Blueprint(*case), 0).stuck] == [("components", "shaft", 1)]

    def test_a_scrapped_assembly_is_made_up_with_its_components(self):
        routings = [*self.ROUTINGS[:2], step("P", "M", 2, scrap=0.5)]
        jobs = job("P", 8), job("gear", 16), job("shaft", 8)
        blueprint = Blueprint(*shop(routings, {"P": 4}, planned={"jobs": jobs}, components=self.BILL))
        runs = [run_floor(blueprint, number).lots for number in range(20)]
        assert any(lots.make_up.any() for lots in runs)
        for lots in runs:
            started, gears, shafts = (lots.units[lots.part == part].sum() for part in range(3))
            assert (gears, shafts) == (2 * started, started)
            assert lots.delivered.sum() >= 4
            assert set(lots.job[lots.part > 0]) <= {1, 2, -1}
