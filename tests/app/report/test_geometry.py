"""The floor map keeps to the distances, and nothing on it overlaps."""

import math
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cellwright
from cellwright.report.drawing.floor_map import FloorMap
from cellwright.scenarios.results.plan import Plan, Stage, Station
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.tables import Distance
from tests.app.report.plants import line, rows

SCENARIO = cellwright.load(line())


def floor_map(sizes, distances=(), **options):
    stations = [
        Station(period=1, machine=f"{c}-{m}", cell=f"C{c}") for c, n in enumerate(sizes) for m in range(n)
    ]
    plan = Plan(design=Stage(method="given", status="optimal", objective=0), stations=stations)
    table = [Distance(**row) for row in rows("from to distance", *distances)]
    return FloorMap(plan, Plant(SCENARIO.model_copy(update={"distances": table})), **options)


def apart(floor, a, b):
    return math.dist(floor.boxes[a].centre, floor.boxes[b].centre)


@pytest.mark.parametrize("upright", [False, True])
def test_a_flat_plant_is_drawn_to_scale(upright):
    floor = floor_map([1, 1, 1], [("C0", "C1", 30), ("C1", "C2", 40), ("C0", "C2", 50)], upright=upright)
    unit = apart(floor, "C0", "C1") / 30
    assert [apart(floor, "C1", "C2") / unit, apart(floor, "C0", "C2") / unit] == pytest.approx(
        [40, 50], rel=0.02
    )


def test_a_missing_distance_goes_by_way_of_other_cells():
    floor = floor_map([1, 1, 1], [("C0", "C2", 10), ("C2", "C1", 20)])
    assert apart(floor, "C0", "C1") == pytest.approx(3 * apart(floor, "C0", "C2"), rel=0.02)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 12), min_size=1, max_size=10), st.booleans(), st.booleans(), st.data())
def test_cells_never_overlap_and_arrows_join_them(sizes, upright, outline, data):
    pairs = combinations((f"C{cell}" for cell in range(len(sizes))), 2)
    distances = [(a, b, data.draw(st.integers(0, 99))) for a, b in pairs] if data.draw(st.booleans()) else []
    floor = floor_map(sizes, distances, upright=upright, outline=outline)
    for boxes in (floor.boxes.values(), [box for _, box in floor.tiles(1)]):
        assert all(0 <= b.x <= floor.width - b.width and 0 <= b.y <= floor.height - b.height for b in boxes)
        for a, b in combinations(boxes, 2):
            assert (
                a.x + a.width <= b.x or b.x + b.width <= a.x or a.y + a.height <= b.y or b.y + b.height <= a.y
            )
    for origin, to in list(permutations(floor.boxes, 2))[:6]:
        path = floor.path(origin, to)
        assert np.isfinite(path).all()
        assert not floor.covers(path, (origin, to)).any()
