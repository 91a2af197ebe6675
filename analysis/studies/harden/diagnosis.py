"""Where a candidate is late: on which orders, at which stations, and for want of what."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from cellwright.analysis import remedies
from cellwright.analysis.statistics.summary import Summary
from cellwright.analysis.studies.harden.candidate import Candidate
from cellwright.analysis.studies.harden.evaluator import Evaluator, experiment_of
from cellwright.analysis.studies.harden.work_budget import WorkBudget
from cellwright.optimise.revision.risk import Lateness
from cellwright.optimise.revision.timing import Due, due_of
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant

FEWEST_READ, SHARE_READ = 8, 1 / 3


@dataclass(frozen=True)
class Diagnosis:
    """Each list and mapping has the likeliest cause first."""

    plant: Plant
    """With what the plan adds to it."""
    plan: Plan
    lateness: Lateness
    dues: dict[Due, float]
    """Late units."""
    stations: list[tuple[str, str]]
    """(machine, cell), with the cell blank unless the design splits machines."""
    workers: list[str]
    """The busiest first."""
    tools: list[str]
    causes: frozenset[str]


def diagnose(evaluator: Evaluator, candidate: Candidate, work_budget: WorkBudget) -> Diagnosis | None:
    """None if nothing is late, or there is no time to look."""
    most = max(FEWEST_READ, int(SHARE_READ * len(evaluator.runs[candidate])))
    if not (runs := evaluator.late_runs(candidate, most, work_budget)):
        return None
    experiment, plan = experiment_of(evaluator.scenario, candidate.plan), candidate.plan
    plant, simulation = experiment.blueprint.plant, experiment.summarise(runs)
    weight = (1 - float(evaluator.shares(candidate).mean())) / sum(1 - run.on_time for run in runs)
    homes = {row.machine: row.cell for row in plan.stations if plan.splits_machines}
    stations = [
        (what_if.machine, what_if.cell or homes.get(what_if.machine, ""))
        for what_if in remedies.candidates(experiment.blueprint, simulation)
        if what_if.kind == "copy" and what_if.machine
    ]
    stuck = [row for run in runs for row in run.stuck]
    places = (experiment.blueprint.stations[row.station] for row in stuck if row.station >= 0)
    stopped = [(place.machine, place.label * plan.splits_machines) for place in places]
    return Diagnosis(
        plant=plant,
        plan=plan,
        lateness=_lateness(plan, runs, weight),
        dues=_late_dues(plant, runs, weight),
        stations=list(dict.fromkeys([*stopped, *stations])),
        workers=[row.worker for row in sorted(simulation.workers, key=lambda row: -row.utilisation.mean)],
        tools=_scarce_tools(plant, runs),
        causes=frozenset({row.cause for run in runs for row in run.delays} | {row.cause for row in stuck}),
    )


def _lateness(plan: Plan, runs: Sequence[Summary], weight: float) -> Lateness:
    """Late units are shared out by where they lost their time."""
    # The floor names a machine that moves by all its cells.
    cells = {(row.period, row.machine): row.cell for row in plan.stations if not plan.splits_machines}
    stations: dict[tuple[int, str, str], float] = defaultdict(float)
    parts: dict[tuple[int, str], list[float]] = defaultdict(list)
    for run in runs:
        whole = sum(delay.time for delay in run.delays if delay.machine)
        for _, machine, cell, period, time in run.delays:
            if machine and cell:
                station = (period, machine, cells.get((period, machine), cell))
                stations[station] += weight * run.late_units * time / whole
        for part, period, units in run.late:
            parts[period, part].append(units)
    means = {key: (weight * sum(late), sum(late) / len(late)) for key, late in parts.items()}
    return Lateness(dict(stations), means)


def _late_dues(plant: Plant, runs: Sequence[Summary], weight: float) -> dict[Due, float]:
    late: dict[Due, float] = defaultdict(float)
    for run in runs:
        if plant.has_orders:
            for line, finish in zip(plant.orders, run.lines["finish"].tolist(), strict=True):
                late[due_of(line.part, line.due)] += weight * line.quantity * (finish > line.due * (1 + 1e-9))
        for part, period, units in () if plant.has_orders else run.late:
            late[due_of(part, period * plant.period_length)] += weight * units
    return {due: late[due] for due in sorted(late, key=lambda due: -late[due]) if late[due]}


def _scarce_tools(plant: Plant, runs: Sequence[Summary]) -> list[str]:
    """Those that work was stuck for; then by the copies called for, over those that the plant has."""
    lacking = {word.strip(",") for run in runs for row in run.stuck for word in row.tools.split()}
    pressure = {
        tool: sum(run.tools_used.get(tool, 0) + run.tools_fetched.get(tool, 0) for run in runs)
        / max(owned, 0.5)
        for tool in plant.tools
        if (owned := plant.copies(tool, 1)) is not None
    }
    scarce = (tool for tool in pressure if pressure[tool] or tool in lacking)
    return sorted(scarce, key=lambda tool: (tool not in lacking, -pressure[tool]))
