"""Design manufacturing cells, plan them, and run the plan on a simulated floor."""

# The subpackage shares its name with the verb. Loaded first, it never rebinds that name later.
import cellwright.simulate as _floor  # noqa: F401

del globals()["simulate"]

# Names are loaded on first use, and not even `typing` is imported: the command can take charge of
# Ctrl-C only after this file, and a worker process needs none of them.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from cellwright.api.files import export, load, load_plan, load_result, new, save
    from cellwright.api.joblog import backtest, import_log
    from cellwright.api.redesign import redesign
    from cellwright.api.result import Plan, Result
    from cellwright.api.studies import compare, harden, pareto, stress, sweep
    from cellwright.api.verbs import cells, check, plan, refresh, run, simulate
    from cellwright.scenarios.errors import (
        CellwrightError,
        CellwrightWarning,
        InputError,
        NoPlanError,
        PlanError,
        SolverError,
    )
    from cellwright.scenarios.schema.scenario import Scenario
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for home, names in _HOMES.items():
            if name in names:
                return globals().setdefault(name, getattr(import_module(f"cellwright.{home}"), name))
        raise AttributeError(f"module 'cellwright' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__


_HOMES = {
    "api.files": ("export", "load", "load_plan", "load_result", "new", "save"),
    "api.joblog": ("backtest", "import_log"),
    "api.redesign": ("redesign",),
    "api.result": ("Plan", "Result"),
    "api.studies": ("compare", "harden", "pareto", "stress", "sweep"),
    "api.verbs": ("cells", "check", "plan", "refresh", "run", "simulate"),
    "scenarios.errors": (
        "CellwrightError",
        "CellwrightWarning",
        "InputError",
        "NoPlanError",
        "PlanError",
        "SolverError",
    ),
    "scenarios.schema.scenario": ("Scenario",),
}

__all__ = [
    "CellwrightError",
    "CellwrightWarning",
    "InputError",
    "NoPlanError",
    "Plan",
    "PlanError",
    "Result",
    "Scenario",
    "SolverError",
    "backtest",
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
    "redesign",
    "refresh",
    "run",
    "save",
    "simulate",
    "stress",
    "sweep",
]
