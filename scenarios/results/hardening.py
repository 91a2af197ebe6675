"""What hardening found, as it is stored. No figure here comes from a replication that the search used."""

from typing import Literal

from cellwright.scenarios.results.performance import Estimate, Verdict
from cellwright.scenarios.results.plan import Control
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.settings import Dispatch

Outcome = Literal["already_holds", "reached", "undecided", "out_of_reach"]
Lever = Literal[
    "rules",
    "routing",
    "stock",
    "load",
    "tools",
    "copies",
    "operators",
    "release",
    "lots",
    "priorities",
    "overtime",
    "shifts",
    "training",
]


class Option(Record):
    """A plan with its floor rules. `extra_cost` is a share of the nominal cost, or None where that is 0.

    `chance_to_hold` is how often a later simulation, of `verdict_replications`, would say holds.
    `cost` is the `running_cost` and what is written off of the `purchases`. `spent` is what counts against a
    budget: the rise in both, with purchases at their whole price.
    """

    label: str
    cost: float
    extra_cost: float | None
    affordable: bool
    on_time: Estimate
    late_units: Estimate
    verdict: Verdict
    chance_to_hold: float
    recommended: bool = False
    running_cost: float | None = None
    purchases: float = 0.0
    spent: float | None = None


class Action(Record):
    """One thing to do. Its money and its `gain` in on-time share come on top of the actions before it.

    `running_cost` is what is paid out. `cost` is the change in the plan's cost: it holds what is written off
    of the `purchases`, and any planned lateness that is saved. The gain is None if no time was left for it.
    """

    lever: Lever
    name: str
    sentence: str
    purchases: float
    running_cost: float
    cost: float
    gain: Estimate | None
    on_time: Estimate | None
    unpriced: str = ""
    """What is free only because the scenario gives it no price."""


class Unpriced(Record):
    """A lever that has no price in `column`, and so is not used.

    It is tried in place of the actions that cost money or, if the target was missed, on top of them.
    """

    lever: Lever
    action: str
    gain: Estimate
    on_time: Estimate
    holds: bool
    best_buy_below: float | None
    """None where nothing with a price does as well."""
    per: str
    column: str
    sentence: str


class Change(Record):
    """One way in which the recommended plan differs from the nominal one."""

    lever: Lever
    sentence: str


class Need(Record):
    """A change beyond the study's limits, and what the floor showed with it."""

    kind: Literal["cost", "capacity", "repair_time", "target"]
    value: float
    """cost: the extra cost; target: a share that holds; otherwise a multiple of the stated figure."""
    on_time: Estimate
    sentence: str
    setting: str = ""
    """cost: the setting that would allow it."""
    dispatch: Dispatch | None = None
    """capacity, repair_time: the rule that it was found with."""


class Hardening(Record):
    """`frontier` is in order of cost, and includes the nominal and the recommended plan.

    `gain` (on-time share) and `late_units_saved` are paired differences from the nominal plan.
    `rules` are the best dispatch and release rules for the nominal plan, and `rules_share` is the part
    of the gain that they give alone.
    """

    sentence: str
    outcome: Outcome
    target_on_time: float
    cost_limit: float
    nominal: Option
    recommended: Option
    gain: Estimate
    late_units_saved: Estimate
    rules: Control | None = None
    rules_share: float | None = None
    frontier: tuple[Option, ...]
    changes: tuple[Change, ...] = ()
    needs: tuple[Need, ...] = ()
    candidates: int
    search_replications: int
    replications: int
    verdict_replications: int
    notes: tuple[str, ...] = ()
    budget: float | None = None
    actions: tuple[Action, ...] = ()
    """In order of worth."""
    what_ifs: tuple[Unpriced, ...] = ()
    cost_basis: str = ""
    """What in the costs is not money, or is only a part of a price."""
