"""An action is one lever pulled so far. A hardened plan is the nominal one with a few of them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Self, TypeVar

from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant

K = TypeVar("K", bound=tuple[Any, ...])

MOST_GROUPS = 6


@dataclass(frozen=True)
class Action:
    """Plain data, so that it can be taken on any plan, with or without the others and with no solver."""

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        """Its workloads, times and costs are stale until it is refreshed."""
        raise NotImplementedError

    def after(self, earlier: Self) -> Self:
        """The one action that stands for both."""
        return self


@dataclass(frozen=True)
class Amounts(Action, Generic[K]):
    """So much for each of several things."""

    amounts: tuple[tuple[K, float], ...]
    WHOLE: ClassVar[bool] = True
    ADDS_UP: ClassVar[bool] = True
    """Otherwise the larger of two amounts stands for both."""

    @classmethod
    def of(cls, amounts: Mapping[K, float]) -> Self:
        tidy = ((key, math.floor(n) if cls.WHOLE else float(f"{n:.6g}")) for key, n in amounts.items())
        return cls(tuple(sorted((key, n) for key, n in tidy if n > 0)))

    @classmethod
    def each(cls, keys: Iterable[K], amount: float = 1) -> Self:
        return cls.of(dict.fromkeys(keys, amount))

    def after(self, earlier: Self) -> Self:
        total = dict(earlier.amounts)
        for key, amount in self.amounts:
            before = total.get(key, 0.0)
            total[key] = before + amount if self.ADDS_UP else max(before, amount)
        return self.of(total)

    def groups(self) -> Iterator[list[K]]:
        """Cut by what is named, and by when."""
        keys = [key for key, _ in self.amounts]
        for column in dict.fromkeys((0, len(keys[0]) - 1)):
            values = sorted({key[column] for key in keys})
            size = math.ceil(len(values) / MOST_GROUPS)
            for first in range(0, len(values), size) if len(values) > 1 else ():
                chosen = set(values[first : first + size])
                yield [key for key in keys if key[column] in chosen]


def with_rows(plan: Plan, **rows: Iterable[Any]) -> Plan:
    return plan.model_copy(update={table: (*getattr(plan, table), *more) for table, more in rows.items()})


@dataclass(frozen=True)
class Rules(Action):
    """Floor rules, by their names in the plan's control."""

    values: tuple[tuple[str, Any], ...]

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        control = plan.control and plan.control.model_copy(update=dict(self.values))
        return plan.model_copy(update={"control": control})

    def after(self, earlier: Self) -> Self:
        return replace(self, values=tuple(sorted((dict(earlier.values) | dict(self.values)).items())))


class Sequencing(Rules):
    """The dispatch and the release rule."""


class Rerouting(Rules):
    """Whether lots go round a stoppage, and how far."""
