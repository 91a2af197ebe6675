"""Which routes visit which machines: all that cell formation needs."""

from dataclasses import dataclass, field
from itertools import filterfalse

from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario, short_hash
from cellwright.scenarios.schema.settings import Objective, Settings


@dataclass(frozen=True)
class Incidence:
    machines: tuple[str, ...]
    routes: tuple[tuple[str, str], ...]
    """(part, route); a column may have no ones."""
    ones: frozenset[tuple[int, int]]
    """(index into machines, index into routes)."""
    settings: Settings = field(default_factory=Settings)
    name: str = "matrix"
    scenario: Scenario | None = field(default=None, compare=False, repr=False)
    """What it was made from, unless that was a bare matrix."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Incidence":
        """A route that differs by period visits every machine that it visits in any period.

        Machines that stand apart are left out.
        """
        rows = scenario.routings
        names = dict.fromkeys([*(row.machine for row in scenario.machines), *(row.machine for row in rows)])
        if any(row.shared or row.kind in ("oven", "outside") for row in scenario.machines):
            names = dict.fromkeys(filterfalse(Plant(scenario).stands_apart, names))
        machines = {name: index for index, name in enumerate(names)}
        routes = {key: index for index, key in enumerate(dict.fromkeys((r.part, r.route) for r in rows))}
        ones = frozenset(
            (machines[r.machine], routes[r.part, r.route]) for r in rows if r.machine in machines
        )
        return cls(tuple(machines), tuple(routes), ones, scenario.settings, scenario.name, scenario)

    def fingerprint(self) -> str:
        """A short hash of the matrix and settings; the name plays no part."""
        settings = self.settings.model_dump_json(exclude_defaults=True)
        return short_hash(repr((self.machines, self.routes, sorted(self.ones), settings)))

    @property
    def objective(self) -> Objective:
        design = self.settings.design
        return design.objective or ("efficacy" if design.void_weight is None else "weighted")

    @property
    def void_weight(self) -> float:
        weight = self.settings.design.void_weight
        return 0.5 if weight is None else weight
