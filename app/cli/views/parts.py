"""The pieces that all views are made of. Users' text goes through `plain`, so it stays text."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from rich.cells import cell_len
from rich.table import Table
from rich.text import Text

from cellwright.cli.terminal import printable

VERDICT_STYLES = {"holds": "bold green", "fails": "bold red", "undecided": "bold yellow"}


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


def unbroken(text: str) -> Text:
    """For a line with a command, which a line break would spoil for pasting."""
    return Text(printable(text), no_wrap=True, overflow="ignore")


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
