"""The document that `--json` prints and result.json stores."""

from typing import Literal

from cellwright.scenarios.results.backtest import Backtest
from cellwright.scenarios.results.findings import Comparison, Stress, Sweep
from cellwright.scenarios.results.hardening import Hardening
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.results.redesign import Redesign
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.settings import Settings


class Provenance(Record):
    """What it takes to repeat the run."""

    version: str
    scenario: str
    fingerprint: str
    settings: Settings
    warnings: tuple[str, ...] = ()


class Document(Record):
    """A study adds its own section; `plan` and `simulation` are then those of the plan it is about."""

    format: Literal[1] = 1
    plan: Plan | None = None
    simulation: Simulation | None = None
    stress: Stress | None = None
    compare: Comparison | None = None
    sweep: Sweep | None = None
    harden: Hardening | None = None
    redesign: Redesign | None = None
    backtest: Backtest | None = None
    provenance: Provenance | None = None
