"""Plants with every feature mixed, judged by an audit of their traces."""

import json
from collections import Counter

import pytest
from hypothesis import given, settings

from cellwright.analysis.experiment import Experiment, simulate_plan, trace
from cellwright.analysis.trace import Tracer
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.core import periods
from cellwright.simulate.floor import run_floor
from cellwright.simulate.records import PROCESSING
from tests.simulate.audit import Audit
from tests.simulate.mixed import mixed_plants


@pytest.fixture(autouse=True, scope="module")
def give_up_sooner():
    """A fixed cycle of failures can keep a machine down whenever it is open, until the run is stopped."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(periods, "MOST_FURTHER_PERIODS", 300)
        yield


@settings(max_examples=150)
@given(mixed_plants(plain=False))
def test_the_trace_obeys_every_rule(case):
    Audit(*case, trace(*case)).check_all()


@settings(max_examples=100)
@given(mixed_plants(workable=True, plain=False))
def test_a_run_ends_with_all_work_done_whatever_it_waits_for(case):
    blueprint = Blueprint(*case)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(periods, "MOST_FURTHER_PERIODS", 10_000)
        records = run_floor(blueprint, 0, traced=True)
    Audit(*case, Tracer(blueprint, records).rows()).check_all()
    assert not records.stuck
    assert records.lots.good.sum() + sum(r.units for r in records.log.scrap) == sum(records.lots.units)


@settings(max_examples=100)
@given(mixed_plants(chance=False, workable=True))
def test_work_that_can_be_done_is_done_and_takes_its_rounded_workload(case):
    audit = Audit(*case, trace(*case))
    audit.check_all()
    summary = Experiment(*case).run(0)
    assert summary.metrics["unfinished"] == 0
    workloads = Counter()
    for lot in audit.rows["lot"]:
        for step in audit.steps(lot):
            workloads[step.machine] += step.time * lot.units
    for states, machine in zip(summary.states, sorted(audit.plant.machines), strict=True):
        assert states[PROCESSING] == pytest.approx(workloads[machine], abs=1e-6)


@settings(max_examples=100)
@given(mixed_plants())
def test_the_figures_agree_with_a_trace_that_obeys_every_rule(case):
    audit, summary = Audit(*case, trace(*case)), Experiment(*case).run(0)
    audit.check_all()
    assert summary.late_units == pytest.approx(audit.late_units(), abs=1e-6)
    lots = audit.rows["lot"]
    assert summary.metrics["unfinished"] == sum(lot.units for lot in lots if lot.what == "unfinished")
    entered = {row.lot for row in audit.rows["wait"] + audit.rows["operation"] if row.what != "release"}
    assert sum(row.units for row in summary.stuck) >= sum(
        lot.units for lot in lots if lot.what == "unfinished" and lot.lot in entered
    )
    for states, machine in zip(summary.states, sorted(audit.plant.machines), strict=True):
        assert sum(states) == pytest.approx(audit.end * audit.plant.machines[machine].count)
    for worker, effort in summary.workers.items():
        stints = [row.end - row.start for row in audit.rows["worker"] if row.what == worker]
        assert effort.busy == pytest.approx(sum(stints), abs=1e-6)


@settings(max_examples=60)
@given(mixed_plants())
def test_the_causes_add_up_to_the_lead_time_of_the_late_units(case):
    scenario, plan = case
    # Single whole units, so that a lot is late or not as a whole.
    demand = tuple(row.model_copy(update={"quantity": row.quantity // 1}) for row in scenario.demand)
    # Closed hours, and the wait that releasing all at once creates, are put down to no cause.
    machines = tuple(row.model_copy(update={"capacity": None}) for row in scenario.machines)
    even = scenario.settings.simulation.model_copy(update={"release": "even"})
    timed = scenario.settings.model_copy(update={"simulation": even})
    scenario = scenario.model_copy(
        update={"parts": (), "demand": demand, "settings": timed, "machines": machines}
    )
    audit, summary = Audit(scenario, plan, trace(scenario, plan)), Experiment(scenario, plan).run(0)
    released = {row.lot: row.start for row in audit.rows["wait"] if row.what == "release"}
    lead = {lot.lot: lot.end - released.get(lot.lot, lot.start) for lot in audit.rows["lot"]}
    late, unfinished = (
        sum(lead[r.lot] for r in audit.rows["lot"] if r.what == w) for w in ("late", "unfinished")
    )
    # Unfinished units beyond the demand are not late.
    since_release = sum(row.time for row in summary.delays if row.cause != "late_start")
    assert late - 1e-5 <= since_release <= late + unfinished + 1e-5


@settings(max_examples=15)
@given(mixed_plants())
def test_one_seed_gives_one_result_with_finite_and_ordered_figures(case):
    result = simulate_plan(*case, remedies=False)
    assert result == simulate_plan(*case, remedies=False)
    json.dumps(result.model_dump(), allow_nan=False)
    assert all(0 <= figure.low <= figure.mean <= figure.high for figure in result.metrics.values())
    assert result.metrics["on_time"].high <= 1
