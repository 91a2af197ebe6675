"""For each cause of lateness, a change to the plant that is worth trying."""

import math
from typing import NamedTuple

from cellwright.scenarios.results.performance import Cause
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant


class Lever(NamedTuple):
    title: str
    vary: str
    """As `--vary` takes it: today's value, then the new one."""


def lever_for(plant: Plant, plan: Plan, cause: Cause) -> Lever | None:
    settings = plant.settings.simulation
    if cause.cause == "waiting_vehicle" and settings.vehicles:
        return Lever(
            "Try another vehicle", f"simulation.vehicles={settings.vehicles},{settings.vehicles + 1}"
        )
    if cause.cause == "release" and settings.wip_limit:
        limits = f"{settings.wip_limit},{math.ceil(1.5 * settings.wip_limit)}"
        return Lever("Let more lots onto the floor", f"simulation.wip_limit={limits}")
    return _machine_lever(plant, plan, cause.cause, cause.machine) if cause.machine else None


def _machine_lever(plant: Plant, plan: Plan, cause: str, name: str) -> Lever | None:
    machine, key = plant.machines[name], f"machines.{name}"
    if cause == "down" and (failures := plant.failures(name)):
        return Lever(f"Try quicker repairs on {name}", f"{key}.mttr={failures[1]:g},{failures[1] / 2:g}")
    if cause == "setup":
        return Lever("Try running like parts together", "simulation.dispatch=due_date,same_part")
    if cause == "blocked" and any(row.buffer for row in plant.scenario.machines):
        return Lever("Try larger buffers", "machines.buffer=*1,*2")
    if cause == "waiting_tool" and any(row.copies for row in plant.scenario.tools):
        return Lever("Try more copies of the tools", "tools.copies=*1,*2")
    if cause == "waiting_worker" and plant.workers and plant.operators_method == "given":
        return Lever("Try more workers", "workers.count=*1,*2")
    if cause == "closed" and machine.capacity and machine.capacity < plant.period_length:
        return Lever(
            f"Try longer hours on {name}", f"{key}.capacity={machine.capacity:g},{plant.period_length:g}"
        )
    if cause in ("queue", "processing") and plan.design.method != "tandem":
        return Lever(f"Try another copy of {name}", f"{key}.count={machine.count},{machine.count + 1}")
    return None
