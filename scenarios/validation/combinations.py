"""What a shop may have, but one of the papers' models has no meaning for."""

from collections.abc import Iterator
from operator import attrgetter

from cellwright.scenarios.errors import Fault
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.validation.consistency import grouped
from cellwright.scenarios.validation.draft import Draft
from cellwright.scenarios.values import quoted
from cellwright.scenarios.wording import listed

_ASSEMBLIES = "components that are made here"


def check_combinations(draft: Draft, plant: Plant) -> None:
    design, loading = plant.design_method, plant.loading_method
    if loading != "weighted" and design not in ("tandem", "dynamic"):
        return
    found = list(_beyond_period_demand(draft, plant))
    refusals = []
    if loading == "weighted" and found:
        reason = "the weighted loading makes each part on one whole route in the period that demands it"
        other = "orders" if plant.dated else "multi_period"
        refusals.append(("loading.method", reason, found, f"Set it to {other}."))
    if design == "dynamic" and found:
        reason = "the dynamic design lays out each period for that period's demand on first routes"
        refusals.append(("design.method", reason, found, "Set it to flow or given."))
    if design == "tandem" and _ASSEMBLIES in found:
        reason = "the tandem design sizes its cells for the demand alone"
        refusals.append(("design.method", reason, [_ASSEMBLIES], "Set it to flow or given."))
    for key, reason, features, remedy in refusals:
        problem = f"{reason}, so it cannot plan {listed(features, 'or')}"
        draft.faults.append(Fault(problem, remedy, "settings", None, key))


def _beyond_period_demand(draft: Draft, plant: Plant) -> Iterator[str]:
    routings = draft.rows("routings")
    steps = [(row.part, row.route, row.period, row.step) for row in routings if row.step is not None]
    parts = {row.part for row in routings}
    features = {
        "dates and shifts": plant.dated,
        "alternative machines for a step": len(set(steps)) < len(steps),
        _ASSEMBLIES: any(row.component in parts for row in draft.rows("components")),
        "work in progress": draft.rows("wip"),
        "lead times": any(row.lead_time for row in draft.rows("parts")),
        "lateness (loading.late_cost)": plant.settings.loading.late_cost is not None,
    }
    return (name for name, present in features.items() if present)


def check_standing_apart(draft: Draft, plant: Plant) -> None:
    """A shared machine, a supplier or an oven without a cell stands in a place of its own name."""
    apart = {name for name in plant.machines if plant.stands_apart(name)}
    rows = draft.rows("machines")
    for cell, indices in grouped(rows, attrgetter("cell")).items():
        if cell in apart and (others := [index for index in indices if rows[index].machine not in apart]):
            problem = f"machine {quoted(cell)} belongs to no cell and stands under its own name"
            draft.report("machines", others, "cell", problem, "Give this cell another name.")
    if plant.design_method != "dynamic":
        return
    for name in (name for name in plant.locations if name in apart):
        problem = (
            f"the dynamic design may put a cell at any of its places, and {quoted(name)} belongs to no cell"
        )
        draft.faults.append(Fault(problem, "Leave that machine out of the table.", "distances"))
    attended = {row.machine for row in draft.rows("routings") if row.attended}
    for index, row in enumerate(rows if plant.operators_method == "planned" else ()):
        needs = row.machine in attended if row.min_workers is None else row.min_workers
        if row.machine in apart and needs and not row.period:
            problem = f"the dynamic design staffs only its cells, and {quoted(row.machine)} needs an operator"
            remedy = "Put it in a cell, or set operators.method to given."
            draft.report("machines", [index], None, problem, remedy)
