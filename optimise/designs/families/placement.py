"""Put items (machines or routes) into the cells where they gain most, for many groupings at once.

Arrays are indexed by grouping, then item, then cell. A closed cell has a gain of minus infinity.
"""

import numpy as np

from cellwright.optimise.designs.families.problem import Flags, Floats, Ints


def tally(labels: Ints, width: int) -> Ints:
    """How often each of 0 .. width - 1 occurs in each row."""
    shifted = labels + width * np.arange(len(labels))[:, None]
    return np.bincount(shifted.ravel(), minlength=len(labels) * width).reshape(-1, width)


def place(gains: Floats, is_open: Flags, fewest: int, most: int) -> Ints:
    """Each item takes its best cell; then the moves that lose least bring every cell within its limits."""
    cells: Ints = gains.argmax(axis=2)
    sizes = tally(cells, gains.shape[2])
    _relieve(gains, cells, sizes, most)
    _fill(gains, cells, sizes, is_open * fewest)
    return cells


def _relieve(gains: Floats, cells: Ints, sizes: Ints, most: int) -> None:
    while (rows := np.flatnonzero((sizes > most).any(axis=1))).size:
        row, item = np.nonzero(cells[rows] == sizes[rows].argmax(axis=1)[:, None])
        row = rows[row]
        options = np.where(sizes[row] < most, gains[row, item], -np.inf)
        loss = gains[row, item, cells[row, item]] - options.max(axis=1)
        least = np.lexsort((loss, row))[np.searchsorted(row, rows)]
        _move(cells, sizes, rows, item[least], options[least].argmax(axis=1))


def _fill(gains: Floats, cells: Ints, sizes: Ints, fewest: Ints) -> None:
    items = np.arange(cells.shape[1])
    while (rows := np.flatnonzero((sizes < fewest).any(axis=1))).size:
        spare = sizes - fewest
        short, row, now = spare[rows].argmin(axis=1), rows[:, None], cells[rows]
        loss = np.where(spare[row, now] > 0, gains[row, items, now] - gains[rows, :, short], np.inf)
        _move(cells, sizes, rows, loss.argmin(axis=1), short)


def _move(cells: Ints, sizes: Ints, rows: Ints, items: Ints, targets: Ints) -> None:
    sizes[rows, cells[rows, items]] -= 1
    sizes[rows, targets] += 1
    cells[rows, items] = targets
