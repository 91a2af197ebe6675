"""Which parts go into which."""

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from graphlib import TopologicalSorter

from cellwright.scenarios.schema.tables import Component


class BillOfMaterials:
    """Of the parts that are made here; a bought-in component is always there, so it is left out."""

    def __init__(self, rows: Iterable[Component], made: Collection[str]) -> None:
        self._made = made
        self._components: dict[str, dict[str, float]] = {}
        for row in rows:
            if row.part in made and row.component in made:
                self._components.setdefault(row.part, {})[row.component] = row.quantity

    def components(self, part: str) -> Mapping[str, float]:
        return self._components.get(part, {})

    @cached_property
    def top_down(self) -> tuple[str, ...]:
        """Each assembly before its components."""
        users: dict[str, list[str]] = {part: [] for part in self._made}
        for part, components in self._components.items():
            for component in components:
                users[component].append(part)
        return tuple(TopologicalSorter(users).static_order())

    def bottom_up(self, part: str) -> Iterable[str]:
        """The part and all that goes into it, each component before its assemblies."""
        below, unvisited = {}, [part]
        while unvisited:
            if (name := unvisited.pop()) not in below:
                below[name] = self.components(name)
                unvisited += below[name]
        return TopologicalSorter(below).static_order() if len(below) > 1 else (part,)
