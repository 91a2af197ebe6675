"""What the views of the studies share."""

from collections.abc import Iterator, Sequence

from rich.console import RenderableType

from cellwright.cli.views.parts import plain
from cellwright.scenarios.results.performance import Estimate


def points_with_interval(gap: Estimate) -> str:
    """A difference between shares, in percentage points."""
    decimals = 1 if abs(gap.mean) >= 0.01 else 2
    mean, low, high = (f"{100 * share:z.{decimals}f}" for share in (gap.mean, gap.low, gap.high))
    return mean if low == high else f"{mean} ({low} to {high})"


def closing(sentence: str, notes: Sequence[str], method: str = "") -> Iterator[RenderableType]:
    yield ""
    yield plain(sentence, "bold")
    yield from (plain(f"Note: {note}", "dim") for note in notes)
    if method:
        yield plain(method, "dim")
