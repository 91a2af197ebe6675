"""What the redesign study found, as it is stored."""

from typing import Literal

from pydantic import Field

from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.settings import Dispatch

LayoutKind = Literal["today", "tuned", "flow", "pilot", "families", "purchase"]
EffectKind = Literal["purchases", "overlap", "moves", "changeovers", "dispatch", "pooling"]


class LayoutFigures(Record):
    """A layout that was weighed. Only one that was simulated has a `dispatch` and the floor's figures.

    `tuned` is today's layout under its best dispatch rule, and `purchase` the same with more machines.
    """

    label: str
    kind: LayoutKind
    cells: int
    """Departments, and machines that stand apart, are no cells."""
    machines_moved: int = 0
    machines_bought: int = 0
    relocation_cost: float = 0.0
    investment: float = 0.0
    predicted_flow_time: float
    """By the queueing approximation, which knows no dispatch rule."""
    reason: str = ""
    """Why it was not simulated."""
    dispatch: Dispatch | None = None
    flow_time: Estimate | None = None
    wip: Estimate | None = None
    on_time: Estimate | None = None
    setup_time: Estimate | None = None
    moves: Estimate | None = None
    distance: Estimate | None = None
    running_cost: Estimate | None = None
    """Over the horizon: what the scenario prices of moves, stock, lateness, overtime and people."""
    flow_time_change: Estimate | None = None
    on_time_change: Estimate | None = None
    """Both against today tuned, on the same runs."""


class Relocation(Record):
    """Copies that go to a cell from where they stand today. Those with no `origin` are bought."""

    machine: str
    copies: int
    origin: str | None
    cell: str
    cost: float


class Effect(Record):
    """What one effect adds to the difference between the challenger and today tuned. They sum up to it."""

    effect: EffectKind
    flow_time: Estimate
    on_time: Estimate


class Upset(Record):
    """The challenger and today tuned under one adverse change. `holds`: the cells are still no worse."""

    kind: Literal["mix", "loss"]
    change: str
    flow_time: Estimate
    today_flow_time: Estimate
    on_time: float
    today_on_time: float
    holds: bool


class MapStation(Record):
    layout: str
    machine: str
    cell: str
    count: int
    utilisation: float


class MapFlow(Record):
    layout: str
    origin: str
    to: str
    trips: float


class Redesign(Record):
    """`choice` is the label of the recommended layout, and `challenger` that of the cells examined.

    `relocations`, `effects`, `upsets` and the second map are the challenger's, recommended or not.
    """

    sentence: str
    recommendation: Literal["stay", "pilot", "cells"]
    choice: str
    challenger: str | None
    settings: dict[str, str | int | float] = Field(default_factory=dict)
    """What the recommended plan was made under, beyond the scenario's own settings."""
    replications: int
    test_replications: int
    """Of the effects and the upsets."""
    seed: int
    layouts: tuple[LayoutFigures, ...]
    relocations: tuple[Relocation, ...] = ()
    effects: tuple[Effect, ...] = ()
    upsets: tuple[Upset, ...] = ()
    stations: tuple[MapStation, ...] = ()
    flows: tuple[MapFlow, ...] = ()
    notes: tuple[str, ...] = ()
