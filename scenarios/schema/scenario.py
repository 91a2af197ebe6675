"""A scenario: the plant's tables and the settings, exactly as the user gave them."""

import hashlib

from pydantic import Field

from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.settings import Settings
from cellwright.scenarios.schema.tables import (
    Cell,
    Demand,
    Distance,
    Labour,
    Machine,
    Outage,
    Part,
    Routing,
    Skill,
    Tool,
    ToolLimit,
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

    def fingerprint(self) -> str:
        """A short hash of the tables and settings; the name plays no part."""
        return short_hash(self.model_dump_json(exclude={"name"}, exclude_defaults=True))


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
