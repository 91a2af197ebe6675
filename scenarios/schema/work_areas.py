"""Where a planned operator works: in one cell, or on the open floor between the cells."""

from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.tables import Worker

OPEN_FLOOR = ""


def work_area(plant: Plant, machine: str | None, cell: str | None) -> str:
    """Departments, and machines that stand apart, have no walls between them."""
    by_itself = plant.design_method in ("functional", "flow") and cell == machine
    apart = machine is not None and plant.stands_apart(machine)
    return OPEN_FLOOR if cell is None or by_itself or apart else cell


def may_serve(plant: Plant, worker: Worker, machine: str) -> bool:
    """In departments, a worker with a cell keeps to its machines, and to those that serve all cells."""
    if plant.design_method != "functional" or worker.cell is None or plant.stands_apart(machine):
        return True
    return worker.cell in (machine, plant.machines[machine].cell)
