"""Cell formation as a plain integer programme, for export and as the benchmark's baseline."""

from cellwright.optimise.designs.families.problem import Problem
from cellwright.optimise.solver import Model
from cellwright.scenarios.errors import Fault, InputError

import pyomo.environ as pyo

MOST_ROWS = 2_000_000


def build(problem: Problem, price: float) -> Model:
    """Minimise price x voids + (1 - price) x exceptions."""
    machines, routes = problem.matrix.shape
    if (rows := machines * routes * problem.limits.most_cells) > MOST_ROWS:
        size = f"the families model would have {rows:,} rows, and the limit is {MOST_ROWS:,}"
        raise InputError(Fault(size, "It has machines x routes x cells rows: lower design.max_cells."))
    model = pyo.ConcreteModel("families")
    model.machines, model.routes = pyo.RangeSet(0, machines - 1), pyo.RangeSet(0, routes - 1)
    model.cells = pyo.RangeSet(0, problem.limits.most_cells - 1)
    model.open = pyo.Var(model.cells, domain=pyo.Binary)
    model.machine_in = pyo.Var(model.machines, model.cells, domain=pyo.Binary)
    model.route_in = pyo.Var(model.routes, model.cells, domain=pyo.Binary)
    model.together = pyo.Var(model.machines, model.routes, bounds=(0, 1))
    _one_cell_each(model)
    _cell_sizes(model, problem)
    _same_cell(model, problem)
    _cells_in_order(model)
    voids = sum(together for entry, together in model.together.items() if not problem.matrix[entry])
    exceptions = sum(1 - together for entry, together in model.together.items() if problem.matrix[entry])
    model.cost = pyo.Objective(expr=price * voids + (1 - price) * exceptions)
    return model


def _one_cell_each(model: Model) -> None:
    model.one_cell_a_machine = pyo.Constraint(
        model.machines, rule=lambda m, i: sum(m.machine_in[i, c] for c in m.cells) == 1
    )
    model.one_cell_a_route = pyo.Constraint(
        model.routes, rule=lambda m, j: sum(m.route_in[j, c] for c in m.cells) == 1
    )


def _cell_sizes(model: Model, problem: Problem) -> None:
    limits = problem.limits
    model.cell_sizes = pyo.ConstraintList()
    for cell, is_open in model.open.items():
        machines = sum(model.machine_in[i, cell] for i in model.machines)
        routes = sum(model.route_in[j, cell] for j in model.routes)
        model.cell_sizes.add(machines >= limits.min_machines * is_open)
        model.cell_sizes.add(machines <= limits.max_machines * is_open)
        model.cell_sizes.add(routes >= limits.min_routes * is_open)
        model.cell_sizes.add(routes <= len(model.routes) * is_open)


def _same_cell(model: Model, problem: Problem) -> None:
    """The objective pushes `together` up at a one and down at a zero, so each needs one side only."""

    def rule(m: Model, i: int, j: int, c: int) -> Model:
        if problem.matrix[i, j]:
            return m.together[i, j] <= 1 + m.machine_in[i, c] - m.route_in[j, c]
        return m.together[i, j] >= m.machine_in[i, c] + m.route_in[j, c] - 1

    model.same_cell = pyo.Constraint(model.machines, model.routes, model.cells, rule=rule)


def _cells_in_order(model: Model) -> None:
    """Cells can be numbered by their first machine, so no machine needs a cell beyond its own number."""
    for (machine, cell), variable in model.machine_in.items():
        if cell > machine:
            variable.setub(0)
