"""Where the start-up of a steady-state run ends, by MSER-5 on work in process."""

from collections.abc import Iterable

import numpy as np

from cellwright.simulate.records import Floats, LotRecords

BATCH = 5
MOST_BATCHES = 200
FEWEST_BATCHES = 10


def mser(series: Floats) -> int:
    """How many leading values to drop, half at most, so that the rest give the surest mean."""
    backwards = (series - series[-1])[::-1]
    kept = np.arange(1, len(series) + 1)
    squares = np.cumsum(backwards**2) - np.cumsum(backwards) ** 2 / kept
    errors = (squares / kept**2)[::-1][: len(series) // 2 + 1]
    return int(np.flatnonzero(errors <= errors.min() + 1e-12 * errors.max())[0])


def detect_warm_up(pilots: Iterable[LotRecords], horizon: float, lots: int) -> float:
    """The horizon is cut into about one slice a lot, five slices to a batch, and the pilots are averaged."""
    batches = min(max(lots // BATCH, FEWEST_BATCHES), MOST_BATCHES)
    edges = np.linspace(0.0, horizon, batches + 1)
    areas = [_area(run.entered, run.units, edges) - _area(run.finished, run.units, edges) for run in pilots]
    return float(edges[mser(np.diff(np.mean(areas, axis=0)))])


def _area(times: Floats, units: np.ndarray, edges: Floats) -> Floats:
    """At each edge, the integral so far of the units whose time has come."""
    within = times < edges[-1]
    slot = np.searchsorted(edges, times[within], side="right")
    come = np.cumsum(np.bincount(slot, units[within], len(edges)))
    return np.asarray(come * edges - np.cumsum(np.bincount(slot, units[within] * times[within], len(edges))))
