"""The published figures. Table 11's objectives are less the tie-break that the docs describe."""

import pytest

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.changes import changed
from cellwright.scenarios.reading import read_scenario
from tests.optimise.loading.plants import made

UNHURRIED = {"time_limit": 3600}
"""So that no step is cut short on a busy machine."""


def test_eguia_tables_7_and_9():
    plan = make_plan(read_scenario("reconfigurable", UNHURRIED))
    assert (plan.loading.status, plan.loading.objective) == ("optimal", pytest.approx(17.5155, abs=1e-4))
    assert [made(plan)[period, "P2", "2"] for period in (1, 2, 3, 4)] == pytest.approx(
        [16.997, 18.126, 15.494, 9.897], abs=1e-3
    )
    assert [row.workload for row in plan.stations if row.machine == "M1"] == pytest.approx(
        [204.832, 181.257, 154.937, 98.974], abs=1e-3
    )


@pytest.mark.parametrize(
    ("routes", "whole_units", "printed"),
    [
        ("mix", True, 20.712),
        ("one", False, 103.677),
        ("one", True, 104.310),
        ("one_per_period", False, 100.643),
        ("one_per_period", True, 100.911),
    ],
)
def test_eguia_table_11(routes, whole_units, printed):
    settings = {"loading.routes": routes, "loading.whole_units": whole_units}
    loading = make_plan(read_scenario("reconfigurable", UNHURRIED | settings)).loading
    assert (loading.status, loading.objective) == ("optimal", pytest.approx(printed - 0.011, abs=0.0015))


def test_bozoklar_tables_9_and_10():
    plan = make_plan(read_scenario("flexible"))
    assert plan.loading.terms == pytest.approx(
        {
            "intra_moves": 0.6,
            "inter_moves": 0.8,
            "machine_unbalance": 0.12622728,
            "tools": 4.6,
            "worker_unbalance": 0.10348576,
        }
    )
    assert {row.part: row.route for row in plan.production} == {"P1": "2", "P2": "1", "P3": "3", "P4": "1"}


@pytest.mark.parametrize(
    ("change", "percent"),
    [
        ({"demand[part=P1].quantity": 150}, 5.52),
        ({"machines.M3.capacity": 900}, 0.14),
        ({"tool_limits[machine=M4,tool=J2].limit": 5}, 5.44),
    ],
)
def test_bozoklar_section_4(change, percent):
    plan = make_plan(changed(read_scenario("flexible"), change))
    assert 100 * (plan.loading.objective / 6.22971304 - 1) == pytest.approx(percent, abs=0.005)
