"""Each bundled example goes from its files to a verdict."""

import pytest

import cellwright
from cellwright.scenarios import examples

# The paper behind `flexible` gives its machines unequal hours, and `machine-shop` is late on purpose.
pytestmark = pytest.mark.filterwarnings(
    "error::cellwright.CellwrightWarning",
    "ignore:Machines have unequal hours",
    "ignore:Order .* is planned late",
)


@pytest.mark.parametrize("name", examples.names())
def test_an_example_is_proven_and_finishes_its_demand(name):
    scenario = cellwright.load(name, {"simulation.replications": 2})
    result = cellwright.run(scenario)
    # The loading of an order book is a heuristic.
    assert {stage.status for stage in result.plan.stages.values() if stage.method != "orders"} == {"optimal"}
    assert result.simulation.metrics["finished"].mean == sum(row.quantity for row in scenario.demand)


def test_everything_uses_everything():
    result = cellwright.run("everything", settings={"simulation.replications": 2})
    plan, floor = result.plan, result.simulation
    modules = {row.tool for row in cellwright.load("everything").tools if row.kind == "module"}
    assert (plan.design.method, plan.operators.method) == ("families", "planned")
    assert len({(row.part, row.route) for row in plan.production}) > len(
        {row.part for row in plan.production}
    )
    assert modules < {row.tool for row in plan.tooling}
    assert floor.metrics["vehicle_utilisation"].mean > 0
    assert {row.worker for row in floor.workers if row.busy_time} == {row.worker for row in plan.staffing}
    assert any(machine.down_share > 0 for machine in floor.machines)
