"""Cells with no loading: from volumes where the scenario calls for that, and else from the routes alone."""

from dataclasses import replace

from cellwright.scenarios.changes import changed
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario


def form_cells(matrix: Incidence) -> tuple[Plan, Scenario | Incidence]:
    """The plan, and what it was formed from."""
    if not (matrix.scenario and _follows_volumes(matrix.scenario)):
        from cellwright.optimise.designs import families

        return families.form_cells(matrix).alone(matrix.name), matrix
    from cellwright.optimise.designs import flow

    scenario = changed(matrix.scenario, {"design.method": "flow"})
    design = flow.design(plant := Plant(scenario))
    work = flow.workloads(plant, design)
    stations = (r.model_copy(update={"workload": work[r.period, r.machine, r.cell]}) for r in design.stations)
    plan = replace(design, stations=tuple(stations)).alone(scenario.name)
    return plan.model_copy(update={"start": plant.start, "time_unit": plant.time_unit}), scenario


def _follows_volumes(scenario: Scenario) -> bool:
    design = scenario.settings.design
    if design.method in ("flow", "families"):
        return design.method == "flow"
    for_families = design.objective or design.void_weight is not None or design.residual_cells
    return bool(scenario.demand) and Plant(scenario).dated and not for_families
