"""The kinds of limit that can stand in a plan's way, and how each is eased by the least."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading.diagnosis.trial import Trial
from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.loading.stage import method_of
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.elastic import Elastic, Excess

UNPROVEN = "less may do: the search for the smallest change was cut short"


@dataclass(frozen=True)
class Resource:
    """A constraint family whose rows each read `use <= what there is`."""

    name: str
    remedy: str
    words: Callable[[Shop, Excess], str]
    shared: Callable[[Any], Hashable] = lambda key: key
    """Rows that stand for one figure in the tables."""
    whole: bool = True
    on_cells: bool = False

    def applies(self, shop: Shop, model: Model) -> bool:
        return bool(model.component(self.name))

    def lifted(self, trial: Trial) -> Trial:
        return replace(trial, bounds={**trial.bounds, self.name: None})

    def carried(self, eased: Trial, onto: Trial) -> Trial:
        return replace(onto, bounds={**onto.bounds, self.name: eased.bounds[self.name]})

    def ease(self, trial: Trial, budget: Budget) -> Trial | None:
        if (model := trial.model(budget)) is None:
            return None
        rows = model.component(self.name)
        elastic = Elastic(model, rows, self.shared, self.whole)
        outcome = method_of(trial.shop.plant).solve(trial.shop, model, budget)
        if not outcome.found:
            return None
        found = [excess._replace(needs=self._rounded_up(excess.needs)) for excess in elastic.excesses()]
        needs = {self.shared(excess.key): excess.needs for excess in found}
        bounds = {key: needs[self.shared(key)] for key in rows if self.shared(key) in needs}
        changes = [self.words(trial.shop, excess) for excess in found]
        changes += [UNPROVEN] * (bool(found) and outcome.status != "optimal")
        return replace(trial, bounds={**trial.bounds, self.name: bounds}, changes=tuple(changes))

    def _rounded_up(self, needs: float) -> float:
        return math.ceil(needs - 1e-6) if self.whole else _up(needs)


@dataclass(frozen=True)
class Setting:
    """A loading setting, with ever looser values to try."""

    name: str
    remedy: str
    loosest: Any
    on_cells: bool = False

    def applies(self, shop: Shop, model: Model) -> bool:
        return shop.plant.loading_method == "multi_period" and self._stated(shop) != self.loosest

    def lifted(self, trial: Trial) -> Trial:
        return self._at(trial, self.loosest)

    def carried(self, eased: Trial, onto: Trial) -> Trial:
        return self._at(onto, eased.settings[self.name])

    def ease(self, trial: Trial, budget: Budget) -> Trial | None:
        """Bisect between the stated value, which admits no plan, and the loosest."""
        if not self.lifted(trial).solve(budget.portion(0.5)).found:
            return None
        values = [self._stated(trial.shop), *self._between(trial.shop), self.loosest]
        low, high, proven = 0, len(values) - 1, True
        while high - low > 1:
            middle = (low + high) // 2
            outcome = self._at(trial, values[middle]).solve(budget.portion(0.3))
            low, high = (low, middle) if outcome.found else (middle, high)
            proven &= outcome.status != "out_of_time"
        change = f"loading.{self.name} needs {_shown(values[high])} and has {_shown(values[0])}"
        return replace(self._at(trial, values[high]), changes=(change, *[UNPROVEN] * (not proven)))

    def _between(self, shop: Shop) -> list[Any]:
        stated = self._stated(shop)
        if isinstance(stated, float):
            widths = [*(n / 100 for n in range(1, 200)), *(n / 10 for n in range(20, 100))]
            return [width for width in widths if width > stated]
        return ["one_per_period"] if stated == "one" else []

    def _stated(self, shop: Shop) -> Any:
        return getattr(shop.plant.settings.loading, self.name)

    def _at(self, trial: Trial, value: Any) -> Trial:
        return replace(trial, settings={**trial.settings, self.name: value})


def _up(amount: float) -> float:
    """To the hundredth above, or to three digits below 1, so that the stated figure is enough."""
    places = 2 - min(math.floor(math.log10(amount)), 0) if amount > 0 else 2
    return float(math.ceil(amount * 10**places - 1e-5) / 10**places)


def _shown(value: Any) -> str:
    if isinstance(value, float | int) and not isinstance(value, bool):
        return f"{value:.12g}"
    return "to be left out" if value is None else str(value).lower()


def _station(shop: Shop, key: Any) -> str:
    """The cell is named only where a machine can stand in several."""
    return f"{key[1]} in cell {key[2]}" if shop.plant.design_method in ("tandem", "flow") else str(key[1])


def _needs(who: str, excess: Excess, what: str = "") -> str:
    return f"{who} needs {_shown(excess.needs)}{what} in period {excess.key[0]} and has {_shown(excess.has)}"


def _each(amount: float, count: int, noun: str) -> str:
    return f" ({_shown(amount)} for each of {count} {noun})" if count > 1 else ""


def _capacity(shop: Shop, excess: Excess) -> str:
    copies = shop.copies(excess.key)
    return _needs(_station(shop, excess.key), excess) + _each(_up(excess.needs / copies), copies, "copies")


def _in_magazine(shop: Shop, excess: Excess) -> str:
    copies = shop.counts[excess.key[:3]]
    what = f" of {excess.key[3]}" if len(excess.key) > 3 else " slots" if excess.needs > 1 else " slot"
    each = _each(math.ceil(excess.needs / copies), copies, "copies")
    return _needs(_station(shop, excess.key), excess, what) + each


def _copies(_shop: Shop, excess: Excess) -> str:
    return _needs(excess.key[1], excess, " copies" if excess.needs > 1 else " copy")


def _hours(shop: Shop, excess: Excess) -> str:
    people = shop.plant.workers[excess.key[1]].count
    return _needs(excess.key[1], excess) + _each(_up(excess.needs / people), people, "people")


def _heads(_shop: Shop, excess: Excess) -> str:
    return _needs(f"cell {excess.key[1]}", excess, " workers" if excess.needs > 1 else " worker")


def _in_any_period(key: Any) -> Hashable:
    return tuple(key[1:])


Limit = Resource | Setting
LIMITS: tuple[Limit, ...] = (
    Resource("capacity", "More machine capacity", _capacity, whole=False),
    Resource("magazine_slots", "More slots", _in_magazine, _in_any_period),
    Resource("tool_copies", "More copies of tools", _copies),
    Resource("tool_limits", "Higher tool limits", _in_magazine, _in_any_period),
    Resource("worker_capacity", "More worker capacity", _hours, whole=False),
    Resource("cell_labour", "A higher max_workers", _heads, _in_any_period, on_cells=True),
    Setting("cell_imbalance", "A wider cell band", None, on_cells=True),
    Setting("machine_imbalance", "A wider machine band", None, on_cells=True),
    Setting("period_imbalance", "A wider period band", None),
    Setting("routes", "A looser route policy", "mix"),
    Setting("whole_units", "Fractional quantities", False),
)
