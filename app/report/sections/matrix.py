"""The block-diagonal matrix: which routes visit which machines, sorted into cells."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from cellwright import wording
from cellwright.report import naming
from cellwright.report.blocks import Chart, Spec
from cellwright.report.drawing import marks, style
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.wording.subject import Subject

BLANK, VOID, INSIDE, EXCEPTION = range(4)
COLOURS = (style.WHITE, style.PALE_BLUE, style.BLUE, style.RED)
MOST_ROWS, MOST_COLUMNS = 250, 1_000
# Up to here each square has room for a mark, and each column for its name.
MOST_MARKED = 60


class Matrix:
    """Of the first period. Under tandem a machine has a row in each cell that holds a copy."""

    def __init__(self, source: Scenario | Incidence, plan: Plan) -> None:
        stations = [row for row in plan.stations if row.period == 1]
        cells = dict.fromkeys([*(row.cell for row in stations), *(row.cell for row in plan.families)])
        self.cells = naming.in_order(cells)
        order = {cell: number for number, cell in enumerate(self.cells)}
        self.plan = plan
        self.stations = sorted(stations, key=lambda row: order[row.cell])
        self.families = sorted(plan.families, key=lambda row: order[row.cell])
        self.row_cells = np.array([order[row.cell] for row in self.stations])
        self.column_cells = np.array([order[row.cell] for row in self.families])
        self.squares = (self.row_cells[:, None] == self.column_cells).astype(np.int8)
        for row, column in set(self._visits(source)):
            self.squares[row, column] = INSIDE if self.squares[row, column] else EXCEPTION

    def _visits(self, source: Scenario | Incidence) -> Iterator[tuple[int, int]]:
        columns = {(row.part, row.route): number for number, row in enumerate(self.families)}
        if self.plan.steps:
            places = {(row.machine, row.cell): number for number, row in enumerate(self.stations)}
            found = [
                (places.get((s.machine, s.cell)), columns.get((s.part, s.route))) for s in self.plan.steps
            ]
        else:
            rows = {row.machine: number for number, row in enumerate(self.stations)}
            matrix = Incidence.of(source) if isinstance(source, Scenario) else source
            found = [(rows.get(matrix.machines[m]), columns.get(matrix.routes[r])) for m, r in matrix.ones]
        return ((row, column) for row, column in found if row is not None and column is not None)

    def count(self, kind: int) -> int:
        return int((self.squares == kind).sum())

    def exceptions_by_machine(self) -> dict[str, float]:
        counts = (self.squares == EXCEPTION).sum(axis=1).tolist()
        return wording.totals((row.machine, n) for row, n in zip(self.stations, counts, strict=True) if n)


def chart(subject: Subject, plan: Plan) -> Iterator[Chart]:
    if subject.source is None or not plan.families:
        return
    source = subject.source
    if isinstance(source, Scenario) and plan.design.method == "dynamic":
        source = _in_first_period(source)
    matrix = Matrix(source, plan)
    rows, columns = matrix.squares.shape
    down, across = math.ceil(rows / MOST_ROWS), math.ceil(columns / MOST_COLUMNS)
    notes = ["The cells and routes are those of period 1."] if plan.design.method == "dynamic" else []
    if down * across > 1:
        notes.append(
            f"To fit the page, one mark stands for {wording.counted(across, 'route')} and "
            f"{wording.counted(down, 'machine')}, and shows if any of them visit."
        )
    view = _figure(matrix, down, across)
    yield Chart("matrix", "Machines and part families", _sentence(matrix), {"": view}, " ".join(notes))


def _in_first_period(scenario: Scenario) -> Scenario:
    own = {(row.part, row.route) for row in scenario.routings if row.period == 1}
    rows = [row for row in scenario.routings if row.period == (1 if (row.part, row.route) in own else None)]
    return scenario.model_copy(update={"routings": tuple(rows)})


def _sentence(matrix: Matrix) -> str:
    inside, outside, voids = (matrix.count(kind) for kind in (INSIDE, EXCEPTION, VOID))
    kept = (
        f"{inside:,} of the {inside + outside:,} visits of a route to a machine stay in the route's own cell"
    )
    idle = f"The blocks have {wording.counted(voids, 'void')}, where a route skips a machine of its cell."
    if not outside:
        return f"All {kept}. {idle}"
    machines = matrix.exceptions_by_machine()
    where = f"machine{'s' * (len(machines) > 1)} {wording.listed(machines)}"
    return f"{kept}. The rest, the exceptions, are at {where}. {idle}"


def _figure(matrix: Matrix, down: int, across: int) -> Spec:
    squares = matrix.squares
    for axis, step in enumerate((down, across)):
        squares = np.maximum.reduceat(squares, np.arange(0, squares.shape[axis], step), axis=axis)
    alternatives = max(Counter(row.part for row in matrix.families).values()) > 1
    rows = naming.labels(
        wording.station_name(matrix.plan, r.machine, r.cell) for r in matrix.stations[::down]
    )
    columns = naming.labels(
        f"{r.part}/{r.route}" if alternatives else r.part for r in matrix.families[::across]
    )
    marked = len(columns) <= MOST_MARKED
    scale = [[(kind + end) / len(COLOURS), colour] for kind, colour in enumerate(COLOURS) for end in (0, 1)]
    trace = {"type": "heatmap", "x": columns, "y": rows, "z": squares.tolist(), "showscale": False}
    trace |= {
        "colorscale": scale,
        "zmin": -0.5,
        "zmax": 3.5,
        "hovertemplate": "part %{x}<br>machine %{y}<extra></extra>",
    }
    trace |= {"xgap": 2 * marked, "ygap": 2 * marked}
    crossed = np.argwhere(squares == EXCEPTION).tolist() if marked else []
    crosses = marks.dots(
        [columns[c] for _, c in crossed], [rows[r] for r, _ in crossed], [], hoverinfo="skip"
    )
    crosses["marker"] = {"symbol": "x-thin", "size": 6, "line": {"color": style.WHITE, "width": 1.5}}
    keys = [
        marks.key("In its own cell", marks.marker("square", style.BLUE, 13)),
        marks.key("Exception", marks.marker("square-x" if marked else "square", style.RED, 13)),
        marks.key("Void", marks.marker("square", style.PALE_BLUE, 13)),
    ]
    title = "Part/route" if alternatives else "Part"
    x = style.names_axis(
        title,
        columns,
        range=[-0.55, len(columns) - 0.45],
        tickangle=0 if len(columns) <= 12 and max(map(len, columns)) <= 3 else -90,
        fixedrange=marked,
    )
    y = style.rows_axis("Machine", rows) | {"fixedrange": marked}
    height = 70 + 6 * max(map(len, columns)) + min(len(rows) * (22 if len(rows) <= 20 else 15), 640)
    outlines, names = _blocks(matrix, down, across)
    margin = {"l": 8, "t": 8, "b": 8, "r": 14 + 7 * max((len(name["text"]) for name in names), default=0)}
    sides = 50 + 6 * max(map(len, rows)) + margin["r"]
    least = sides + 16 * len(columns) if marked else 680
    widths = {"least_width": least, "most_width": max(sides + 40 * len(columns), 460)}
    return style.figure(
        [trace, crosses, *keys], x, y, height, meta=widths, shapes=outlines, annotations=names, margin=margin
    )


def _blocks(matrix: Matrix, down: int, across: int) -> tuple[list[Spec], list[Spec]]:
    """An outline around each cell, and its name in the margin if it is tall enough."""
    outlines, names = [], []
    for number, cell in enumerate(matrix.cells):
        y0, y1 = (np.searchsorted(matrix.row_cells, [number, number + 1]) / down - 0.5).tolist()
        x0, x1 = (np.searchsorted(matrix.column_cells, [number, number + 1]) / across - 0.5).tolist()
        line = {"color": style.INK, "width": 1}
        outlines.append({"type": "rect", "x0": x0, "x1": x1, "y0": y0, "y1": y1, "line": line})
        if (y1 - y0) * down >= len(matrix.stations) / 50:
            place = {"xref": "paper", "x": 1, "xanchor": "left", "y": (y0 + y1) / 2, "showarrow": False}
            names.append(
                place
                | {"text": naming.shortened(wording.cell_name(cell), 12), "font": {"color": style.MUTED}}
            )
    return outlines, names
