"""What a report is about: the result, and as much of its input as is at hand."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from cellwright.scenarios import examples
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.settings import Settings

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
        return Plant(self.source) if isinstance(self.source, Scenario) else None

    @property
    def unit(self) -> str:
        return self.settings.time_unit or "time units"

    @property
    def rate(self) -> str:
        return f"units per {self.unit.removesuffix('s')}"

    @cached_property
    def periods(self) -> list[int]:
        plan = self.document.plan
        return sorted({row.period for row in plan.stations}) if plan else []

    @property
    def saved_plan(self) -> tuple[str, str]:
        return "--plan", os.path.join(self.folder, "plan.json")  # noqa: PTH118 - kept as it was typed

    @property
    def scenario_words(self) -> Sequence[str]:
        return self.arguments or [self.name if self.name in examples.names() else UNKNOWN]

    def command(self, verb: str, *options: str) -> str:
        """A line to paste into the shell of the machine that wrote the report."""
        words = ["cellwright", verb, *self.scenario_words, *options]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
