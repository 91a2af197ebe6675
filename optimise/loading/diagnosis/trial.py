"""A loading model with some of its limits changed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.loading.stage import method_of, model_of
from cellwright.optimise.solver import Model, Outcome
from cellwright.scenarios.errors import NoPlanError

from pyomo.core import Objective


@dataclass(frozen=True)
class Trial:
    shop: Shop
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Loading settings that differ from the scenario's."""
    bounds: Mapping[str, Mapping[Any, float] | None] = field(default_factory=dict)
    """By constraint family: the rows with a new limit, or None to drop the family."""
    changes: tuple[str, ...] = ()
    """The latest easing, in words."""

    def model(self, budget: Budget) -> Model | None:
        """None if the time runs out first."""
        if not budget.left:
            return None
        rules = self.shop.plant.settings.loading.model_copy(update=self.settings)
        try:
            model = model_of(self.shop, rules, budget, timed=False)
        except NoPlanError:
            return None
        for name, limits in self.bounds.items():
            rows = model.component(name)
            if limits is None:
                rows.deactivate()
            for key, limit in (limits or {}).items():
                rows[key].set_value(rows[key].body <= limit)
        return model

    def solve(self, budget: Budget) -> Outcome:
        """Any plan will do."""
        if (model := self.model(budget)) is None:
            return Outcome("out_of_time")
        model.objective.deactivate()
        model.any_plan = Objective(expr=0)
        outcome: Outcome = method_of(self.shop.plant).solve(self.shop, model, budget, tie_break=False)
        return outcome
