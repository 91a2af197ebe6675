"""The stress study as a whole: how large it is, what it runs, and what it says."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from cellwright.analysis.experiment import Experiment, simulate_plan
from cellwright.analysis.pool import Pool
from cellwright.analysis.statistics.stopping import run_work
from cellwright.analysis.studies.stress import losses
from cellwright.analysis.studies.stress.curves import level_words, trace_curves
from cellwright.analysis.studies.stress.trials import Evaluator
from cellwright.scenarios import wording
from cellwright.scenarios.changes import changed
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.findings import Harm, Limit, Stress
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.simulate.blueprint import Blueprint

# The size is set by counting operations, never by the clock, so that one seed gives one result anywhere.
AFFORDABLE_OPERATIONS = 40_000_000
CURVE_CASES = 40
FEWEST_REPLICATIONS = 3
FEWEST_RANKED = 20
# Of a period. The longer ones are for a plant with so much slack that the shorter do no harm.
OUTAGE_SHARES = (0.25, 0.5, 0.75)


class Size(NamedTuple):
    replications: int
    ranked: int
    ample: bool
    """There are runs to spare for whole curves and for a second ranking."""


def stress(scenario: Scenario, plan: Plan, pool: Pool) -> Document:
    """The nominal case leaves out the scenario's named outages, which are measured against it."""
    nominal = scenario.model_copy(update={"outages": ()})
    # The on-time share does not depend on the warm-up, so the trials need no pilot runs to find one.
    experiment = Experiment(changed(nominal, {"simulation.warm_up": 0}), plan)
    blueprint = experiment.blueprint
    durations = _outage_durations(blueprint)
    simulation = simulate_plan(nominal, plan, pool)
    resources = losses.busiest_first(blueprint, simulation)
    for_precision = simulation.replications if blueprint.settings.precision else 0
    asked = max(for_precision, blueprint.settings.planned_replications, FEWEST_REPLICATIONS)
    size = _size(blueprint, asked, len(resources))
    evaluator = Evaluator(experiment, size.replications, pool)
    curves, limits = trace_curves(evaluator, whole=size.ample)
    ranking = losses.ranking(evaluator, resources[: size.ranked], durations if size.ample else durations[:1])
    outages = losses.named(evaluator, scenario.outages)
    on_limits = _on_limits(limits, simulation, size.replications)
    findings = [
        _opening(simulation),
        on_limits,
        _on_ranking(ranking, blueprint.plant),
        _on_outages(outages),
    ]
    section = Stress(
        sentence=" ".join(filter(None, findings)),
        target_on_time=blueprint.settings.target_on_time,
        replications=size.replications,
        curves=tuple(curves),
        limits=tuple(limits),
        ranking=tuple(ranking),
        outages=tuple(outages),
        notes=tuple(_notes(scenario, blueprint, size, len(resources))),
    )
    return Document(plan=plan, simulation=simulation, stress=section)


def _outage_durations(blueprint: Blueprint) -> list[float]:
    length, duration = blueprint.period_length, blueprint.plant.settings.stress.outage_duration
    if duration is None:
        return [share * length for share in OUTAGE_SHARES]
    if duration > length:
        problem = f"an outage of {duration:g} in every period is longer than the period of {length:g}"
        remedy = "Shorten it, or name the long outage in the outages table."
        raise InputError(Fault(problem, remedy, "settings", column="stress.outage_duration"))
    return [duration]


def _size(blueprint: Blueprint, asked: int, resources: int) -> Size:
    """On a large plant, replications give way first, then the quieter resources and the curves' ends."""
    settings = blueprint.plant.settings.stress
    runs = AFFORDABLE_OPERATIONS // run_work(blueprint)
    wanted = resources if settings.max_ranked is None else min(settings.max_ranked, resources)
    replications = min(asked, max(FEWEST_REPLICATIONS, runs // (CURVE_CASES + wanted)))
    cases = runs // replications
    if settings.max_ranked is None:
        wanted = min(resources, max(FEWEST_RANKED, cases - CURVE_CASES))
    return Size(settings.replications or replications, wanted, cases >= CURVE_CASES)


def _opening(simulation: Simulation) -> str:
    if simulation.metrics["unfinished"].mean or any(part.named for part in simulation.parts):
        # The verdict names what stops the work, or a part that is late, which no curve would show.
        return simulation.sentence
    state = {"holds": "holds", "fails": "already fails", "undecided": "may or may not hold"}
    runs = wording.counted(simulation.replications, "run")
    doubt = f": {runs} cannot tell" if simulation.verdict == "undecided" else ""
    on_time, target = wording.share(simulation.metrics["on_time"].mean), simulation.settings.target_on_time
    shares = f"with {on_time} on time against a target of {100 * target:g}%"
    return f"The plan {state[simulation.verdict]}, {shares}{doubt}."


def _on_limits(limits: Sequence[Limit], simulation: Simulation, replications: int) -> str:
    short = any(limit.outcome == "already_short" for limit in limits)
    if short != (simulation.metrics["on_time"].mean < simulation.settings.target_on_time):
        return (
            f"The curves, from {wording.counted(replications, 'replication')}, start on the other side of "
            "the target, so their limits cannot be trusted; raise stress.replications."
        )
    crossings = [
        f"at {level_words(row.factor, row.breaks_at, 'about ')}"
        for row in limits
        if row.breaks_at is not None
    ]
    either = wording.listed(crossings, "or")
    if short:
        return f"It would reach the target {either}." if either else "No one factor would mend that."
    return f"It loses the target {either}." if either else "No level that was tried breaks it."


def _on_ranking(ranking: Sequence[Harm], plant: Plant) -> str:
    """The worst is the first of the ranking, as its chart has it, however sure that is."""
    if not ranking:
        return ""
    worst, *others = ranking
    times = wording.Times.of(plant)
    span = f"for {times.duration(worst.duration or 0)} in every {times.period_noun}"
    if worst.lost.mean <= 0:
        return f"Losing any one resource {span} makes no more units late."
    subject = f"Losing {wording.resource(worst.kind, worst.name, plant)} {span}"
    harm = wording.points(worst.lost.mean)
    if not worst.real:
        return f"{subject} seems to hurt most ({harm}), but that may be chance; raise stress.replications."
    next_worst = [
        wording.resource(other.kind, other.name, plant)
        for other in takewhile(lambda other: other.real, others[:2])
    ]
    return f"{subject} hurts most ({harm}){f', then {wording.listed(next_worst)}' if next_worst else ''}."


def _on_outages(outages: Sequence[Harm]) -> str:
    if not outages:
        return ""
    harm = outages[-1]
    subject, s = (
        ("The named outages together", "") if harm.kind == "all" else (f"The outage of {harm.name}", "s")
    )
    if harm.lost.mean <= 0:
        return f"{subject} make{s} no more units late."
    left = wording.share(harm.on_time.mean)
    return f"{subject} take{s} {wording.points(harm.lost.mean)}, which leaves {left} on time."


def _notes(scenario: Scenario, blueprint: Blueprint, size: Size, resources: int) -> Iterator[str]:
    if (
        not scenario.settings.stress.replications
        and size.replications < blueprint.settings.planned_replications
    ):
        yield f"The plant is large, so each case has {size.replications} runs; stress.replications sets more."
    if 0 < size.ranked < resources:
        yield f"Ranked are the {size.ranked} busiest of {resources} resources; stress.max_ranked sets more."
    if scenario.outages:
        yield "The curves and the ranking leave out the named outages."
    for outage in scenario.outages:
        if (time := blueprint.plant.time_of(outage.start)) >= blueprint.horizon:
            start = wording.Times.of(blueprint.plant).moment(time)
            yield f"An outage from {start} starts after the last period, so it makes nothing late."
    if blueprint.plant.dated and size.ranked:
        yield "A loss lasts so long on the wall clock, so it may fall on nights and weekends in part."
    if blueprint.stock.any():
        yield "As demand grows, the initial stock is taken to grow with it."
    if blueprint.plan.jobs:
        yield "More demand means larger jobs, released when they were; the plan is not made again."
    if not blueprint.plant.stated_period_length:
        yield "With no period_length and no capacity, the period is made long enough for all its work."
