"""What to do next with this result, and the command that does it."""

from collections.abc import Iterator

from cellwright import wording
from cellwright.analysis.statistics.verdict import WORDS
from cellwright.report.blocks import Step
from cellwright.report.levers import lever_for
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.wording.subject import Subject


def steps(subject: Subject) -> Iterator[Step]:
    plan, simulation = subject.document.plan, subject.document.simulation
    if plan is None:
        return
    if simulation:
        yield from _after_floor(subject, plan, simulation)
    elif plan.loading:
        reason = "The planning model knows nothing of queues and breakdowns."
        yield Step("Try it on the floor", reason, subject.command("simulate", *subject.saved_plan))
    else:
        yield from _after_cells(subject, plan)
    yield from _longer_search(subject, plan)


def _longer_search(subject: Subject, plan: Plan) -> Iterator[Step]:
    stages = wording.stages(plan).values()
    if any(stage.status != "optimal" for stage in stages):
        longer = f"time_limit={5 * subject.settings.time_limit:g}"
        verb = "run" if subject.document.simulation else "plan" if plan.loading else "cells"
        reason = f"The plan is {wording.proof(stages)}. A longer search may do better."
        yield Step("Search for longer", reason, subject.command(verb, "--set", longer))


def _after_floor(subject: Subject, plan: Plan, simulation: Simulation) -> Iterator[Step]:
    if simulation.metrics["unfinished"].mean:
        reason = "Some work is never finished, for the reason given above. No tuning will mend that."
        yield Step("Supply what is missing", reason, subject.command("check"))
        yield from _what_if(subject, plan, simulation)
        return
    if simulation.verdict == "undecided":
        more = f"simulation.replications={4 * max(simulation.replications, 8)}"
        reason = f"The target lies within the interval of {wording.counted(simulation.replications, 'run')}."
        command = subject.command("simulate", *subject.saved_plan, "--set", more)
        yield Step("Run more replications", reason, command)
    if is_short(simulation):
        yield seek_cure(subject, simulation)
        yield from _what_if(subject, plan, simulation)
    elif subject.plant and not any(map(subject.plant.failures, subject.plant.machines)):
        yield _add_failures(subject, simulation)
    if not subject.document.stress:
        yield find_limits(subject)
    if simulation.verdict == "holds":
        reason = (
            "When demand or routings change, plan again. With --gate the command fails unless the plan holds."
        )
        yield Step("Keep it holding", reason, subject.command("run", "--gate"))


def is_short(simulation: Simulation) -> bool:
    return simulation.metrics["on_time"].mean < simulation.settings.target_on_time


def seek_cure(subject: Subject, simulation: Simulation) -> Step:
    demand, metrics = sum(row.demand for row in simulation.deliveries), simulation.metrics
    allowed = demand * (1 - simulation.settings.target_on_time)
    reason = (
        f"The target allows {wording.amount(allowed, 3)} late units, and this plan has "
        f"{wording.amount(metrics['late_units'].mean, 3)}. Look for the cheapest that meets it, at up to "
        f"{wording.target(subject.settings.harden.max_extra_cost)} more cost."
    )
    return Step("Search for a plan that holds", reason, subject.command("harden"))


def _add_failures(subject: Subject, simulation: Simulation) -> Step:
    length = simulation.period_length
    guesses = {"failures": "busy", "mtbf": f"{length:g}", "mttr": f"{length / 20:.3g}"}
    options = [word for name, value in guesses.items() for word in ("--set", f"simulation.{name}={value}")]
    reason = (
        "No machine fails in this scenario, so the verdict is kind. Put your own figures in place of these."
    )
    return Step("Add failures", reason, subject.command("simulate", *subject.saved_plan, *options))


def _what_if(subject: Subject, plan: Plan, simulation: Simulation) -> Iterator[Step]:
    """The largest cause of lateness that something can be done about."""
    for cause in simulation.causes:
        if subject.plant and (lever := lever_for(subject.plant, plan, cause)):
            where = f" at {cause.machine}" if cause.machine else ""
            share = wording.whole_percent(cause.share)
            reason = f"{share} of the late units' time goes to {WORDS[cause.cause]}{where}."
            yield Step(lever.title, reason, subject.command("sweep", "--vary", lever.vary, "--simulate"))
            return


def find_limits(subject: Subject) -> Step:
    reason = "See at what demand and failure rate it meets the target, and which loss hurts most."
    return Step("Find its limits", reason, subject.command("stress", *subject.saved_plan))


def _after_cells(subject: Subject, plan: Plan) -> Iterator[Step]:
    cells = len({row.cell for row in plan.stations})
    if cells > 2 and plan.design.terms.get("exceptions"):
        crossing = wording.counted(plan.design.terms["exceptions"], "exception")
        reason = f"These cells leave {crossing}. Fewer and larger ones may leave fewer, for more voids."
        yield Step(
            "Try fewer cells", reason, subject.command("cells", "--set", f"design.max_cells={cells - 1}")
        )
    reason = "Cells say nothing yet of load or delivery."
    if isinstance(subject.source, Incidence):
        reason += (
            " That takes routings with times, and demand. If you began from a bare matrix, start a workbook."
        )
        yield Step("Plan the work, and try it on the floor", reason, "cellwright new plant.xlsx")
    else:
        yield Step("Plan the work, and try it on the floor", reason, subject.command("run"))
