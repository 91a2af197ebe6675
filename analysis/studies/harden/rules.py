"""The floor rules worth trying next, one kind at a time."""

import math
from typing import Any, get_args

import numpy as np

from cellwright.scenarios.results.plan import Control
from cellwright.scenarios.schema.settings import Dispatch, SimulationSettings
from cellwright.simulate.blueprint import Blueprint

# A large plant has time for only the first few.
LIKELIEST = ("oldest", "same_part", "least_work", "shortest", "due_date")
# conwip limits, as shares of the busiest period's lots.
WIP_SHARES = (0.15, 0.35, 0.6)


def stated(settings: SimulationSettings) -> Control:
    return Control(**{rule: getattr(settings, rule) for rule in Control.model_fields})


def dispatches(control: Control, blueprint: Blueprint) -> list[Control]:
    has_setups = any(step.setup for path in blueprint.paths for step in path.operations)
    known = dict.fromkeys([*LIKELIEST, *get_args(Dispatch)])
    rules = [rule for rule in known if has_setups or rule != "same_part"]
    return [_but(control, dispatch=rule) for rule in rules]


def releases(control: Control, blueprint: Blueprint) -> list[Control]:
    """Nobody would choose `poisson`, which only adds chance to `even`."""
    busiest = int(np.bincount(blueprint.lots.period).max(initial=1))
    return [
        *(_but(control, release=rule, wip_limit=None) for rule in ("period_start", "even")),
        *(_but(control, release="conwip", wip_limit=math.ceil(share * busiest)) for share in WIP_SHARES),
    ]


def reroutings(control: Control, blueprint: Blueprint) -> list[Control]:
    """Detours are tried only where moves are free, since no plan would state their cost."""
    plant, plan = blueprint.plant, blueprint.plan
    if all(len(plant.routes(row.part, row.period)) < 2 for row in plan.production):
        return []
    prices = {"multi_period": plant.settings.loading.move_cost, "weighted": 1.0, "none": 0.0}
    priced = prices[plant.loading_method] or plant.design_method in ("tandem", "dynamic")
    detours = (False,) if priced else (False, True)
    return [_but(control, reroute=False), *(_but(control, reroute=True, detours=way) for way in detours)]


def _but(control: Control, **changes: Any) -> Control:
    return control.model_copy(update=changes)
