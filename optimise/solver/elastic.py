"""The least by which some limits of an infeasible model must give for it to have a solution."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

from cellwright.optimise.solver import Model

from pyomo.core import NonNegativeIntegers, NonNegativeReals, Objective, Var, value


class Excess(NamedTuple):
    key: Any
    """The index of the constraint's row."""
    needs: float
    has: float


class Elastic:
    """Lets a family of `expression <= limit` or `>= limit` rows give, and minimises by how much.

    It changes the model for good. Solve that, then read `excesses`. Rows with the same `shared(key)` give
    together, like a limit that holds for all periods. With `whole` they give in whole numbers.
    """

    def __init__(
        self,
        model: Model,
        rows: Any,
        shared: Callable[[Any], Hashable] = lambda key: key,
        whole: bool = False,
    ) -> None:
        groups = {group: index for index, group in enumerate(dict.fromkeys(map(shared, rows)))}
        model.give = Var(range(len(groups)), domain=NonNegativeIntegers if whole else NonNegativeReals)
        self._rows = []
        for key, row in rows.items():
            group, body = groups[shared(key)], row.body
            sign, limit = (1, row.ub) if row.has_ub() else (-1, row.lb)
            row.set_value(sign * body - model.give[group] <= sign * limit)
            self._rows.append((group, key, body, sign, limit))
        for objective in model.component_objects(Objective):
            objective.deactivate()
        model.least_give = Objective(expr=sum(model.give.values()))

    def excesses(self) -> list[Excess]:
        """For each group that had to give, the row that is furthest past its limit."""
        worst: dict[int, tuple[float, Excess]] = {}
        for group, key, body, sign, limit in self._rows:
            needs = value(body)
            if (over := sign * (needs - limit)) > worst.get(group, (0.0,))[0] + 1e-6 * min(
                1.0, abs(limit) or 1.0
            ):
                worst[group] = over, Excess(key, needs, limit)
        return [excess for _, excess in worst.values()]
