"""What to do next with this result, and the command that does it."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from cellwright.analysis.statistics.verdict import WORDS
from cellwright.report import words
from cellwright.report.levers import lever_for
from cellwright.report.subject import Subject
from cellwright.scenarios.results.findings import Comparison, Stress, Sweep
from cellwright.scenarios.results.hardening import Hardening
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.incidence import Incidence

MOST_STEPS = 3
NEEDS = {"cost": "Allow more cost", "capacity": "Add working time", "repair_time": "Repair faster"}


class Step(NamedTuple):
    title: str
    reason: str
    command: str = ""


def next_steps(subject: Subject) -> list[Step]:
    return list(islice(_steps(subject), MOST_STEPS))


def _steps(subject: Subject) -> Iterator[Step]:
    document = subject.document
    plan, simulation = document.plan, document.simulation
    if document.harden:
        yield from _after_hardening(subject, document.harden)
    elif document.sweep:
        yield from _after_sweep(subject, document.sweep)
    elif document.compare:
        yield from _after_comparison(subject, document.compare, simulation)
    elif plan:
        if document.stress:
            yield from _after_stress(subject, document.stress)
        if simulation:
            yield from _after_floor(subject, plan, simulation)
        elif plan.loading:
            reason = "The planning model knows nothing of queues and breakdowns."
            yield Step("Try it on the floor", reason, subject.command("simulate", *subject.saved_plan))
        else:
            yield from _after_cells(subject, plan)
        yield from _longer_search(subject, plan)


def _longer_search(subject: Subject, plan: Plan) -> Iterator[Step]:
    stages = words.stages(plan).values()
    if any(stage.status != "optimal" for stage in stages):
        longer = f"time_limit={5 * subject.settings.time_limit:g}"
        verb = "run" if subject.document.simulation else "plan" if plan.loading else "cells"
        reason = f"The plan is {words.proof(stages)}. A longer search may do better."
        yield Step("Search for longer", reason, subject.command(verb, "--set", longer))


def _after_comparison(
    subject: Subject, comparison: Comparison, simulation: Simulation | None
) -> Iterator[Step]:
    reason = "No other plan has really more units on time, and none as good costs less. It is in plan.json."
    yield Step(f"Take “{comparison.choice}”", reason, subject.command("check", *subject.saved_plan))
    if simulation and _is_short(simulation):
        yield _harden(subject, simulation)
    yield _limits(subject)


def _after_floor(subject: Subject, plan: Plan, simulation: Simulation) -> Iterator[Step]:
    if simulation.metrics["unfinished"].mean:
        reason = "Some work is never finished, for the reason given above. No tuning will mend that."
        yield Step("Supply what is missing", reason, subject.command("check"))
        yield from _what_if(subject, plan, simulation)
        return
    if simulation.verdict == "undecided":
        more = f"simulation.replications={4 * max(simulation.replications, 8)}"
        reason = f"The target lies within the interval of {words.counted(simulation.replications, 'run')}."
        command = subject.command("simulate", *subject.saved_plan, "--set", more)
        yield Step("Run more replications", reason, command)
    if _is_short(simulation):
        yield _harden(subject, simulation)
        yield from _what_if(subject, plan, simulation)
    elif subject.plant and not any(map(subject.plant.failures, subject.plant.machines)):
        yield _add_failures(subject, simulation)
    if not subject.document.stress:
        yield _limits(subject)
    if simulation.verdict == "holds":
        reason = (
            "When demand or routings change, plan again. With --gate the command fails unless the plan holds."
        )
        yield Step("Keep it holding", reason, subject.command("run", "--gate"))


def _is_short(simulation: Simulation) -> bool:
    return simulation.metrics["on_time"].mean < simulation.settings.target_on_time


def _harden(subject: Subject, simulation: Simulation) -> Step:
    demand, metrics = sum(row.demand for row in simulation.deliveries), simulation.metrics
    allowed = demand * (1 - simulation.settings.target_on_time)
    reason = (
        f"The target allows {words.amount(allowed, 3)} late units, and this plan has "
        f"{words.amount(metrics['late_units'].mean, 3)}. Look for the cheapest that meets it, at up to "
        f"{words.target(subject.settings.harden.max_extra_cost)} more cost."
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
            share = words.whole_percent(cause.share)
            reason = f"{share} of the late units' time goes to {WORDS[cause.cause]}{where}."
            yield Step(lever.title, reason, subject.command("sweep", "--vary", lever.vary, "--simulate"))
            return


def _after_stress(subject: Subject, stress: Stress) -> Iterator[Step]:
    if worst := next((harm for harm in stress.ranking if harm.real), None):
        cover = {"machine": "spare parts and maintenance", "tool": "a spare copy"}.get(
            worst.kind, "a stand-in"
        )
        reason = (
            f"Losing it for {words.amount(worst.duration or 0)} {subject.unit} a period leaves "
            f"{words.share(worst.on_time.mean)} on time, so it has first call on {cover}. "
            "Try the outage that you fear most."
        )
        length = subject.plant.period_length if subject.plant else 2 * (worst.duration or 1)
        command = subject.command("stress", *subject.saved_plan, "--outage", f"{worst.name}:0:{length / 2:g}")
        yield Step(f"Protect {worst.kind} {worst.name}", reason, command)


def _after_hardening(subject: Subject, study: Hardening) -> Iterator[Step]:
    runs = (
        f"simulation.replications={study.verdict_replications * (4 if study.outcome == 'undecided' else 1)}"
    )
    confirm = subject.command("simulate", *subject.saved_plan, "--set", runs)
    if study.outcome == "undecided":
        yield Step("Run more replications", "The target lies within the best plan's interval.", confirm)
    elif study.changes:
        reason = (
            f"{study.changes[0].sentence} plan.json holds every change, and the floor rules to go with them."
        )
        yield Step("Adopt the recommended plan", reason, confirm)
    for need in (need for need in study.needs if need.kind != "target"):
        command = ""
        if need.kind == "cost" and study.nominal.cost > 0:
            allowed = math.ceil(100 * need.value / study.nominal.cost) / 100
            command = subject.command("harden", "--set", f"harden.max_extra_cost={allowed:g}")
        yield Step(NEEDS[need.kind], need.sentence, command)
    yield _limits(subject)


def _limits(subject: Subject) -> Step:
    reason = "See at what demand and failure rate it meets the target, and which loss hurts most."
    return Step("Find its limits", reason, subject.command("stress", *subject.saved_plan))


def _after_sweep(subject: Subject, sweep: Sweep) -> Iterator[Step]:
    planned = [point for point in sweep.points if point.cost is not None]
    simulated = any(point.on_time for point in planned)
    if not planned:
        yield Step("Widen the range", "No value gave a plan. The notes below say what each lacked.")
        return
    values = ",".join(str(point.value) for point in planned)
    if not simulated:
        study = ("--vary", f"{sweep.key}={values}") if sweep.key else ("--pareto", ",".join(sweep.pareto))
        reason = "Cost alone does not say which of these plans delivers."
        yield Step("Try them on the floor", reason, subject.command("sweep", *study, "--simulate"))
    held = [point for point in planned if point.verdict == "holds"]
    if sweep.key and (held or simulated):
        best = min(
            held or planned, key=lambda p: (p.cost if held else 0, -(p.on_time.mean if p.on_time else 0))
        )
        reason = "It is the cheapest value that holds." if held else "None holds, but this comes nearest."
        command = subject.command("run" if held else "harden", "--set", f"{sweep.key}={best.value}")
        yield Step(f"{'Look closer at' if held else 'Harden the plan at'} {best.value}", reason, command)
    elif plan := subject.document.plan:
        reason = "The full report shows where its time goes, and what is late."
        command = subject.command("simulate", *subject.saved_plan) if plan.loading else subject.command("run")
        yield Step(f"Look closer at the {'present plan' if sweep.key else 'cheapest point'}", reason, command)


def _after_cells(subject: Subject, plan: Plan) -> Iterator[Step]:
    cells = len({row.cell for row in plan.stations})
    if cells > 2 and plan.design.terms.get("exceptions"):
        crossing = words.counted(plan.design.terms["exceptions"], "exception")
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
