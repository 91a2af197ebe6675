"""What an import read, assumed and left out, and how its hours compare with the log's."""

from collections import defaultdict
from dataclasses import dataclass, field

from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.scenario import Scenario


class LeftOut(Record):
    reason: str
    reports: int
    hours: float
    rows: tuple[int, ...]
    """As a spreadsheet numbers them."""


class MachineHours(Record):
    """In hours, whatever the time unit. logged = left_out + down + worked."""

    machine: str
    copies: int
    logged: float
    left_out: float
    down: float
    worked: float
    scenario: float
    """The processing and setups that the scenario is expected to give on the floor."""
    time_factor: float
    setup_factor: float
    """What the measured times were multiplied by, to bring `scenario` to `worked`."""


class Account(Record):
    reports: int
    orders: int
    read_as: dict[str, str]
    """Field -> the log's heading."""
    ignored: tuple[str, ...]
    """The other headings."""
    assumed: tuple[str, ...]
    left_out: tuple[LeftOut, ...]
    machines: tuple[MachineHours, ...]
    """Most hours first."""


class Imported(Record):
    scenario: Scenario
    account: Account


@dataclass
class Notes:
    """Filled in as the import goes along."""

    assumed: list[str] = field(default_factory=list)
    lost: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    """Machine -> hours left out."""
    _reasons: dict[str, list[tuple[int, float]]] = field(default_factory=dict)

    def assume(self, sentence: str) -> None:
        if sentence not in self.assumed:
            self.assumed.append(sentence)

    def leave_out(self, reason: str, row: int, machine: str, hours: float) -> None:
        self._reasons.setdefault(reason, []).append((row, hours))
        self.lost[machine] += hours

    def left_out(self) -> tuple[LeftOut, ...]:
        return tuple(
            LeftOut(
                reason=reason,
                reports=len(found),
                hours=round(sum(hours for _, hours in found), 3),
                rows=tuple(sorted(row for row, _ in found)),
            )
            for reason, found in self._reasons.items()
        )
