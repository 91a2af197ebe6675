"""A scenario: the plant's tables and the settings, exactly as the user gave them."""

import hashlib
from typing import Any

from pydantic import Field, SerializerFunctionWrapHandler, field_serializer

from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.settings import Settings
from cellwright.scenarios.schema.tables import (
    Cell,
    Changeover,
    Closure,
    Component,
    Demand,
    Distance,
    Labour,
    Machine,
    Outage,
    Part,
    Routing,
    Shift,
    Skill,
    Tool,
    ToolLimit,
    Wip,
    Worker,
)


class Scenario(Record):
    """Frozen. Make one with `cellwright.load`, which also checks the tables against each other."""

    name: str = "scenario"
    settings: Settings = Field(default_factory=Settings)
    routings: tuple[Routing, ...]
    demand: tuple[Demand, ...]
    machines: tuple[Machine, ...] = ()
    tools: tuple[Tool, ...] = ()
    tool_limits: tuple[ToolLimit, ...] = ()
    parts: tuple[Part, ...] = ()
    cells: tuple[Cell, ...] = ()
    distances: tuple[Distance, ...] = ()
    workers: tuple[Worker, ...] = ()
    skills: tuple[Skill, ...] = ()
    labour: tuple[Labour, ...] = ()
    outages: tuple[Outage, ...] = ()
    shifts: tuple[Shift, ...] = ()
    closures: tuple[Closure, ...] = ()
    wip: tuple[Wip, ...] = ()
    changeovers: tuple[Changeover, ...] = ()
    components: tuple[Component, ...] = ()

    @field_serializer("parts", mode="wrap")
    def _keep_blank_batches(self, parts: tuple[Part, ...], dump: SerializerFunctionWrapHandler) -> Any:
        """With dates, a blank batch is not a batch of 1, so a dump must tell them apart."""
        rows = dump(parts)
        for part, row in zip(parts, rows, strict=False) if is_dated(self) else ():
            if "batch" in part.model_fields_set:
                row["batch"] = part.batch
            else:
                row.pop("batch", None)
        return rows

    def fingerprint(self) -> str:
        """A short hash of the tables and settings; the name plays no part."""
        return short_hash(self.model_dump_json(exclude={"name"}, exclude_defaults=True))


def is_dated(scenario: Scenario) -> bool:
    return bool(scenario.settings.start or scenario.shifts or dates_of(scenario))


def dates_of(scenario: Scenario) -> list[str]:
    """Those of the orders; a list of holidays may reach back years, so it counts only without them."""
    orders = [at for row in scenario.demand for at in (row.due, row.release) if isinstance(at, str)]
    return orders or [at for row in scenario.closures for at in (row.start, row.to) if isinstance(at, str)]


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
