"""Design manufacturing cells, plan them, and run the plan on a simulated floor."""

# The subpackage shares its name with the verb. Loaded first, it never rebinds that name later.
import cellwright.simulate as _floor  # noqa: F401
from cellwright.api.files import export, import_log, load, load_plan, load_result, new, save
from cellwright.api.result import Plan, Result
from cellwright.api.studies import compare, harden, pareto, stress, sweep
from cellwright.api.verbs import cells, check, plan, refresh, run, simulate
from cellwright.scenarios.errors import CellwrightError, CellwrightWarning, InputError, NoPlanError, PlanError
from cellwright.scenarios.schema.scenario import Scenario

__all__ = [
    "CellwrightError",
    "CellwrightWarning",
    "InputError",
    "NoPlanError",
    "Plan",
    "PlanError",
    "Result",
    "Scenario",
    "cells",
    "check",
    "compare",
    "export",
    "harden",
    "import_log",
    "load",
    "load_plan",
    "load_result",
    "new",
    "pareto",
    "plan",
    "refresh",
    "run",
    "save",
    "simulate",
    "stress",
    "sweep",
]
