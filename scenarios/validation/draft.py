"""A scenario on its way in: what could be read so far, and the faults found."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from cellwright.scenarios.errors import Fault
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.settings import Settings
from cellwright.scenarios.schema.tables import TABLES
from cellwright.scenarios.validation.raw import RawTable

MOST_LISTED = 5


@dataclass
class Table:
    """The rows that could be read."""

    name: str
    rows: Sequence[Any] = ()
    raw: RawTable | None = None
    origins: Sequence[int] = ()
    """Each row's index in `raw`."""
    complete: bool = True
    """False if rows were lost to faults; then nothing follows from a name's absence."""
    patched: frozenset[int] = frozenset()
    """Indices in `raw` of rows that lost a faulty value."""

    def place(self, index: int, column: str | None = None) -> tuple[int | None, str | None]:
        if self.raw is None:
            return index + 1, column
        return self.raw.place(self.origins[index], column) if index < len(self.origins) else (None, column)

    def is_patched(self, index: int) -> bool:
        return index < len(self.origins) and self.origins[index] in self.patched

    def fault(self, indices: Sequence[int], column: str | None, problem: str, remedy: str) -> Fault:
        """One fault for all the rows that share a problem."""
        row, heading = self.place(indices[0], column)
        others = dict.fromkeys(self.place(index)[0] for index in indices)
        del others[row]
        also = f" (also row{'s' * (len(others) > 1)} {listed(list(others))})" if others else ""
        return Fault(problem + also, remedy, self.name, row, heading)


@dataclass
class Draft:
    name: str
    settings: Settings
    tables: dict[str, Table]
    faults: list[Fault] = field(default_factory=list)

    @classmethod
    def of(cls, scenario: Scenario) -> "Draft":
        return cls(scenario.name, scenario.settings, {n: Table(n, getattr(scenario, n)) for n in TABLES})

    def rows(self, table: str) -> Sequence[Any]:
        return self.tables[table].rows

    def report(self, table: str, rows: Sequence[int], column: str | None, problem: str, remedy: str) -> None:
        self.faults.append(self.tables[table].fault(rows, column, problem, remedy))

    def scenario(self) -> Scenario:
        rows: dict[str, Any] = {name: tuple(table.rows) for name, table in self.tables.items()}
        return Scenario.model_construct(name=self.name, settings=self.settings, **rows)

    def sorted_faults(self) -> list[Fault]:
        order = {name: rank for rank, name in enumerate(("settings", *TABLES), 1)}
        return sorted(self.faults, key=lambda fault: (order.get(fault.table or "", 0), fault.row or 0))


def listed(items: Sequence[object]) -> str:
    """The first few, for a message."""
    more = f" and {len(items) - MOST_LISTED:,} more" if len(items) > MOST_LISTED else ""
    return ", ".join(map(str, items[:MOST_LISTED])) + more
