"""The replay and the Gantt chart are read from flat records; the event trace must tell the same story."""

from collections import Counter

import numpy as np
import pytest

import cellwright
from cellwright.analysis.experiment import Experiment, trace
from cellwright.report.recording import Recording
from cellwright.scenarios.results.performance import MACHINE_STATES
from tests.app.report.plants import awkward, line, rows

QUEUEING = ("queue", "outside", "waiting_tool", "set_aside")


@pytest.fixture(scope="module")
def told_twice():
    changes = {"machines.buffer": 1, "machines.007.count": 2, "routings.setup": 0.2}
    scenario = cellwright.load(
        awkward(process_cv=0.5),
        settings=changes | {"loading.method": "none", "loading.machine_imbalance": None},
    )
    plan = cellwright.plan(scenario)
    return Recording(Experiment(scenario, plan).blueprint, 3), trace(scenario, plan, 3)


def test_queues_and_states_agree_with_the_trace(told_twice):
    run, events = told_twice
    times = np.linspace(0.123, run.end - 0.123, 60)
    (states, copies), queues = run.station_states(times), run.queues(times)
    assert queues.max() > 3
    for frame, time in enumerate(times):
        now = [row for row in events if row.start <= time < row.end]
        assert run.finished(times)[frame] == sum(r.units for r in events if r.kind == "lot" and r.end <= time)
        for station, place in enumerate(run.blueprint.stations):
            here = [row for row in now if row.machine == place.machine]
            assert queues[station, frame] == sum(row.kind == "wait" and row.what in QUEUEING for row in here)
            held = Counter(row.what for row in here if row.kind == "state")
            shown = MACHINE_STATES[states[station, frame]]
            assert held[shown] == copies[station, frame] > 0
            assert shown == "down" or "down" not in held


def test_the_bars_add_up_to_the_time_in_each_state(told_twice):
    run, events = told_twice
    bars = run.stretches
    expected = Counter()
    for row in events:
        if row.kind == "state" and row.what != "idle":
            expected[row.what] += row.end - row.start
    found = {
        MACHINE_STATES[n]: (bars.end - bars.start)[bars.state == n].sum() for n in set(bars.state.tolist())
    }
    assert {"down", "blocked", "setup"} < set(found)
    assert found == pytest.approx(dict(expected))


def test_the_transfer_batches_of_a_lot_queue_as_one_lot():
    scenario = cellwright.load(
        line(lots=6, period_length=40) | {"parts": rows("part batch transfer_batch", ("A", 6, 1))},
        settings={"machines.cell": "C1"},
    )
    run = Recording(Experiment(scenario, cellwright.plan(scenario)).blueprint, 0)
    # At 11, M1 has passed on five units, and M2 has begun two.
    assert run.queues(np.array([11.0]))[1, 0] == 1
