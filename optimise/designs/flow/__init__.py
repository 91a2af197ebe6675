"""The flow design: cells from volumes, sequences and copies."""

from collections import defaultdict
from collections.abc import Iterator
from random import Random

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.design import Design
from cellwright.optimise.designs.flow.instance import Instance
from cellwright.optimise.designs.flow.layout import Layout
from cellwright.optimise.designs.flow.problem import Flow
from cellwright.optimise.designs.flow.ties import tidied
from cellwright.optimise.search.anneal_and_prove import optimise
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.threads import one_blas_thread
from cellwright.scenarios.errors import NoPlanError, SolverError
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.volumes import changeover_times, step_work, volumes

__all__ = ["alternatives", "design", "model", "workloads"]

SHARE_OF_TIME = 0.9
"""For the search and the proof; the rest is for breaking ties and writing the cells out."""


def design(plant: Plant) -> Design:
    budget = Budget(plant.settings)
    shop = Instance(plant)
    layout, bound = _solved(shop, budget)
    return layout.design(plant, shop.streams, budget, bound)


def model(plant: Plant) -> Model:
    from cellwright.optimise.designs.flow import formulation

    return formulation.build(Instance(plant))


def alternatives(plant: Plant, tried: Design) -> Iterator[Design]:
    """For cells that cannot be loaded or staffed: designs that keep more and more machines whole.

    First come those whose stations cannot take a peak. No bound is stated, as they answer another question.
    """
    shop = Instance(plant)
    while split := _split(shop, tried):
        budget = Budget(plant.settings, plant.settings.time_limit / 4)
        shop = shop.keeping_together(shop.together | ((split & _peaked(shop, tried)) or split))
        try:
            tried = _solved(shop, budget)[0].design(plant, shop.streams, budget)
        except SolverError:
            raise
        except NoPlanError:
            return
        yield tried


def _solved(shop: Instance, budget: Budget) -> tuple[Layout, float]:
    problem = Flow(shop)
    try:
        with one_blas_thread():
            arrangement, bound = optimise(problem, budget.portion(SHARE_OF_TIME))
    except NoPlanError as error:
        if error.proven or isinstance(error, SolverError):
            raise
        raise NoPlanError(f"{error.message} Perhaps {problem.likely_cause()}", proven=False) from None
    arrangement = tidied(shop, arrangement, Random(budget.settings.search_seed), budget.left / 2)
    return Layout.of(shop, arrangement), bound


def _split(shop: Instance, design: Design) -> set[int]:
    """The machines that stand in several cells, and would fit in one."""
    stations = [shop.machines.index(row.machine) for row in design.stations if row.period == 1]
    return {m for m in stations if stations.count(m) > 1 and shop.owned[m] <= max(shop.most)} - shop.together


def workloads(plant: Plant, design: Design, changeovers: bool = False) -> dict[tuple[int, str, str], float]:
    """(period, machine, cell) -> the work of the design's volumes."""
    work = defaultdict[tuple[int, str, str], float](float)
    rows = {(row.period, row.part, row.route, row.step): row for row in design.steps}
    found = volumes(plant)
    changeover = changeover_times(plant, found if changeovers else [])
    for volume in found:
        for at, step in enumerate(volume.route.steps):
            row = rows[volume.period, volume.route.part, volume.route.name, at + 1]
            time = step_work(plant, volume, at, step.on(row.machine) or step)
            work[row.period, row.machine, row.cell] += time + volume.lots * changeover(row.machine, row.part)
    return work


def _peaked(shop: Instance, design: Design) -> set[int]:
    """The machines with a station that has more work than time in some period."""
    plant, work = shop.plant, workloads(shop.plant, design, changeovers=True)
    return {
        shop.machines.index(row.machine)
        for row in design.stations
        if (each := plant.capacity(row.machine, row.period)) is not None
        and work[row.period, row.machine, row.cell] > each * row.count
    }
