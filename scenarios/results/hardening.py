"""What hardening found, as it is stored. No figure here comes from a replication that the search used."""

from typing import Literal

from cellwright.scenarios.results.performance import Estimate, Verdict
from cellwright.scenarios.results.plan import Control
from cellwright.scenarios.schema.fields import Record

Outcome = Literal["already_holds", "reached", "undecided", "out_of_reach"]
Lever = Literal["rules", "routing", "stock", "load", "tools", "copies", "operators"]


class Option(Record):
    """A plan with its floor rules. `extra_cost` is a share of the nominal cost, or None where that is 0.

    `chance_to_hold` is how often a later simulation, of `verdict_replications`, would say holds.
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
