"""For each kind of remedy, the value to vary in order to see it planned and run in full."""

from cellwright.scenarios.results.performance import Remedy
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant


def lever_for(plant: Plant, plan: Plan, remedy: Remedy) -> str | None:
    """As `--vary` takes it: today's value, then the new one. None where no one value makes the change."""
    settings, size = plant.settings.simulation, remedy.size or 1
    if remedy.kind == "no_setups":
        return (
            None
            if settings.dispatch == "same_family"
            else f"simulation.dispatch={settings.dispatch},same_family"
        )
    if worker := plant.workers.get(remedy.worker or ""):
        more = f"workers.{worker.worker}.count={worker.count},{worker.count + size:g}"
        return more if remedy.kind == "worker" and plant.operators_method == "given" else None
    machine = plant.machines.get(remedy.machine or "")
    if machine is None:
        return f"simulation.failures={settings.failures},none" if remedy.kind == "no_failures" else None
    key = f"machines.{machine.machine}"
    if remedy.kind == "copy" and plan.design.method != "tandem":
        return f"{key}.count={machine.count},{machine.count + size:g}"
    if remedy.kind == "no_failures" and (failures := plant.failures(machine.machine)):
        return f"{key}.mttr={failures[1]:g},{failures[1] / 2:g},0"
    if remedy.kind == "hours" and machine.capacity and not plant.working_time(machine.machine).shifts:
        return f"{key}.capacity={machine.capacity:g},{machine.capacity + size:g}"
    return None
