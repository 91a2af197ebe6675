"""Where the cells and their machines stand on the page. Lengths are pixels, and y runs downward."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cellwright.report.naming import in_order, short_forms, shortened
from cellwright.scenarios.results.plan import Plan, Station
from cellwright.scenarios.schema.plant import Plant
from cellwright.wording import cell_name

Points = NDArray[np.float64]

TILE_HEIGHT, TILE_GAP = 46, 6
# A tile is as wide as the longest name, within limits.
LETTER_WIDTH, FEWEST_LETTERS, MOST_LETTERS = 7, 10, 16
HEADING = 24
# Between cells, so that the flows can be seen.
AISLE, UPRIGHT_AISLE, NARROW_AISLE = 84, 56, 36
CLEARANCE = 6
# Multiples of an arrow's usual bow, in the order tried.
BENDS = (1, 2, -1.5, 3, -2.5, 4)
MOST_IN_A_RING, MOST_BOXES_IN_A_RING, MOST_OUTLINES_IN_A_RING = 7, 14, 30
WIDEST, NARROWEST, TALLEST = 1050, 380, 1080


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2


class FloorMap:
    """Each cell has one box for all periods, large enough for the most machines that it ever holds."""

    def __init__(self, plan: Plan, plant: Plant | None, upright: bool = False, outline: bool = False) -> None:
        """An `upright` map is turned on its side, for a phone. An `outline` has one tile for a whole cell."""
        self._outline = outline
        self.members: dict[tuple[int, str], list[Station]] = defaultdict(list)
        for row in plan.stations:
            self.members[row.period, row.cell].append(row)
        most: dict[str, int] = defaultdict(int)
        for (_, cell), rows in self.members.items():
            most[cell] = 1 if outline else max(most[cell], len(rows))
        # Departments go round the ring in the order of the machines table, which is mostly that of the work.
        departments = [row.cell for row in plan.stations if row.cell == row.machine]
        cells = list(dict.fromkeys([*in_order(most.keys() - departments), *departments]))
        machines = [row.machine for row in plan.stations]
        letters = FEWEST_LETTERS if outline else min(max(FEWEST_LETTERS, *map(len, machines)), MOST_LETTERS)
        self.labels, self._tile_width = short_forms(machines, letters), LETTER_WIDTH * letters
        self._across = {cell: self._tiles_across(most[cell], len(cells), upright) for cell in cells}
        sizes = np.array([self._box_size(most[cell], self._across[cell]) for cell in cells])
        distances = _distances(cells, plan, plant)
        self.to_scale = distances is not None
        corners = _centres(sizes, distances, upright, outline) - sizes / 2
        corners += 2 - corners.min(axis=0)
        self.width, self.height = ((corners + sizes).max(axis=0) + 2).round().tolist()
        boxes = np.hstack([corners, sizes]).round().tolist()
        self.boxes = {cell: Box(*box) for cell, box in zip(cells, boxes, strict=True)}

    def tiles(self, period: int) -> list[tuple[list[Station], Box]]:
        found = []
        for cell, box in self.boxes.items():
            members = self.members.get((period, cell), [])
            for index, stations in enumerate(
                [members] if self._outline and members else [[m] for m in members]
            ):
                line, place = divmod(index, self._across[cell])
                x = box.x + TILE_GAP + place * (self._tile_width + TILE_GAP)
                y = box.y + HEADING + line * (TILE_HEIGHT + TILE_GAP)
                found.append((stations, Box(x, y, self._tile_width, TILE_HEIGHT)))
        return found

    def title(self, cell: str) -> str:
        return shortened(cell_name(cell), int(self.boxes[cell].width / LETTER_WIDTH))

    def covers(self, points: Points, cells: Iterable[str] = ()) -> NDArray[np.bool_]:
        """Which points lie on or beside any of these cells; by default, any cell at all."""
        boxes = np.array([self.boxes[cell] for cell in cells or self.boxes])
        offsets = abs(points[:, None] - boxes[:, :2] - boxes[:, 2:] / 2)
        return np.asarray((offsets < boxes[:, 2:] / 2 + CLEARANCE).all(axis=2).any(axis=1))

    def path(self, origin: str, to: str) -> Points:
        """From edge to edge, bowed so as to miss the way back and, if it can, the other cells."""
        start, end = (np.array(self.boxes[cell].centre) for cell in (origin, to))
        along, share = end - start, np.linspace(0, 1, 200)[:, None]
        aside = np.array([-along[1], along[0]]) * min(0.16, 64 / np.hypot(*along))
        paths = []
        for bend in BENDS:
            bow = (start + end) / 2 + bend * aside
            curve = (1 - share) ** 2 * start + 2 * share * (1 - share) * bow + share**2 * end
            free = curve[~self.covers(curve, (origin, to))]
            paths.append(free if len(free) else curve)
        best = min(paths, key=lambda path: round(self.covers(path).mean(), 1))
        return np.asarray(best[np.linspace(0, len(best) - 1, 13).round().astype(int)])

    def _tiles_across(self, machines: int, cells: int, upright: bool) -> int:
        if upright:
            return min(machines, NARROWEST // (self._tile_width + 2 * TILE_GAP) if cells <= 2 else 2)
        return min(machines, math.ceil(math.sqrt(machines * (3 if cells == 1 else 1))))

    def _box_size(self, machines: int, across: int) -> tuple[int, int]:
        lines = math.ceil(machines / across)
        return TILE_GAP + across * (self._tile_width + TILE_GAP), HEADING + lines * (TILE_HEIGHT + TILE_GAP)


def _distances(cells: Sequence[str], plan: Plan, plant: Plant | None) -> Points | None:
    """Between the cells' locations. A pair that the table leaves out goes by way of others."""
    places = {row.cell: row.location or row.cell for row in plan.layout}
    sites = [places.get(cell, cell) for cell in cells]
    if plant is None or len(sites) < 2 or not set(sites) <= set(plant.locations):
        return None
    stated = np.array(
        [[plant.distance(a, b) if plant.has_distance(a, b) else math.inf for b in sites] for a in sites]
    )
    stated = (stated + stated.T) / 2
    shortest = stated.copy()
    for via in range(len(sites)):
        shortest = np.minimum(shortest, shortest[:, via, None] + shortest[via])
    found = np.where(np.isfinite(stated), stated, shortest)
    return found if np.isfinite(found).all() and found.any() else None


def _centres(sizes: Points, distances: Points | None, upright: bool, outline: bool) -> Points:
    """By the distances if there are any; else in a ring, or in lines where a ring would not fit."""
    count = len(sizes)
    aisle = AISLE if count <= MOST_IN_A_RING and not upright else NARROW_AISLE
    room = sizes + np.array([aisle, UPRIGHT_AISLE if upright else aisle])
    width = (NARROWEST if upright else WIDEST) + aisle
    largest_ring = MOST_OUTLINES_IN_A_RING if outline else 0 if upright else MOST_BOXES_IN_A_RING
    if distances is not None:
        points = _flattened(distances)
    elif 3 <= count <= largest_ring:
        points = _ring(count, upright)
    else:
        return _shelved(room, width if upright else max(width, math.sqrt(room.prod(axis=1).sum())))
    return _parted(_spread(points[:, ::-1] if upright else points, room, width), room)


def _ring(count: int, upright: bool) -> Points:
    """At even steps round an ellipse, clockwise from its top left."""
    angles = np.linspace(0, 2 * np.pi, 720) - np.pi * (0.5 + 1 / count)
    stretch = 3.2 if upright else 2.2 if count <= MOST_IN_A_RING else 1.4
    ellipse = np.stack([stretch * np.cos(angles), np.sin(angles)], axis=1)
    if count <= MOST_IN_A_RING:
        return np.asarray(ellipse[np.arange(count) * len(ellipse) // count])
    walked = np.hypot(*np.diff(ellipse, axis=0).T).cumsum()
    return np.asarray(ellipse[np.searchsorted(walked, np.arange(count) * walked[-1] / count)])


def _flattened(distances: Points) -> Points:
    """Classical multidimensional scaling: the longest extent comes first, and the first cell top left."""
    centring = np.eye(len(distances)) - 1 / len(distances)
    values, vectors = np.linalg.eigh(-0.5 * centring @ distances**2 @ centring)
    points = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    return np.asarray(points * np.where(points[0] > 0, -1, 1))


def _spread(points: Points, room: Points, widest: float) -> Points:
    """Enlarged until no two cells touch, or until the map is as large as the page allows.

    `room` is each cell's width and height, aisle included.
    """
    needed = 0.0
    for a, b in combinations(range(len(points)), 2):
        apart = np.maximum(abs(points[a] - points[b]), 1e-9)
        needed = max(needed, float(((room[a] + room[b]) / 2 / apart).min()))
    page = np.maximum([widest - room[:, 0].mean(), TALLEST], math.sqrt(room.prod(axis=1).sum()) / 2)
    return points * min(needed, float((page / np.maximum(np.ptp(points, axis=0), 1e-9)).min()))


def _parted(centres: Points, room: Points) -> Points:
    """From the middle outward, a cell that overlaps another goes to the nearest free spot."""
    placed: list[int] = []
    for cell in np.argsort(np.hypot(*(centres - centres.mean(axis=0)).T), kind="stable").tolist():
        clear = (room[placed] + room[cell]) / 2
        spots = [centres[cell][None]]
        for axis, side in ((0, 1), (0, -1), (1, 1), (1, -1)):
            spots.append(np.tile(centres[cell], (len(placed), 1)))
            spots[-1][:, axis] = centres[placed, axis] + side * clear[:, axis]
        tried = np.vstack(spots)
        free = tried[(abs(tried[:, None] - centres[placed]) >= clear - 1e-6).any(axis=2).all(axis=1)]
        centres[cell] = free[np.hypot(*(free - centres[cell]).T).argmin()]
        placed.append(cell)
    return centres


def _shelved(room: Points, width: float) -> Points:
    """In lines, like words on a page."""
    centres, x, y, tallest = [], 0.0, 0.0, 0.0
    for wide, high in room.tolist():
        if x and x + wide > width:
            x, y, tallest = 0.0, y + tallest, 0.0
        centres.append((x + wide / 2, y + high / 2))
        x, tallest = x + wide, max(tallest, high)
    return np.array(centres)
