"""The demand as order lines, with their dates as times since the start."""

import math
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class OrderLine:
    """One row of the demand."""

    line: int
    """Its place in the demand table, from 1. Several lines may share an `order`."""
    order: str
    part: str
    quantity: float
    due: float
    """Below 0 if it is overdue at the start."""
    period: int
    release: float | None
    priority: int | None
    customer: str | None
    route: str | None


def period_ending(time: float, length: float) -> int:
    """The period that a moment ends or falls in; period 1 for any before the start."""
    return max(math.ceil(time / length * (1 - 1e-10)), 1)


def period_beginning(time: float, length: float) -> int:
    """The period that a moment begins or falls in."""
    return max(math.floor(time / length * (1 + 1e-10)), 0) + 1
