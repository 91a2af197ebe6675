"""The pieces that all views are made of. Users' text goes through `plain`, so it stays text."""

import re
from collections.abc import Iterable, Sequence

from rich.table import Table
from rich.text import Text

from cellwright.scenarios.simulation import Estimate

VERDICT_STYLES = {"holds": "bold green", "fails": "bold red", "undecided": "bold yellow"}
# Control and direction characters in a name could rewrite the screen.
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def plain(text: str, style: str = "") -> Text:
    return Text(_CONTROL.sub(lambda found: repr(found[0])[1:-1], text), style=style)


def number(value: float, digits: int = 4) -> str:
    """To so many significant digits, with no exponent for large values."""
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{round(value, 9) + 0.0:,.{digits}g}"


def percent(share: float, decimals: int = 1) -> str:
    """Never rounds a share below 1 up to 100%."""
    text = f"{share:.{decimals}%}"
    return percent(share, decimals + 1) if text.startswith("100") and share < 1 and decimals < 4 else text


def amount_with_interval(estimate: Estimate, unit: str = "") -> str:
    mean = f"{number(estimate.mean)} {unit}".strip()
    low, high = number(estimate.low), number(estimate.high)
    return mean if low == high else f"{mean} ({low} to {high})"


def share_with_interval(estimate: Estimate) -> str:
    mean = percent(estimate.mean)
    return (
        mean
        if estimate.low == estimate.high
        else f"{mean} ({percent(estimate.low)} to {percent(estimate.high)})"
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def facts(rows: Iterable[tuple[str, str]]) -> Table:
    """A label and a line, for each row."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True, min_width=10)
    grid.add_column(overflow="fold")
    for label, line in rows:
        grid.add_row(plain(label), plain(line))
    return grid


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], names: int = 1) -> Table:
    """The first `names` columns are set left; the figures after them, right."""
    grid = Table(box=None, pad_edge=False, header_style="bold")
    for index, heading in enumerate(headings):
        grid.add_column(plain(heading), justify="left" if index < names else "right", overflow="fold")
    for row in rows:
        grid.add_row(*map(plain, row))
    return grid
