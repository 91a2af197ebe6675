"""The routings as routes of steps."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import groupby

from cellwright.scenarios.schema.tables import Machine, Routing, tool_needs


@dataclass(frozen=True, slots=True)
class Step:
    """A step on one machine. `time` and `lot_time` already allow for that machine's efficiency."""

    machine: str
    time: float
    setup: float
    attended: float
    tools: tuple[tuple[str, int], ...]
    """(tool, copies held at once); each copy wears for the step's whole processing time."""
    cv: float | None
    lot_time: float = 0.0
    scrap: float = 0.0
    rework: float = 0.0
    wait: float = 0.0
    number: float | None = None
    """As in the routings."""
    alternatives: tuple["Step", ...] = ()
    """The same step on other machines."""

    @property
    def options(self) -> tuple["Step", ...]:
        return (self, *self.alternatives)

    def on(self, machine: str) -> "Step | None":
        return next((option for option in self.options if option.machine == machine), None)

    @property
    def passes(self) -> float:
        """How often a unit is done on average, as rework may be needed again."""
        return 1 / (1 - self.rework)


@dataclass(frozen=True, slots=True, eq=False)
class Route:
    """One object stands for all the periods in which the route is the same."""

    part: str
    name: str
    steps: tuple[Step, ...]

    def position(self, number: float) -> int | None:
        """From 1, of the step with that number. Where steps have no numbers, they count 1, 2, ..."""
        numbers = [place if step.number is None else step.number for place, step in enumerate(self.steps, 1)]
        return numbers.index(number) + 1 if number in numbers else None

    def longest_work(self, before: float, between: float) -> float:
        """For one good unit made alone on the slowest machines, with so much `before` and `between` steps."""
        time = before
        for step in self.steps:
            own = max((s.time + s.lot_time) * s.passes + s.setup + s.wait for s in step.options)
            time = (time + own + between) / (1 - max(s.scrap for s in step.options))
        return time


def routes_of(
    routings: Iterable[Routing], machines: Mapping[str, Machine]
) -> dict[str, dict[str, dict[int | None, Route]]]:
    """part -> route -> period (None: all) -> Route."""
    grouped: dict[tuple[str, str, int | None], list[Routing]] = defaultdict(list)
    for row in routings:
        grouped[row.part, row.route, row.period].append(row)
    routes: dict[str, dict[str, dict[int | None, Route]]] = {}
    for (part, name, period), rows in grouped.items():
        rows.sort(key=lambda row: row.step or 0.0)
        steps = []
        for _, same in groupby(rows, lambda row: object() if row.step is None else row.step):
            first, *others = (_step(row, machines[row.machine].efficiency) for row in same)
            steps.append(replace(first, alternatives=tuple(others)) if others else first)
        routes.setdefault(part, {}).setdefault(name, {})[period] = Route(part, name, tuple(steps))
    return routes


def _step(row: Routing, efficiency: float) -> Step:
    return Step(
        row.machine,
        row.time / efficiency,
        row.setup,
        row.attended,
        tool_needs(row.tools),
        row.cv,
        row.lot_time / efficiency,
        row.scrap,
        row.rework,
        row.wait,
        row.step,
    )
