"""An allowance of counted work, so that a proof gives up at the same point on every machine."""

from cellwright.optimise.budget import Budget

UNITS_A_SECOND = 1e9
STEP = 50_000
"""What any step costs, however small its arrays."""


class ExhaustedError(Exception):
    """The work allowed, or the time, is used up."""


class Effort:
    """A unit is about one arithmetic operation on one entry of an array."""

    def __init__(self, budget: Budget) -> None:
        """A tenth of the time limit, though up to three seconds may take two fifths of it."""
        self.budget = budget
        self.left = UNITS_A_SECOND * max(budget.seconds / 10, min(3.0, budget.seconds * 0.4))

    def spend(self, units: float) -> None:
        """Call before the work, so that a step too large to afford is never begun."""
        self.left -= units + STEP
        if self.left < 0 or not self.budget.left:
            raise ExhaustedError
