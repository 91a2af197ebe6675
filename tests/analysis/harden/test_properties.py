"""On generated plants of every model, the study ends with a plan that keeps all the promises."""

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from cellwright.analysis.studies.harden import search, study
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.changes import changed
from cellwright.scenarios.errors import InputError, NoPlanError
from tests.analysis.harden.plants import hardened, scenario_of
from tests.optimise.designs.plants import dynamic_plants, given_plants, tandem_plants
from tests.simulate.mixed import mixed_plants

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.scenarios.errors.CellwrightWarning")

designed = st.one_of(tandem_plants(), dynamic_plants(), given_plants()).map(
    lambda tables: scenario_of(tables, {"simulation.process_cv": 0.5})
)
mixed = mixed_plants().map(lambda case: case[0])


@settings(max_examples=15)
@given(
    designed | mixed,
    st.sampled_from(("multi_period", "weighted", "none")),
    st.sampled_from((0.9, 1, 0)),
    st.sampled_from((0.25, 0, 3)),
)
def test_the_plan_is_checked_affordable_and_honestly_stated(monkeypatch, plant, method, target, extra):
    monkeypatch.setattr(search, "MOST_DEPTH", 4)
    monkeypatch.setattr(study, "MOST_FRESH", 4)
    monkeypatch.setattr(study, "WORK_A_SECOND", 0.012)
    wanted = {"loading.method": method, "simulation.target_on_time": target, "harden.max_extra_cost": extra}
    try:
        scenario = changed(plant, wanted)
        nominal = make_plan(scenario)
    except (InputError, NoPlanError):
        reject()
    document = hardened(scenario)
    found, plan = document.harden, document.plan
    assert plan.cost == found.recommended.cost <= nominal.cost + extra * abs(nominal.cost) + 1e-6
    assert [option for option in found.frontier if option.recommended] == [found.recommended]
    assert (found.outcome in ("reached", "already_holds")) == (document.simulation.verdict == "holds")
    assert found.recommended.on_time.mean == document.simulation.metrics["on_time"].mean
    assert plan.design.bound == pytest.approx(nominal.design.bound)
    assert sum(action.cost for action in found.actions) == pytest.approx(plan.cost - nominal.cost, abs=1e-4)
