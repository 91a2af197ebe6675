"""What a report is made of. All text here is raw: it is escaped where it is written out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, TypeVar

from cellwright.wording import Times, capital

Spec = dict[str, Any]
T = TypeVar("T")

SHORT_LIST = 24
LONG_LIST = 200
MOST_PERIODS = 24


@dataclass(frozen=True)
class Chart:
    """A figure, or several views of one that the reader chooses among, by label."""

    kind: ClassVar[str] = "chart"
    key: str
    title: str
    sentence: str
    views: Mapping[str, Spec]
    note: str = ""
    half: bool = False
    """It may share a line with another."""
    journeys: Sequence[Spec] = ()
    """The orders that the reader can pick and follow on it."""


@dataclass(frozen=True)
class Table:
    """The first `names` columns hold words; those after them, numbers. With no rows, it is a remark."""

    kind: ClassVar[str] = "table"
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    sentence: str = ""
    names: int = 1
    folded: bool = False
    half: bool = False
    tones: Sequence[str] = ()
    """For each row, a class that marks it: likely-late, at-risk or safe."""

    @classmethod
    def of_columns(
        cls, title: str, columns: Mapping[str, Sequence[str]], sentence: str, **more: Any
    ) -> "Table":
        """An empty column is left out."""
        filled = {heading: cells for heading, cells in columns.items() if any(cells)}
        return cls(title, list(filled), list(zip(*filled.values(), strict=True)), sentence, **more)


@dataclass(frozen=True)
class Notes:
    kind: ClassVar[str] = "notes"
    title: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Replay:
    kind: ClassVar[str] = "replay"
    title: str
    sentence: str
    note: str
    film: Spec = field(repr=False)


Block = Chart | Table | Notes | Replay


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    blocks: Sequence[Block]


def shortlisted(rows: Sequence[T], draw: Callable[[Sequence[T]], Spec], what: str) -> dict[str, Spec]:
    """A long ranking opens on its head, and offers the rest as a second view."""
    if len(rows) <= SHORT_LIST + SHORT_LIST // 4:
        return {"": draw(rows)}
    longer = f"All ({len(rows):,})" if len(rows) <= LONG_LIST else f"More ({LONG_LIST} of {len(rows):,})"
    return {
        f"{what.capitalize()} ({SHORT_LIST} of {len(rows):,})": draw(rows[:SHORT_LIST]),
        longer: draw(rows[:LONG_LIST]),
    }


def by_period(
    periods: Sequence[int], draw: Callable[[int], Spec], times: Times | None = None
) -> dict[str, Spec]:
    return {capital((times or Times()).period(period)): draw(period) for period in periods[:MOST_PERIODS]}


class Fact(NamedTuple):
    label: str
    value: str
    detail: str


class Opening(NamedTuple):
    job: str
    headline: str
    sentence: str
    verdict: str | None
    facts: list[Fact]


class Step(NamedTuple):
    title: str
    reason: str
    command: str = ""
