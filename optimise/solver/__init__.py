"""The one gateway to a solver: status, bound, time limit and Ctrl-C."""

from cellwright.optimise.budget import Budget
from cellwright.optimise.solver import first_import  # noqa: F401
from cellwright.optimise.solver.handle import Solver
from cellwright.optimise.solver.others import solve_with
from cellwright.optimise.solver.outcome import Model, Outcome

__all__ = ["Model", "Outcome", "Solver", "solve", "uses_highs"]


def uses_highs(budget: Budget) -> bool:
    return budget.settings.solver.lower() == "highs"


def solve(
    model: Model,
    budget: Budget,
    *,
    seconds: float | None = None,
    warm: bool = False,
    nodes: int | None = None,
    gap: float | None = None,
    stall: bool = False,
) -> Outcome:
    """Solve with the scenario's solver, and leave the best solution in the model's variables.

    `warm` starts from their present values. `nodes` limits HiGHS's work in a way that, unlike
    `seconds`, gives the same answer on any machine. `gap` replaces the scenario's. `stall` gives up
    on the proof when the solution has long stopped improving.
    """
    if not uses_highs(budget):
        return solve_with(model, budget, seconds, gap)
    with Solver(model, budget) as solver:
        start = solver.present_values() if warm else None
        outcome = solver.run(seconds=seconds, start=start, nodes=nodes, gap=gap, stall=stall)
        if outcome.found:
            solver.load(outcome.values)
        return outcome
