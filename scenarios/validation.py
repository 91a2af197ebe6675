"""Raw tables and settings -> a Scenario, or every fault at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cellwright.scenarios.scenario import Scenario


@dataclass(frozen=True)
class RawTable:
    rows: Sequence[Mapping[str, Any]]
    """Blank cells are left out."""
    lines: Sequence[int] = ()
    """Each row's number as the user sees it in the file; by default 1, 2, ..."""


def nested(settings: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Settings with dotted overrides laid over them."""
    merged = dict(settings)
    for key, value in overrides.items():
        head, dot, rest = key.partition(".")
        merged[head] = nested(merged.get(head) or {}, {rest: value}) if dot else value
    return merged


def build_scenario(name: str, tables: Mapping[str, RawTable], settings: Mapping[str, Any]) -> Scenario:
    return Scenario.model_validate(
        {"name": name, "settings": settings} | {k: t.rows for k, t in tables.items()}
    )
