"""What is to be made: needs, the work orders that meet them, and the bundles of lots that are scheduled."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from cellwright.scenarios.results.plan import Overtime
from cellwright.scenarios.schema.order_book import OrderLine
from cellwright.scenarios.schema.routes import Route, Step

ROUNDING = 1e-7
"""Of a quantity, in units."""


@dataclass(frozen=True)
class Margins:
    """More caution than the planner would use by itself. A stated `release` is always kept."""

    safety: float = 1.0
    """Multiplies the safety time."""
    earlier: float = 0.0
    """Elapsed time by which every order is planned to finish earlier."""
    earlier_by_line: Mapping[int, float] = field(default_factory=dict)
    """The same for single rows of the demand, on top."""
    overtime: tuple[Overtime, ...] = ()
    """Worked in any case, as far as it is allowed."""


class Stop(NamedTuple):
    step: Step
    """On the machine chosen."""
    cell: str


@dataclass(eq=False, slots=True)
class WorkOrder:
    part: str
    line: OrderLine | None
    """The order line that it is for, itself or as a component."""
    due: float
    """For a component, a rough date until the assemblies have been scheduled."""
    priority: int | None
    release: float | None = None
    """Where the scenario states one."""
    in_progress: bool = False


@dataclass(eq=False, slots=True)
class Bundle:
    """Lots of one work order that are scheduled as one, so that a batch of 1 does not swamp the planner."""

    order: WorkOrder
    route: Route
    period: int
    """One in which the part has this route."""
    stops: tuple[Stop, ...]
    """The steps still to do."""
    units: int
    batch: int
    deliveries: list[tuple[OrderLine, float]] = field(default_factory=list)
    assemblies: list["Bundle"] = field(default_factory=list)
    components: list["Bundle"] = field(default_factory=list)

    @property
    def lots(self) -> int:
        return -(-self.units // self.batch)

    @property
    def good(self) -> float:
        return self.units * yield_of(self.stops)

    @property
    def steps_done(self) -> int:
        return len(self.route.steps) - len(self.stops)


@dataclass(eq=False, slots=True)
class Need:
    """Units of a part that an order line, or a bundle of an assembly, still lacks."""

    units: float
    date: float
    line: OrderLine | None
    assembly: Bundle | None = None


def yield_of(stops: tuple[Stop, ...]) -> float:
    return math.prod(1 - stop.step.scrap for stop in stops)


def whole(units: float) -> int:
    return max(math.ceil(units * (1 - 1e-12) - ROUNDING), 1)


def meet(needs: list[Need], units: float, source: Bundle | None) -> float:
    """Peg units of a bundle, or of the stock, to the needs in turn. Returns what is left over."""
    for need in needs:
        if units <= ROUNDING:
            return 0.0
        if need.units <= ROUNDING:
            continue
        given = min(need.units, units)
        need.units, units = need.units - given, units - given
        if source and need.assembly:
            source.assemblies.append(need.assembly)
            need.assembly.components.append(source)
        elif source and need.line:
            source.deliveries.append((need.line, given))
    return units
