"""A lot on the floor."""

from dataclasses import dataclass

from cellwright.simulate.routes import Operation


@dataclass(slots=True, eq=False)
class Lot:
    """A lot that is split is several of these, with one number."""

    number: int
    units: int
    due: float
    priority: float
    operation: Operation
    """The one that it is in, or waits for."""
    since: float
    """When its present wait began."""
    whole: bool = True
    behind: "Lot | None" = None
    """More of the same lot, which waits to follow this on the same machine."""

    def __lt__(self, other: "Lot") -> bool:
        """The last tie-break in a queue: of two pieces of a lot, the one that is further on."""
        return self.operation.step > other.operation.step
