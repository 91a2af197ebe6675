"""A floor map as a figure: the cells, their machines with their loads, and the flows between them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from cellwright import wording
from cellwright.report.blocks import Spec
from cellwright.report.drawing import marks, style
from cellwright.report.drawing.floor_map import HEADING, MOST_BOXES_IN_A_RING, Box, FloorMap
from cellwright.scenarios.results.plan import Plan, Station
from cellwright.scenarios.schema.plant import Plant

SUPPLIER = "supplier"
MOST_FLOWS = 24
# Among more machines than this the arrows get lost, so a cell is drawn as one tile.
MOST_TILES = 60
Flows = Mapping[tuple[str, str], float]
"""(from, to) -> how much, the heaviest first."""
Load = Callable[[Sequence[Station]], tuple[str, str]]
"""The load of a tile's stations: in short, and in full for the hover."""


class FloorFigure:
    """`noun` is what flows. With `heaviest`, several maps draw their arrows to one scale."""

    def __init__(self, plan: Plan, plant: Plant | None, load: Load, noun: str, heaviest: float = 0.0) -> None:
        stations = [row for row in plan.stations if row.period == 1]
        outline = len(stations) > MOST_TILES or len({row.cell for row in stations}) > MOST_BOXES_IN_A_RING
        self.wide, self.upright = (FloorMap(plan, plant, turned, outline) for turned in (False, True))
        self.load, self.noun, self.heaviest = load, noun, heaviest

    def view(self, period: int, flows: Flows) -> Spec:
        return self._figure(self.wide, period, flows) | {"upright": self._figure(self.upright, period, flows)}

    def note(self, most_flows: int) -> str:
        places = (
            "Cells stand as the distances table has them, as nearly as the page allows."
            if self.wide.to_scale
            else "The positions are schematic; a distances table that names every cell would set them."
        )
        return places + f" Only the {MOST_FLOWS} heaviest flows are drawn." * (most_flows > MOST_FLOWS)

    def _figure(self, floor: FloorMap, period: int, flows: Flows) -> Spec:
        tiles = floor.tiles(period)
        x, y = zip(*(box.centre for _, box in tiles), strict=True)
        texts, tips = zip(*(_tile_words(floor, stations, self.load) for stations, _ in tiles), strict=True)
        titles = [
            floor.title(cell) if (period, cell) in floor.members else f"{floor.title(cell)}\n(empty)"
            for cell in floor.boxes
        ]
        middles, tops = zip(
            *((box.centre[0], box.y + HEADING / 2) for box in floor.boxes.values()), strict=True
        )
        lines, labels = _arrows(floor, flows, self.noun, self.heaviest)
        traces = [
            *lines,
            _rectangles(floor.boxes.values(), style.WASH, style.GREY),
            _rectangles((box for _, box in tiles), style.WHITE, style.RULE),
            marks.dots(middles, tops, list(floor.boxes), mode="text", text=titles, textfont={"weight": 600}),
            marks.dots(x, y, tips, mode="text", text=texts, textfont={"size": 11}),
        ]
        left, right = _extent(floor.width, (line["x"] for line in lines))
        top, bottom = _extent(floor.height, (line["y"] for line in lines))
        across = style.axis("", visible=False, range=[left, right], constrain="domain")
        down = style.axis("", visible=False, range=[bottom, top], scaleanchor="x", constrain="domain")
        layout: Spec = {"annotations": labels, "margin": dict.fromkeys("lrtb", 0)}
        return style.figure(traces, across, down, bottom - top, 0.8 * (right - left), **layout)


def _extent(size: float, paths: Iterable[Sequence[float]]) -> tuple[float, float]:
    """An arrow may swing out beyond the cells."""
    reached = [0, size, *(at for path in paths for at in path)]
    return min(reached) - 8, max(reached) + 8


def _tile_words(floor: FloorMap, stations: Sequence[Station], load: Load) -> tuple[str, str]:
    """What a tile says, and what it adds on hover. A department's name is in its heading."""
    (short, full), first = load(stations), stations[0]
    copies = wording.counted(sum(row.count for row in stations), "machine")
    department = first.machine == first.cell and len(floor.members[first.period, first.cell]) == 1
    if department and short == SUPPLIER:
        text = short
    elif department or len(stations) > 1:
        text = f"{copies}\n{short}"
    else:
        text = f"{floor.labels[first.machine]}\n{short}" + f" of {first.count}" * (first.count > 1)
    return text, f"{wording.listed(map(with_copies, stations))}\n{full}"


def with_copies(station: Station) -> str:
    return station.machine + (f" x{station.count}" if station.count > 1 else "")


def _rectangles(boxes: Iterable[Box], fill: str, edge: str) -> Spec:
    x: list[float | None] = []
    y: list[float | None] = []
    for left, top, width, height in boxes:
        x += [left, left + width, left + width, left, left, None]
        y += [top, top, top + height, top + height, top, None]
    look = {"fill": "toself", "fillcolor": fill, "line": {"color": edge, "width": 1}, "hoverinfo": "skip"}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, **look}


def _arrows(floor: FloorMap, flows: Flows, noun: str, heaviest: float) -> tuple[list[Spec], list[Spec]]:
    lines: list[Spec] = []
    labels: list[Spec] = []
    heaviest = heaviest or max(flows.values(), default=1.0)
    for (origin, to), units in list(flows.items())[:MOST_FLOWS]:
        path = floor.path(origin, to)
        x, y = path.round(1).T.tolist()
        width, tip = 1 + 4 * units / heaviest, f"{origin} to {to}: {wording.amount(units)} {noun}"
        head: dict[str, Any] = {
            "symbol": "triangle-up",
            "angleref": "previous",
            "color": style.BLUE,
            "opacity": 1,
        }
        head |= {"size": [0] * (len(x) - 1) + [7 + 1.6 * width], "line": {"width": 0}}
        line = {"color": style.BLUE, "width": width}
        lines.append(marks.dots(x, y, [tip] * len(x), mode="lines+markers", line=line, marker=head))
        hidden, spots = floor.covers(path), sorted(range(1, len(x) - 1), key=lambda n: abs(n - len(x) // 2))
        apart = (n for n in spots if all(math.dist((x[n], y[n]), (f["x"], f["y"])) > 28 for f in labels))
        if middle := next((n for n in apart if not hidden[n]), None):
            look = {"showarrow": False, "bgcolor": style.WHITE, "font": {"size": 11, "color": style.BLUE}}
            labels.append({"x": x[middle], "y": y[middle], "text": wording.amount(units, 3), **look})
    return lines, labels
