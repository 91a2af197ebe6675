"""What a view or a report is about: the result, and as much of its input as is at hand."""

import datetime
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cellwright.scenarios import examples
from cellwright.scenarios.equipment import equipped
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.order_book import OrderLine
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.settings import Settings
from cellwright.scenarios.schema.wall_clock import WallClock
from cellwright.scenarios.wording import Times
from cellwright.wording.commands import command_line

Source = Scenario | Incidence | None
UNKNOWN = "SCENARIO"


@dataclass(frozen=True)
class Subject:
    document: Document
    source: Source = None
    arguments: Sequence[str] = ()
    """The words that name the scenario on a command line: its path, then any --set."""
    folder: str = ""
    """Where the result's files are."""

    @property
    def name(self) -> str:
        provenance, plan = self.document.provenance, self.document.plan
        if provenance:
            return provenance.scenario
        return self.source.name if self.source else plan.scenario if plan else ""

    @cached_property
    def settings(self) -> Settings:
        known = self.source or self.document.provenance
        return known.settings if known else Settings()

    @cached_property
    def plant(self) -> Plant | None:
        """With the shifts, people and tools that the plan adds."""
        if not isinstance(self.source, Scenario):
            return None
        return Plant(equipped(self.source, self.document.plan) if self.document.plan else self.source)

    @cached_property
    def times(self) -> Times:
        """Without the scenario, the plan says when time began."""
        if self.plant:
            return Times.of(self.plant)
        plan, simulation = self.document.plan, self.document.simulation
        start, unit = (plan and plan.start) or self.settings.start, self.settings.time_unit
        unit = (plan and plan.time_unit) or unit
        clock = WallClock(datetime.datetime.fromisoformat(start), unit or "hours") if start else None
        length = simulation.period_length if simulation else self.settings.period_length
        return Times(unit, clock, length or (clock.week if clock else None))

    @cached_property
    def periods(self) -> list[int]:
        plan = self.document.plan
        return sorted({row.period for row in plan.stations}) if plan else []

    @property
    def dates(self) -> str:
        """The days that the plan covers. It has the year, which other dates leave out."""
        times = self.times
        if not (times.clock and times.clock.has_dates and times.period_length and self.periods):
            return ""
        end = self.periods[-1] * times.period_length
        year = f" {(times.clock.date(end) - datetime.timedelta(seconds=1)).year}"
        return f"{times.day(0, ending=False)} to {times.day(end).removesuffix(year)}{year}"

    @cached_property
    def order_lines(self) -> dict[int, OrderLine]:
        return {row.line: row for row in self.plant.orders} if self.plant else {}

    @cached_property
    def _step_numbers(self) -> dict[tuple[str, str], list[float]]:
        numbers: dict[tuple[str, str], set[float]] = {}
        for row in self.source.routings if isinstance(self.source, Scenario) else ():
            if row.step is not None and row.period is None:
                numbers.setdefault((row.part, row.route), set()).add(row.step)
        return {route: sorted(steps) for route, steps in numbers.items()}

    def step_number(self, part: str, route: str, position: int) -> float:
        """As the routings number it, such as 30 for the third."""
        numbers = self._step_numbers.get((part, route), [])
        return numbers[position - 1] if position <= len(numbers) else position

    def study(self, names: Iterable[str]) -> tuple[str, Any]:
        """The first of the named sections that the document has, with its name; else ("", None)."""
        return next(((name, found) for name in names if (found := getattr(self.document, name))), ("", None))

    @property
    def saved_plan(self) -> tuple[str, str]:
        return "--plan", os.path.join(self.folder, "plan.json")  # noqa: PTH118 - kept as it was typed

    @property
    def scenario_words(self) -> Sequence[str]:
        return self.arguments or [self.name if self.name in examples.names() else UNKNOWN]

    def command(self, verb: str, *options: str) -> str:
        """A line to paste into the shell of this machine."""
        return command_line([verb, *self.scenario_words, *options])
