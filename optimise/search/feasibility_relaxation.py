"""The smallest change to a plant's whole-number limits that admits a design or a roster."""

from collections.abc import Callable
from typing import Any, NamedTuple

from cellwright.optimise.budget import Budget
from cellwright.optimise.search.anneal_and_prove import affordable
from cellwright.optimise.solver import Model, solve
from cellwright.optimise.solver.algebra import total

from pyomo.core import NonNegativeIntegers, Objective, VarList

NO_REMEDY = "The smallest change that admits one could not be worked out within time_limit."


class Limit(NamedTuple):
    """One value of the scenario that could be changed. Rows in many periods may share it."""

    column: str
    owner: str
    """Whose it is, such as "cell 2" or "M4"; empty for a setting."""
    stated: int
    direction: int
    """1 if a higher value is looser, -1 if a lower one is, 0 for a row to be added."""
    weight: float = 1.0
    """How unwelcome each unit of change is."""

    def advice(self, units: int) -> str:
        if not self.direction:
            return f"add a row to {self.column} for {self.owner}"
        verb, owner = "raise" if self.direction > 0 else "lower", self.owner and f" of {self.owner}"
        return f"{verb} {self.column}{owner} from {self.stated} to {self.stated + self.direction * units}"


Give = Callable[[Limit], Any]
"""How far a limit gives way in a model: by nothing, or by a variable."""


def rigid(_limit: Limit) -> int:
    return 0


def remedy(build: Callable[[Give], Model], variables: int, budget: Budget) -> str:
    """A sentence that names the least relaxation under which a model of so many variables has a solution.

    Values that `build` leaves in variables are a start, which keeps an answer cut short by time sensible.
    """
    if not affordable(variables, budget.left):
        return NO_REMEDY
    amounts, slacks = VarList(domain=NonNegativeIntegers), {}
    amounts.construct()

    def give(limit: Limit) -> Any:
        if limit not in slacks:
            slacks[limit] = amounts.add()
            slacks[limit].setub({1: None, 0: 1, -1: limit.stated}[limit.direction])
        return slacks[limit]

    model = build(give)
    model.relaxation = amounts
    model.del_component("cost")
    model.change = Objective(expr=total((limit.weight, slack) for limit, slack in slacks.items()))
    outcome = solve(model, budget, warm=True, seconds=max(10.0, budget.seconds / 4))
    if not outcome.found:
        return NO_REMEDY
    changes = [limit.advice(round(slack.value)) for limit, slack in slacks.items() if slack.value]
    heading = "The smallest change" if outcome.status == "optimal" else "The smallest change found in time"
    return f"{heading} that admits one: {'; '.join(changes)}."
