"""A scenario with some settings or table values changed."""

from collections.abc import Mapping
from typing import Any

from cellwright.scenarios.scenario import Scenario
from cellwright.scenarios.settings import Settings
from cellwright.scenarios.validation import nested


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    settings = nested(scenario.settings.model_dump(exclude_defaults=True), changes)
    return scenario.model_copy(update={"settings": Settings.model_validate(settings)})
