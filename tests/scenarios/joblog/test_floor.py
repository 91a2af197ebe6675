"""An imported scenario keeps its routing mix, and with it each machine's hours."""

from collections import Counter

import pytest

import cellwright
from tests.scenarios.joblog import shop


@pytest.mark.parametrize("periods", [True, False])
def test_the_floor_works_the_hours_that_were_logged(periods):
    logged = Counter()
    for _, _, machine, start, end, _, _, kind in shop.log_rows():
        logged[machine] += (end - start).total_seconds() / 3600 * (kind != "Breakdown")
    result = cellwright.run(
        cellwright.import_log("job-log", periods=periods).scenario,
        settings={"simulation.replications": 10},
        jobs=1,
    )
    busy = {row.machine: row.busy_time for row in result.simulation.machines}
    if not periods:
        # The plan shares out the step that either lathe can do.
        for hours in (busy, logged):
            hours["Lathe 1"] += hours.pop("Lathe 2")
    assert busy == pytest.approx(dict(logged), rel=0.1)


def test_demand_must_name_a_route_that_exists():
    routings = [{"part": "P", "machine": "A", "time": 1}]
    with pytest.raises(cellwright.InputError, match="part 'P' has no route '2'"):
        cellwright.load({"routings": routings, "demand": [{"part": "P", "quantity": 1, "route": "2"}]})


@pytest.mark.parametrize(
    "settings", [{"loading.method": "weighted"}, {"design.method": "tandem", "design.cells": 2}]
)
def test_a_method_that_ignores_the_named_routes_says_so(settings):
    scenario = cellwright.import_log("job-log", periods=True).scenario
    with pytest.warns(cellwright.CellwrightWarning, match="route column is ignored"):
        cellwright.load(scenario, settings)
