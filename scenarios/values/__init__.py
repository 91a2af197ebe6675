"""Single values as people write them: names, numbers, durations, dates and periods."""

from typing import Any

Cell = Any
"""Text, or the number, flag, date or duration that a workbook or a frame holds. A blank is ""."""

LONGEST_QUOTE = 60


class Unreadable(ValueError):
    """A value cannot be read. Whoever knows its place turns this into a Fault."""

    def __init__(self, problem: str, remedy: str = "") -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy


def quoted(cell: Cell) -> str:
    """The value for a message: short, and with no character that a terminal would act on."""
    text = f"{cell:.12g}" if isinstance(cell, float) else str(cell)
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:LONGEST_QUOTE])
    return f"'{shown}{'...' if len(text) > LONGEST_QUOTE else ''}'"
