"""What-ifs that cost nothing, for lateness that comes of the plan's own releases or sequence."""

from typing import NamedTuple

from cellwright.analysis.remedies.what_if import Case
from cellwright.scenarios.changes import changed
from cellwright.scenarios.results.performance import Estimate, Simulation
from cellwright.scenarios.results.plan import Job, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.wording import points
from cellwright.simulate.blueprint import Blueprint

# Of a station's busy time. Less is not worth a what-if.
MUCH_SETUP = 0.1


class FreeChange(NamedTuple):
    at_once: bool
    """Each job whose release the plan chose enters at the start."""
    by_family: bool

    def apply(self, scenario: Scenario, plan: Plan) -> Case:
        if self.at_once:
            plant = Plant(scenario)
            stated = {(line.line, line.part) for line in plant.orders if line.release is not None}

            def earliest(job: Job) -> Job:
                kept = (job.line, job.part) in stated or plant.parts[job.part].lead_time is not None
                return job if kept else job.model_copy(update={"release": 0.0})

            plan = plan.model_copy(update={"jobs": tuple(map(earliest, plan.jobs))})
        return changed(scenario, {"simulation.dispatch": "same_family"}) if self.by_family else scenario, plan

    def advice(self, gain: Estimate) -> str:
        gains = f"gains {points(gain.mean)}"
        if not self.by_family:
            return f"The plan starts some orders too late: releasing all at once {gains}. Try harden."
        early = ", with orders released early enough for that," if self.at_once else ""
        return f"Running each family together{early} {gains}: try simulation.dispatch=same_family."


def free_changes(blueprint: Blueprint, simulation: Simulation) -> list[FreeChange]:
    """Those that the runs give a reason to try. Each includes the one before it."""
    loading = blueprint.plan.loading
    timed = blueprint.plant.dated and loading is not None and loading.method in ("orders", "none")
    unforeseen = any(
        row.release and row.planned_finish and row.planned_finish <= row.due and row.on_time.mean < 0.5
        for row in simulation.orders
    )
    by_family = blueprint.settings.dispatch != "same_family" and any(
        row.states["setup"] > MUCH_SETUP * row.busy_time for row in simulation.machines
    )
    earlier = [FreeChange(True, False)] if timed and (unforeseen or by_family) else []
    return [*earlier, FreeChange(timed, True)] if by_family else earlier
