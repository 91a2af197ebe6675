"""Which of many things a sentence names first."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

K = TypeVar("K")


def totals(pairs: Iterable[tuple[K, float]]) -> dict[K, float]:
    """The sum for each key, largest first."""
    sums: dict[K, float] = {}
    for key, value in pairs:
        sums[key] = sums.get(key, 0.0) + value
    return dict(sorted(sums.items(), key=lambda item: -item[1]))


def first(ranked: Mapping[K, float]) -> tuple[K, float]:
    return next(iter(ranked.items()))
