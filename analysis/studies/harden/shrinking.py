"""From a recipe that is more than enough to one that is just enough, by dropping and by bisection."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from cellwright.optimise.revision.actions import Amounts
from cellwright.optimise.revision.building import Recipe
from cellwright.optimise.revision.capacity import ExtraHours
from cellwright.optimise.revision.timing import BuildAhead, EarlierRelease
from cellwright.scenarios.schema.plant import Plant

MOST_STEPS = 10
# Where runs differ, a finer amount than this share would be chosen by luck.
COARSE = 0.15


class Piece(NamedTuple):
    """Some of the amounts of the action of one kind."""

    kind: type[Amounts[Any]]
    keys: frozenset[Any]

    def largest(self, recipe: Recipe) -> float:
        own = (action for action in recipe if isinstance(action, self.kind))
        return max((n for action in own for key, n in action.amounts if key in self.keys), default=0.0)

    def capped(self, recipe: Recipe, most: float) -> Recipe:
        def less(action: Amounts[Any]) -> Iterator[Amounts[Any]]:
            left = action.of({key: min(n, most) if key in self.keys else n for key, n in action.amounts})
            return iter([left] if left.amounts else [])

        return tuple(a for own in recipe for a in (less(own) if isinstance(own, self.kind) else [own]))

    def between(self, plant: Plant, low: float, high: float) -> float | None:
        """A round amount near the middle."""
        unit = plant.clock.day / 24 if plant.clock and self.kind in (ExtraHours, EarlierRelease) else 1.0
        grain = 1.0 if self.kind.WHOLE else unit * 10 ** math.floor(math.log10(high / unit / 10))
        middle = grain * round((low + high) / 2 / grain)
        return middle if low + grain / 100 < middle < high - grain / 100 else None


def wholes(recipe: Recipe) -> list[Piece]:
    return [Piece(type(a), frozenset(dict(a.amounts))) for a in recipe if isinstance(a, Amounts)]


def parts(recipe: Recipe) -> list[Piece]:
    return [Piece(type(a), frozenset(keys)) for a in recipe if isinstance(a, Amounts) for keys in a.groups()]


def things(recipe: Recipe) -> list[Piece]:
    """What is had or done without: a machine, a person, a week of overtime, or all of an earlier start."""
    divided = [piece for piece in parts(recipe) if piece.kind not in (EarlierRelease, BuildAhead)]
    return [*divided, *(piece for piece in wholes(recipe) if all(piece.kind is not p.kind for p in divided))]


class Shrinker:
    """`recipe` is the least so far of which `is_enough` said so."""

    def __init__(
        self, plant: Plant, recipe: Recipe, is_enough: Callable[[Recipe], bool], rough: bool
    ) -> None:
        self.recipe, self._is_enough = recipe, is_enough
        self._plant = plant
        self._precision = COARSE if rough else 0.0

    def drop(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            if piece.largest(self.recipe):
                self._takes(piece.capped(self.recipe, 0.0))

    def lower(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            low, high = 0.0, piece.largest(self.recipe)
            for _ in range(MOST_STEPS):
                if high - low <= self._precision * high or not (
                    middle := piece.between(self._plant, low, high)
                ):
                    break
                low, high = (
                    (low, middle) if self._takes(piece.capped(self.recipe, middle)) else (middle, high)
                )

    def _takes(self, recipe: Recipe) -> bool:
        if enough := self._is_enough(recipe):
            self.recipe = recipe
        return enough
