"""What to do about a result, in the shop's terms, and the command that takes it further."""

import math
from collections.abc import Iterator

from cellwright import wording
from cellwright.report.blocks import Step
from cellwright.report.levers import lever_for
from cellwright.scenarios.results.performance import Remedy, Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.wording import floor, orders, remedies, schedule
from cellwright.wording.subject import Subject

MOST_REMEDIES = 2


def steps(subject: Subject) -> Iterator[Step]:
    plan, simulation = subject.document.plan, subject.document.simulation
    if plan is None:
        return
    if simulation:
        yield from _after_floor(subject, plan, simulation)
    elif plan.loading:
        reason = "Only a run with queues and breakdowns shows whether the plan delivers."
        yield Step("Try it on the floor", reason, subject.command("simulate", *subject.saved_plan))
    else:
        yield from _after_cells(subject, plan)
    yield from _longer_search(subject, plan)


def is_short(simulation: Simulation) -> bool:
    below = simulation.metrics["on_time"].mean < simulation.settings.target_on_time
    return below or simulation.verdict == "fails"


def seek_cure(subject: Subject, simulation: Simulation) -> Step:
    demand, limits = sum(row.demand for row in simulation.deliveries), subject.settings.harden
    allowed, late = demand * (1 - simulation.settings.target_on_time), simulation.metrics["late_units"].mean
    allowed = math.floor(allowed + 1e-9) if allowed >= 10 else allowed
    short = f"{wording.amount(late, 2)} units are late; the target allows {wording.amount(allowed, 2)}. "
    within = (
        f"at up to {wording.target(limits.max_extra_cost)} more cost"
        if limits.budget is None
        else f"within a budget of {wording.amount(limits.budget)}"
    )
    reason = (remedies.nothing_helps(simulation) + " " + short * (late > allowed)).lstrip()
    reason += f"Weigh earlier starts, overtime, machines and people together, {within}."
    return Step("Find the cheapest cure", reason, subject.command("harden"))


def find_limits(subject: Subject) -> Step:
    reason = "See how much more demand or downtime the plan can take, and which loss hurts most."
    return Step("Find its limits", reason, subject.command("stress", *subject.saved_plan))


def _after_floor(subject: Subject, plan: Plan, simulation: Simulation) -> Iterator[Step]:
    tried = [_remedy(subject, plan, remedy) for remedy in remedies.helpful(simulation)[:MOST_REMEDIES]]
    if simulation.metrics["unfinished"].mean:
        reason = "Some work is never finished, for the reason given above. No tuning will mend that."
        yield Step("Supply what is missing", reason, subject.command("check"))
        yield from tried
        return
    if simulation.verdict == "undecided":
        more = f"simulation.replications={floor.more_runs(simulation)}"
        reason = f"It is too near the target for {wording.counted(simulation.replications, 'run')} to tell."
        yield Step("Make more runs", reason, subject.command("simulate", *subject.saved_plan, "--set", more))
    yield from tried
    if is_short(simulation):
        yield seek_cure(subject, simulation)
    else:
        yield from _precautions(subject, simulation)
    if simulation.verdict == "holds":
        yield from _release(subject, plan)
    if not subject.document.stress:
        yield find_limits(subject)
    if simulation.verdict == "holds":
        reason = "Plan again when the orders change, or when the floor falls behind."
        yield Step("Keep it holding", reason, subject.command("run", "--gate"))


def _release(subject: Subject, plan: Plan) -> Iterator[Step]:
    for first in schedule.releases(subject, plan)[:1] if subject.times.clock else ():
        when, what = schedule.release_date(subject.times, first), first.job.order or first.job.part
        reason = (
            f"The verdict rests on the dates in the workbook's schedule. The first is {when}, for {what}."
        )
        yield Step("Release the work as planned", reason)


def _remedy(subject: Subject, plan: Plan, remedy: Remedy) -> Step:
    price = remedies.price(subject.plant, remedy)
    vary = subject.plant and lever_for(subject.plant, plan, remedy)
    reason = remedies.gain(remedy) + (f" It costs {price}." if price else "")
    return Step(
        wording.capital(remedy.action), reason, subject.command("compare", "--vary", vary) if vary else ""
    )


def _precautions(subject: Subject, simulation: Simulation) -> Iterator[Step]:
    if risky := orders.at_risk(simulation.orders):
        names = wording.listed(dict.fromkeys(order.order for order in risky))
        yield Step("Watch the orders at risk", f"Expedite {names}, or offer the customer the safe date.")
    if subject.plant and not any(map(subject.plant.failures, subject.plant.machines)):
        length = simulation.period_length
        guesses = {"failures": "busy", "mtbf": f"{length:g}", "mttr": f"{length / 20:.3g}"}
        options = [word for key, value in guesses.items() for word in ("--set", f"simulation.{key}={value}")]
        reason = "No machine ever breaks down here, so the verdict is optimistic. Enter your MTBF and MTTR."
        yield Step("Add failures", reason, subject.command("simulate", *subject.saved_plan, *options))


def _longer_search(subject: Subject, plan: Plan) -> Iterator[Step]:
    unproven = [stage for stage in wording.stages(plan).values() if stage.status != "optimal"]
    # A heuristic that ended long before the limit would gain nothing from a longer one.
    if any(stage.seconds >= subject.settings.time_limit / 10 for stage in unproven):
        longer = f"time_limit={5 * subject.settings.time_limit:g}"
        verb = "run" if subject.document.simulation else "plan" if plan.loading else "cells"
        reason = f"The plan is {wording.proof(unproven)}. A longer search may do better."
        yield Step("Search for longer", reason, subject.command(verb, "--set", longer))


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
