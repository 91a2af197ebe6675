"""The floor rules worth trying next, one kind at a time."""

import math
from typing import Any, get_args

import numpy as np

from cellwright.optimise.revision.actions import Rerouting, Rules, Sequencing
from cellwright.scenarios.results.plan import Control
from cellwright.scenarios.schema.settings import Dispatch, SimulationSettings
from cellwright.simulate.blueprint import Blueprint

# A large plant has time for only the first few.
LIKELIEST = ("same_family", "oldest", "same_part", "least_slack", "least_work", "shortest", "due_date")
# conwip limits, as shares of the busiest period's lots.
WIP_SHARES = (0.15, 0.35, 0.6)


def stated(settings: SimulationSettings) -> Control:
    return Control(**{rule: getattr(settings, rule) for rule in Control.model_fields})


def dispatches(blueprint: Blueprint) -> list[Rules]:
    changeovers = bool(blueprint.plant.scenario.changeovers)
    useless = {
        "same_family": not changeovers,
        "same_part": not (changeovers or blueprint.stations_with("setup")),
    }
    known = dict.fromkeys([*LIKELIEST, *get_args(Dispatch)])
    return [_of(Sequencing, dispatch=rule) for rule in known if not useless.get(rule)]


def releases(blueprint: Blueprint) -> list[Rules]:
    """Nobody would choose `poisson`, which only adds chance to `even`."""
    busiest = int(np.bincount(blueprint.lots.period).max(initial=1))
    timed = ("period_start", "even") if np.isnan(blueprint.lots.release).any() else ("period_start",)
    return [
        *(_of(Sequencing, release=rule, wip_limit=None) for rule in timed),
        *(_of(Sequencing, release="conwip", wip_limit=math.ceil(share * busiest)) for share in WIP_SHARES),
    ]


def reroutings(blueprint: Blueprint) -> list[Rules]:
    """Detours are tried only where moves are free, since no plan would state their cost."""
    plant, plan = blueprint.plant, blueprint.plan
    routed = any(len(plant.routes(row.part, row.period)) > 1 for row in plan.production)
    if not (
        routed or any(step.alternatives for p in plant.parts for r in plant.routes(p, 1) for step in r.steps)
    ):
        return []
    price = {"weighted": 1.0, "none": 0.0}.get(plant.loading_method, plant.settings.loading.move_cost)
    detours = (False,) if price or plant.design_method in ("tandem", "dynamic", "flow") else (False, True)
    return [_of(Rerouting, reroute=False), *(_of(Rerouting, reroute=True, detours=way) for way in detours)]


def _of(kind: type[Rules], **values: Any) -> Rules:
    return kind(tuple(sorted(values.items())))
