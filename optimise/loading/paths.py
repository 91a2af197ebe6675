"""A route on stations, and the time that it takes there."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from operator import mul
from typing import NamedTuple

from cellwright.scenarios.schema.changeovers import Changeovers
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route, Step


class Stop(NamedTuple):
    """A step on a station."""

    step: Step
    cell: str
    unit: float
    """Time for each unit that arrives."""
    lot: float
    """Time for each lot."""

    @classmethod
    def of(cls, plant: Plant, changeovers: Changeovers, part: str, step: Step, cell: str) -> "Stop":
        machine, batch = plant.machines[step.machine], plant.batch(part)
        unit, lot = step.time * step.passes, step.setup + step.lot_time * step.passes
        changeover = changeovers.per_lot(step.machine, cell, part)
        if machine.kind == "oven" and machine.load:
            return cls(step, cell, unit + (lot + changeover) / _units_a_load(batch, machine.load), 0.0)
        # Single units need no count of lots, which keeps a model of fractions linear.
        return (
            cls(step, cell, unit + changeover, lot) if batch == 1 else cls(step, cell, unit, lot + changeover)
        )


def _units_a_load(batch: int, load: int) -> float:
    """An oven takes whole lots, and splits one that is larger."""
    return load // batch * batch if batch <= load else load


class ToolUse(NamedTuple):
    """What one route asks of one tool on one station."""

    held: int
    """Most copies that a step holds at once."""
    number: int
    """Copies summed over the steps."""
    wear: float
    """For each unit made, over all copies."""

    def plus(self, copies: int, time: float) -> "ToolUse":
        return ToolUse(max(self.held, copies), self.number + copies, self.wear + copies * time)


UNUSED = ToolUse(0, 0, 0.0)


@dataclass(frozen=True, eq=False)
class Path:
    """A route with one station for each step. Its figures are for each unit that is started."""

    route: Route
    stops: tuple[Stop, ...]

    def __iter__(self) -> Iterator[tuple[Step, str]]:
        return ((stop.step, stop.cell) for stop in self.stops)

    @cached_property
    def cells(self) -> tuple[str, ...]:
        return tuple(stop.cell for stop in self.stops)

    @cached_property
    def reaching(self) -> tuple[float, ...]:
        """The share of the units that reaches each step, and last the share that comes out good."""
        return tuple(accumulate((1 - stop.step.scrap for stop in self.stops), mul, initial=1.0))

    @property
    def good(self) -> float:
        return self.reaching[-1]

    @cached_property
    def times(self) -> tuple[tuple[str, str, float, float], ...]:
        """(machine, cell, time a unit, time a lot) of each step."""
        pairs = zip(self.stops, self.reaching, strict=False)
        return tuple((stop.step.machine, stop.cell, share * stop.unit, stop.lot) for stop, share in pairs)

    @cached_property
    def moves(self) -> float:
        hops = zip(pairwise(self.cells), self.reaching[1:], strict=False)
        return sum(share for (here, there), share in hops if here != there)

    @cached_property
    def tools(self) -> dict[tuple[str, str, str], ToolUse]:
        """By (machine, cell, tool)."""
        uses: dict[tuple[str, str, str], ToolUse] = {}
        for (step, cell), share in zip(self, self.reaching, strict=False):
            for tool, copies in step.tools:
                place = (step.machine, cell, tool)
                uses[place] = uses.get(place, UNUSED).plus(copies, share * step.time * step.passes)
        return uses
