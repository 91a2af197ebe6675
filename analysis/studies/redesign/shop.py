"""The shop as it stands today, and the scenario under other design settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cellwright.optimise.designs.flow.layout import Layout
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.settings import DesignMethod
from cellwright.scenarios.schema.volumes import Stream, streams


def under(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """With settings such as `design.method` changed. The study derives them, so they are not validated."""
    settings = scenario.settings
    for key, value in changes.items():
        group, _, name = key.rpartition(".")
        update = (
            {group: getattr(settings, group).model_copy(update={name: value})} if group else {name: value}
        )
        settings = settings.model_copy(update=update)
    return scenario.model_copy(update={"settings": settings})


def method_today(scenario: Scenario) -> DesignMethod:
    """The given cells, unless some machine has none or the scenario asks for departments."""
    given = Plant(under(scenario, {"design.method": None})).design_method == "given"
    return "given" if given and scenario.settings.design.method != "functional" else "functional"


@dataclass(frozen=True)
class Today:
    """`scenario` names today's design, and the loading that every layout is planned under."""

    scenario: Scenario

    def __getstate__(self) -> dict[str, Any]:
        return {"scenario": self.scenario}

    @cached_property
    def plant(self) -> Plant:
        return Plant(self.scenario)

    @cached_property
    def in_flow(self) -> Plant:
        """The plant as a flow design sees it."""
        return Plant(under(self.scenario, {"design.method": "flow"}))

    @cached_property
    def streams(self) -> list[Stream]:
        return streams(self.plant)

    @cached_property
    def homes(self) -> dict[str, str]:
        plant, given = self.plant, self.plant.design_method == "given"
        return {
            name: row.cell if given and row.cell and not plant.stands_apart(name) else name
            for name, row in plant.machines.items()
        }

    @cached_property
    def layout(self) -> Layout:
        return Layout.undivided(self.plant, self.streams, self.homes)

    def cells_of(self, layout: Layout) -> dict[str, int]:
        """Cell -> its copies. Departments, and machines that stand apart, are no cells."""
        mixed = {cell for machine, cell in layout.copies if machine != cell}
        sizes = dict.fromkeys((cell for _, cell in layout.copies if cell in mixed), 0)
        for (_, cell), count in layout.copies.items():
            if cell in sizes:
                sizes[cell] += count
        return sizes

    def parts_in(self, layout: Layout, cell: str) -> list[str]:
        """Those with more steps in this cell than in any other."""
        cells, parts = self.cells_of(layout), {}
        for stream, way in zip(self.streams, layout.ways, strict=True):
            visited = [at for _, at in way if at in cells]
            if visited and max(visited, key=visited.count) == cell:
                parts[stream.route.part] = True
        return list(parts)

    def named(self, parts: list[str]) -> list[str]:
        """By their families, where they have any."""
        return list(dict.fromkeys(map(self.plant.family, parts)))
