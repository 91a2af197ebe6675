"""The pieces that all views are made of. Users' text goes through `plain`, so it stays text."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from rich.cells import cell_len
from rich.table import Table
from rich.text import Text

VERDICT_STYLES = {"holds": "bold green", "fails": "bold red", "undecided": "bold yellow"}
# Control and direction characters in a name could rewrite the screen.
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def plain(text: str, style: str = "") -> Text:
    return Text(_CONTROL.sub(lambda found: repr(found[0])[1:-1], text), style=style)


def facts(rows: Iterable[tuple[str, str]]) -> Table:
    """A label and a line, for each row."""
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True, min_width=10)
    grid.add_column(overflow="fold")
    for label, line in rows:
        grid.add_row(plain(label), plain(line))
    return grid


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], names: int = 1) -> Table:
    """The first `names` columns are set left; the numbers after them, right."""
    grid = Table(box=None, pad_edge=False, header_style="bold")
    for index, heading in enumerate(headings):
        grid.add_column(plain(heading), justify="left" if index < names else "right", overflow="fold")
    for row in rows:
        grid.add_row(*map(plain, row))
    return grid


def fitted_table(
    columns: Mapping[str, Sequence[str]], width: int, right: Collection[str] = (), spare: Iterable[str] = ()
) -> Table:
    """Empty columns are left out, and the `spare` ones in turn while the screen is too narrow."""
    widths = {name: max(map(cell_len, [name, *cells])) for name, cells in columns.items() if any(cells)}
    for name in spare:
        if sum(widths.values()) + 2 * (len(widths) - 1) > width:
            widths.pop(name, None)
    grid = Table(box=None, pad_edge=False, header_style="bold")
    for name in widths:
        grid.add_column(plain(name), justify="right" if name in right else "left", overflow="fold")
    for row in zip(*(columns[name] for name in widths), strict=True):
        grid.add_row(*map(plain, row))
    return grid
