"""Outages that the user names, as rows of the scenario's table."""

from collections.abc import Iterable

from cellwright.scenarios.errors import Fault, InputError, near_miss
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

Named = tuple[str, float | str, float | str]
"""(machine, tool or worker; start; duration)"""


def with_outages(scenario: Scenario, named: Iterable[Named]) -> Scenario:
    plant = Plant(scenario)
    rows = [
        {_kind(plant, name): name, "start": start, "duration": duration} for name, start, duration in named
    ]
    if not rows:
        return scenario
    tables = scenario.model_dump(exclude={"name"}, exclude_unset=True)
    tables["outages"] = [*tables.get("outages", ()), *rows]
    return scenario.model_copy(update={"outages": read_scenario(tables).outages})


def _kind(plant: Plant, name: str) -> str:
    known = {"machine": list(plant.machines), "tool": list(plant.tools), "worker": list(plant.workers)}
    kinds = [kind for kind, names in known.items() if name in names]
    if not kinds:
        hint = near_miss(name, (other for names in known.values() for other in names))
        raise InputError(Fault(f"the outage names '{name}', which is no machine, tool or worker", hint))
    if len(kinds) > 1:
        raise InputError(Fault(f"'{name}' is both a {' and a '.join(kinds)}", "Use the outages table."))
    return kinds[0]
