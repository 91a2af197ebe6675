"""The figures, the verdict and the notes, on plants worked out by arithmetic."""

import json
import math
import pickle
import subprocess
import sys

import pytest
from pydantic import TypeAdapter

from cellwright.analysis.experiment import Experiment, Summary, simulate_plan, trace
from cellwright.analysis.statistics.intervals import reach
from cellwright.analysis.statistics.verdict import sentence, verdict_of
from cellwright.scenarios.errors import InputError
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.schema.settings import DesignSettings
from cellwright.simulate.core import periods
from cellwright.simulate.features import failures
from cellwright.simulate.streams import Streams
from tests.simulate.plants import Run, make, mount, shop, stage, step

ONE = [step("P", "M", 10)]
CHANCE = {"mtbf": 30, "mttr": 8, "process_cv": 0.5}
TWO_CELLS = [{"machine": "M", "cell": "A"}, {"machine": "N", "cell": "B"}]


class TestLateness:
    def test_a_backlog_is_served_first_so_it_makes_the_next_period_late_too(self):
        run = Run(ONE, {"P": [12, 10, 5]})
        assert [row.on_time.mean for row in run.result.deliveries] == pytest.approx([10 / 12, 8 / 10, 1])
        assert (run["late_units"], run["nothing_late"], run["on_time"]) == pytest.approx((4, 0, 23 / 27))

    def test_the_lead_time_of_a_late_unit_is_split_by_cause(self):
        outages = [{"machine": "M", "start": 10, "duration": 50}]
        run = Run([step("P", "M", 20), step("P", "N", 6)], {"P": 3}, outages=outages)
        causes = [(row.cause, row.machine, row.time) for row in run.result.causes]
        # The 40 that it queued behind the lots released with it are the release rule's doing.
        assert causes == [("down", "M", 50), ("processing", "M", 20), ("processing", "N", 6)]
        assert run.result.sentence.startswith("The plan fails: 66.7% of units are on time, below the target")
        assert run.result.bottleneck == "M"

    def test_initial_stock_meets_demand(self):
        run = Run(ONE, {"P": 15}, parts=[{"part": "P", "initial_stock": 5}])
        assert (run["on_time"], run["finished"]) == (1, 10)

    def test_no_demand_is_all_on_time(self):
        result = Run(ONE, {"P": 0}, failures="calendar", **CHANCE).result
        assert (result.verdict, result.metrics["on_time"].low, result.bottleneck) == ("holds", 1, None)
        json.dumps(result.model_dump(), allow_nan=False)

    def test_a_plan_that_makes_too_little_says_so(self):
        run = Run(ONE, {"P": 4}, planned={"production": [make("P", 3)]})
        assert run["on_time"] == 0.75
        assert "The plan makes 1 unit too few of P." in run.result.sentence

    def test_on_time_is_covered_when_lateness_is_rare(self):
        """Five exponential units are finished by time 12 as Poisson events are counted."""
        experiment = Experiment(*shop([step("P", "M", 1)], {"P": 5}, 12, process_cv=1))
        truth = 1 - sum((5 - n) * math.exp(-12) * 12**n / math.factorial(n) for n in range(5)) / 5
        shares = [experiment.share_on_time(number) for number in range(2000)]
        found = [experiment.targets.risk.interval(shares[n : n + 40]) for n in range(0, 2000, 40)]
        assert sum(row.low <= truth <= row.high for row in found) >= 48


class TestVerdict:
    @pytest.mark.parametrize(("target", "verdict"), [(0.9, "holds"), (0.95, "undecided"), (0.96, "fails")])
    def test_it_follows_from_the_interval(self, target, verdict):
        on_time = Estimate(mean=0.93, low=0.9, high=0.95)
        assert verdict_of(on_time, target) == verdict
        assert verdict in sentence(on_time, target, ())

    def test_a_near_miss_is_not_rounded_to_the_target(self):
        assert "94.99% of units" in sentence(Estimate(mean=0.9499, low=0.9499, high=0.9499), 0.95, ())

    def test_one_random_replication_decides_nothing(self):
        result = Run(ONE, {"P": 2}, replications=1, **CHANCE).result
        assert result.verdict == "undecided"
        assert "One replication" in result.notes[-1]

    def test_a_plant_with_no_randomness_is_run_once_and_exact(self):
        result = Run(ONE, {"P": 2}).result
        assert result.replications == 1
        assert all(figure.low == figure.high for figure in result.metrics.values())


class TestWorkThatNeverFinishes:
    @pytest.mark.parametrize(
        ("more", "tables", "reason"),
        [
            ({}, {"machines": [{"machine": "M", "capacity": 0}]}, "M has too few working hours"),
            ({"tools": "T"}, {"tools": [{"tool": "T", "copies": 0}]}, "M cannot get or hold the tooling T"),
            ({"tools": "S T"}, {"machines": [{"machine": "M", "slots": 1}]}, "the tooling S T"),
            (
                {"attended": 1},
                {"workers": [{"worker": "W", "cell": "B"}]},
                "M has no worker who may serve it",
            ),
        ],
    )
    def test_it_is_reported_with_its_cause(self, more, tables, reason):
        routings = [step("P", "M", 1, **more), step("Q", "N", 1)]
        # Nearly always down, which must not hide the true cause.
        run = Run(routings, {"P": 2, "Q": 1}, failures="calendar", mtbf=2, mttr=30, replications=3, **tables)
        assert (run["unfinished"], run["finished"], run.result.verdict) == (2, 1, "fails")
        assert "2 units can never finish" in run.result.sentence
        assert run.result.sentence.endswith(f"{reason}.")
        assert "down" not in run.result.sentence

    def test_a_run_that_would_go_on_for_ages_is_stopped(self, monkeypatch):
        monkeypatch.setattr(periods, "MOST_FURTHER_PERIODS", 50)
        run = Run(ONE, {"P": 1}, mtbf=1, mttr=1e12, failure_cv=0, repair_cv=0)
        assert "1 unit still unfinished when the run was stopped" in run.result.sentence
        assert "M is down" in run.result.sentence

    def test_failures_that_leave_no_time_between_them_are_refused(self, monkeypatch):
        monkeypatch.setattr(failures, "MOST_FAILURES", 500)
        monkeypatch.setattr(failures, "residual_life", lambda *_: 0.0)
        with pytest.raises(InputError, match="would fail more than"):
            Run(ONE, {"P": 1}, mtbf=5, mttr=1, failure_cv=1e6, repair_cv=1e6)


@pytest.mark.parametrize(
    ("demand", "settings", "message"),
    [
        (1e11, {}, "100,000,000,000 lots"),
        (1, {"mtbf": 1e-9, "mttr": 1}, "would fail more than"),
        (1, {"warm_up": 100}, "simulation.warm_up"),
    ],
)
def test_what_cannot_be_simulated_is_refused(demand, settings, message):
    with pytest.raises(InputError, match=message):
        simulate_plan(*shop(ONE, {"P": demand}, **settings))


@pytest.mark.parametrize(
    ("routings", "tables", "note"),
    [
        (ONE, {"length": None}, "a period was taken to last 20"),
        (ONE, {"workers": [{"worker": "W"}]}, "No step needs a worker"),
        ([step("P", "M", 1, attended=1)], {}, "there is no workers table"),
        (ONE, {"vehicles": 1}, "No vehicle_speed"),
        (ONE, {"machines": [{"machine": "M", "capacity": 101}]}, "capacity of M exceeds period_length"),
    ],
)
def test_assumptions_are_noted(routings, tables, note):
    run = Run(routings, {"P": 2}, **tables)
    assert run["on_time"] == 1
    assert any(note in text for text in run.result.notes)


class TestPlanAgainstFloor:
    def test_averages_leave_out_the_warm_up(self):
        run = Run(ONE, {"P": 5}, warm_up=20, machines=[{"machine": "M", "capacity": 80}])
        assert (run["throughput"], run["wip"], run["flow_time"]) == (3 / 80, (30 + 20 + 10) / 80, 40)
        machine = run.result.machines[0]
        assert (machine.busy_time, machine.planned_utilisation, machine.utilisation.mean) == (
            50,
            50 / 80,
            30 / 60,
        )

    def test_bands_are_measured_on_the_work_done_in_each_period(self):
        bands = {"cell_imbalance": 0.2, "machine_imbalance": 0.1, "period_imbalance": 0.5}
        outages = [{"machine": "N", "start": 20, "duration": 80}]
        routings = [step("P", "M", 10), step("Q", "N", 10)]
        run = Run(routings, {"P": [4, 4], "Q": [4, 4]}, machines=TWO_CELLS, loading=bands, outages=outages)
        found = [(row.band, row.planned, row.executed.mean, row.survives) for row in run.result.bands]
        assert found == [
            ("cell", 0, pytest.approx(1 / 3), False),
            ("machine", 0, 0, True),
            ("period", 0, 0.25, True),
        ]

    def test_stock_that_was_not_built_in_time_costs_no_holding(self):
        planned = {"production": [make("P", 12)], "loading": stage("multi_period", moves=24, holding=6)}
        routings, prices = [step("P", "M", 10), step("P", "N", 1)], {"move_cost": 2, "holding_cost": 0.5}
        run = Run(routings, {"P": [0, 12]}, machines=TWO_CELLS, planned=planned, loading=prices)
        costs = {row.term: (row.planned, row.realised.mean) for row in run.result.costs}
        assert costs == {"loading.moves": (24, 24), "loading.holding": (6, 4.5), "total": (30, 28.5)}

    def test_under_tandem_a_machine_has_a_row_for_each_cell_and_steps_go_where_planned(self):
        stations = [
            {"period": 1, "machine": "M", "cell": cell, "count": n} for cell, n in (("1", 1), ("2", 2))
        ]
        steps = [
            {"period": 1, "part": "P", "route": "1", "step": n, "machine": "M", "cell": n} for n in (1, 2)
        ]
        planned = {"design": stage("tandem", machines=9, moves=3), "stations": stations, "steps": steps}
        result = Run([step("P", "M", 1), step("P", "M", 5)], {"P": 3}, planned=planned).result
        assert [(row.cell, row.count, row.busy_time) for row in result.machines] == [
            ("1", 1, 3),
            ("2", 2, 15),
        ]
        assert [row.realised.mean for row in result.costs] == [9, 3, 12]

    def test_a_dynamic_design_pays_for_trips_and_for_wages_on_busy_time(self):
        """Two lots, each with a trip inside a cell and one of distance 5. The second needs no setup."""
        routings = [step("P", "M", 1, setup=3), step("P", "O", 1), step("P", "N", 1)]
        scenario, plan = shop(
            routings,
            {"P": 4},
            machines=TWO_CELLS,
            parts=[{"part": "P", "batch": 2}],
            distances=[{"from": "A", "to": "B", "distance": 5}],
            workers=[{"worker": "W"}],
            skills=[{"worker": "W", "machine": "M", "wage": 2}],
            planned={"design": stage("dynamic", intra_moves=6, inter_moves=10, hiring=7, wages=20)},
        )
        settings = scenario.settings.model_copy(update={"design": DesignSettings(intra_move_cost=3)})
        result = simulate_plan(scenario.model_copy(update={"settings": settings}), plan)
        assert [row.realised.mean for row in result.costs] == [6, 10, 7, 14, 37]

    def test_tools_used_are_set_against_tools_planned(self):
        tooling = [mount("M", "T", 3)]
        run = Run(
            [step("P", "M", 10, tools="T")],
            {"P": 3},
            tools=[{"tool": "T", "life": 20}],
            planned={"tooling": tooling},
        )
        assert run.result.tools[0].model_dump() == {"tool": "T", "planned": 3, "used": 2, "changes": 0}


class TestExperiment:
    def test_replications_are_added_until_the_precision_is_reached(self):
        result = simulate_plan(*shop(ONE, {"P": 8}, replications=5, precision=0.03, **CHANCE))
        assert 5 < result.replications < 300
        assert reach(result.metrics["on_time"]) <= 0.03

    def test_max_replications_ends_the_search_with_a_note(self):
        result = simulate_plan(
            *shop(ONE, {"P": 8}, replications=5, precision=1e-5, max_replications=12, **CHANCE)
        )
        assert result.replications == 12
        assert "Raise max_replications" in result.notes[-1]

    def test_the_warm_up_is_found_where_the_line_has_filled(self):
        machines = [{"machine": "M", "count": 200}]
        run = Run([step("P", "M", 100)], {"P": 1000}, 1000, machines=machines, release="even", warm_up="auto")
        assert run.result.warm_up == 100
        assert run["wip"] == pytest.approx(100)

    def test_samples_taken_apart_give_the_same_simulation(self):
        case = shop(ONE, {"P": 8}, replications=6, **CHANCE)
        runs = Experiment(*case).sample(range(2)) + Experiment(*case).sample(range(2, 6))
        result = Experiment(*case).summarise(runs)
        assert result == simulate_plan(*case, remedies=False)
        assert runs[result.bad_replication].on_time == min(run.on_time for run in runs)
        assert runs[result.typical_replication].on_time == sorted(run.on_time for run in runs)[3]

    def test_a_summary_survives_json_and_an_experiment_pickles_without_its_set_up(self):
        experiment = Experiment(*shop([step("P", "M", 0.1)], {"P": 5000}, **CHANCE))
        summary, adapter = experiment.run(3), TypeAdapter(Summary)
        assert adapter.validate_json(adapter.dump_json(summary)) == summary
        assert len(pickle.dumps(experiment)) < 10_000
        assert pickle.loads(pickle.dumps(experiment)).run(3) == summary


class TestCommonRandomNumbers:
    ROUTINGS = (step("P", "M", 3), step("P", "N", 2), step("Q", "N", 4))

    def failures(self, routings, demand, replication=0, **settings):
        """Of N, before the period ends: the clock time and the processing time so far, and the repair."""
        rows = trace(*shop(routings, demand, 300, **CHANCE | settings), replication)
        rows = [row for row in rows if row.machine == "N" and row.start < 300]
        worked = [(row.end, row.end - row.start) for row in rows if row.what == "processing"]
        return [
            (row.start, sum(time for end, time in worked if end <= row.start), row.end - row.start)
            for row in rows
            if row.kind == "repair" and row.end < 300
        ]

    def test_two_plans_meet_the_same_calendar_failures(self):
        one = self.failures(self.ROUTINGS, {"P": 9, "Q": 1}, failures="calendar")
        outages = [{"machine": "N", "start": 5, "duration": 50}]
        other = self.failures(self.ROUTINGS[2:], {"Q": 20}, failures="calendar", outages=outages)
        assert len(one) > 2
        assert [row[::2] for row in one] == [row[::2] for row in other]

    def test_two_plans_meet_busy_failures_after_the_same_work(self):
        one = self.failures(self.ROUTINGS, {"P": 40, "Q": 30})
        other = self.failures(self.ROUTINGS[2:], {"Q": 60}, dispatch="shortest")
        for row, again in zip(one[:3], other[:3], strict=True):
            assert row[1:] == pytest.approx(again[1:])

    def test_the_order_of_tables_plays_no_part(self):
        cases = [
            shop(routings, demand, release="poisson", **CHANCE)
            for routings, demand in [
                (self.ROUTINGS, {"P": 9, "Q": 5}),
                (self.ROUTINGS[2:] + self.ROUTINGS[:2], {"Q": 5, "P": 9}),
            ]
        ]
        assert trace(*cases[0]) == trace(*cases[1])

    def test_each_part_of_the_name_gives_another_stream(self):
        names = [(1, 0, "M", 0, "a"), (2, 0, "M", 0, "a"), (1, 1, "M", 0, "a"), (1, 0, "N", 0, "a")]
        names += [(1, 0, "M", 1, "a"), (1, 0, "M", 0, "b")]
        assert len({Streams(*name[:2]).generator(*name[2:]).random() for name in names}) == len(names)

    def test_a_stream_is_the_same_in_another_process(self):
        code = f"from {Streams.__module__} import Streams; print(next(Streams(1, 2).factors('M', 0, 'x', 1)))"
        printed = subprocess.run(
            [sys.executable, "-c", code], capture_output=True, text=True, check=True
        ).stdout
        assert float(printed) == next(Streams(1, 2).factors("M", 0, "x", 1))
