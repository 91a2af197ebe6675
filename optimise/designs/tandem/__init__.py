"""The tandem design: machine copies in a row of cells, through which parts flow one way."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.design import (
    Design,
    nothing_for_cells,
    purchase,
    routes_in_use,
    standing_apart,
)
from cellwright.optimise.designs.tandem import formulation
from cellwright.optimise.designs.tandem.line import Line, Paths
from cellwright.optimise.designs.tandem.problem import Tandem
from cellwright.optimise.search.anneal_and_prove import optimise
from cellwright.optimise.solver import Model
from cellwright.scenarios.errors import Fault, InputError, NoPlanError
from cellwright.scenarios.results.plan import Purchase, Station, StepCell
from cellwright.scenarios.schema.plant import Plant

__all__ = ["design", "model", "topped_up"]

MOST_COPIES = 1_000


def design(plant: Plant, headroom: Mapping[str, float] | None = None, seconds: float | None = None) -> Design:
    """The cheapest design. `headroom` is the share of a machine's capacity to leave unused, below 1.

    A design with headroom states its true cost and no bound, as it answers another question.
    """
    budget = Budget(plant.settings, seconds)
    line = Line(plant, headroom)
    _refuse_an_empty_line(line)
    _refuse_absurd_copies(line)
    paths, bound = optimise(Tandem(line), budget)
    copies, terms = line.copies(paths), line.terms(paths)
    stations = tuple(
        Station(period=period, machine=machine, cell=cell, count=row[c])
        for period in plant.periods
        for c, cell in enumerate(plant.sites)
        for machine, row in zip(line.machines, copies, strict=True)
        if row[c]
    )
    steps = tuple(_steps(line, paths, copies))
    stage = budget.stage("tandem", sum(terms.values()), None if headroom else bound, terms)
    purchases = _purchases(plant, stations)
    return Design(stage, stations + standing_apart(plant), steps=steps, purchases=purchases)


def model(plant: Plant) -> Model:
    return formulation.build(Line(plant))


def topped_up(plant: Plant, given: Design, extra: Mapping[tuple[str, str], int]) -> Design:
    """The design with more copies at its stations, by (machine, cell). No step changes its cell."""
    stations = tuple(
        row.model_copy(update={"count": row.count + extra.get((row.machine, row.cell), 0)})
        for row in given.stations
    )
    bought = [row for row in stations if row.period == 1]
    if unknown := extra.keys() - {(row.machine, row.cell) for row in bought}:
        raise InputError(
            *(Fault(f"{machine} has no station in cell {cell}") for machine, cell in sorted(unknown))
        )
    sizes: Counter[str] = Counter()
    for row in bought:
        sizes[row.cell] += row.count
    for cell, size in sizes.items():
        if (most := plant.cell_size(cell)[1]) is not None and size > most:
            raise NoPlanError(
                f"Cell {cell} would hold {size} machines, and max_machines is {most}.", proven=True
            )
    purchases = _purchases(plant, stations)
    terms = given.stage.terms | {"machines": sum(row.price for row in purchases)}
    stage = Budget(plant.settings).stage("tandem", sum(terms.values()), given.stage.bound, terms)
    stage = stage.model_copy(update={"seconds": given.stage.seconds})
    others = tuple(row for row in given.purchases if not row.in_design)
    return replace(given, stage=stage, stations=stations, purchases=purchases + others)


def _purchases(plant: Plant, stations: tuple[Station, ...]) -> tuple[Purchase, ...]:
    """A tandem line is bought whole."""
    inside = (row for row in stations if row.period == 1 and not plant.stands_apart(row.machine))
    return tuple(
        purchase(plant, r.machine, r.cell, r.count) for r in inside if plant.machines[r.machine].cost
    )


def _refuse_an_empty_line(line: Line) -> None:
    if not line.machines:
        raise nothing_for_cells("tandem")
    if not line.jobs and not any(line.fewest):
        problem = "there is nothing to make beyond the initial stock, so a tandem design has no machines"
        raise InputError(Fault(problem, "Add demand, or set design.min_machines.", "demand"))


def _refuse_absurd_copies(line: Line) -> None:
    for machine, needed in zip(line.machines, line.needed, strict=True):
        if needed > MOST_COPIES:
            problem = f"the work on {machine} needs {needed} copies, and the limit is {MOST_COPIES}"
            raise InputError(Fault(problem, "Check that capacity and times share one unit.", "machines"))
    if (fewest := max(line.fewest)) > MOST_COPIES:
        problem = f"min_machines asks for {fewest} copies in one cell, and the limit is {MOST_COPIES}"
        raise InputError(Fault(problem, "Lower it in the design settings or the cells table."))


def _steps(line: Line, paths: Paths, copies: list[list[int]]) -> Iterator[StepCell]:
    """First routes go as optimised; any other takes the shortest way through the copies bought, if any."""
    plant = line.plant
    stands = {m: {c: 0.0 for c in line.cells if row[c]} for m, row in zip(line.machines, copies, strict=True)}
    chosen = {(job.part, job.route, job.steps): path for job, path in zip(line.jobs, paths, strict=True)}
    for period, route in routes_in_use(plant):
        inside = tuple(step for step in route.steps if step.machine in stands)
        path = chosen.get((route.part, route.name, inside))
        path = path or (line.cheapest_path([stands[step.machine] for step in inside]) if inside else ())
        cells = iter(path or ())
        for number, step in enumerate(route.steps if path is not None else (), start=1):
            yield StepCell(
                period=period,
                part=route.part,
                route=route.name,
                step=number,
                machine=step.machine,
                cell=plant.sites[next(cells)] if step.machine in stands else step.machine,
            )
