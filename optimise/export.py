"""A stage's model as an LP or MPS file, for another solver or for reading."""

import re
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cellwright.optimise.designs.models import DESIGNS
from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.loading.stage import model_of
from cellwright.optimise.planner import make_design, make_plan
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.others import quiet
from cellwright.scenarios.errors import Fault, InputError, near_miss
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.writing.files import StrPath, reported, write_bytes

from pyomo.opt import WriterFactory

LONGEST_NAME = 90
"""CBC's LP reader stops at 100 characters, and Pyomo adds a few."""


def export_model(scenario: Scenario, stage: str | None, path: StrPath) -> Path:
    """Write the model of `design`, `loading` or `operators`. The stages before it are solved first.

    With no stage named, it is the loading if that has a model, and else the design.
    """
    plant = Plant(scenario)
    stage = stage or (
        "design"
        if plant.loading_method == "none" or (plant.design_method == "flow" and plant.dated)
        else "loading"
    )
    form = Path(path).suffix.lower().lstrip(".")
    if form not in ("lp", "mps"):
        raise InputError(Fault(f"cannot tell the model format of '{path}'", "End the name in .lp or .mps."))
    if stage not in STAGES:
        remedy = near_miss(stage, STAGES) or f"The stages are {', '.join(STAGES)}."
        raise InputError(Fault(f"there is no stage '{stage}'", remedy))
    return write_bytes(path, _written(STAGES[stage](plant), form))


def _design(plant: Plant) -> Model:
    if plant.design_method in ("given", "functional"):
        remedy = "Set design.method to families, flow, tandem or dynamic."
        raise _no_model(f"the design is {plant.design_method}", remedy)
    method: Any = DESIGNS[plant.design_method]()
    return method.model(Incidence.of(plant.scenario) if plant.design_method == "families" else plant)


def _loading(plant: Plant) -> Model:
    if plant.loading_method in ("none", "orders"):
        why = "is none" if plant.loading_method == "none" else "orders is a search"
        raise _no_model(f"the loading method {why}", "Set loading.method to multi_period.")
    return model_of(Shop(plant, make_design(plant)))


def _operators(plant: Plant) -> Model:
    if plant.operators_method == "given":
        raise _no_model("the operators are given", "Set operators.method to planned.")
    if plant.design_method == "dynamic":
        raise _no_model("the dynamic design plans its own operators", "Export the design.")
    from cellwright.optimise.operators import model

    given = plant.settings.operators.model_copy(update={"method": "given"})
    workerless = {"settings": plant.settings.model_copy(update={"operators": given}), "workers": ()}
    # Planned without them, so that a model with no feasible staffing can be exported too.
    return model(plant, make_plan(plant.scenario.model_copy(update=workerless)).stations)


STAGES: dict[str, Callable[[Plant], Model]] = {
    "design": _design,
    "loading": _loading,
    "operators": _operators,
}


def _no_model(reason: str, remedy: str) -> InputError:
    return InputError(Fault(f"there is no model to export, since {reason}", remedy))


def _written(model: Model, form: str) -> bytes:
    import pyomo.environ  # noqa: F401  (registers the writers)

    # Minimising is the default, and GLPK and CBC cannot read a section that says so.
    options = {"labeler": _Names()} | ({"skip_objective_sense": True} if form == "mps" else {})
    with reported(Path(tempfile.gettempdir())), tempfile.TemporaryDirectory() as folder, quiet():
        scratch = Path(folder, f"model.{form}")
        WriterFactory(form)(model, str(scratch), lambda _capability: True, options)
        return scratch.read_bytes()


class _Names:
    """make(1,P2,3): in characters that every reader takes, and numbered where two would come out alike."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()
        self._given: dict[int, str] = {}

    def __call__(self, component: Any) -> str:
        if id(component) not in self._given:
            name = component.parent_component().local_name
            if (
                index := component.index() if component.parent_component().is_indexed() else None
            ) is not None:
                keys = index if isinstance(index, tuple) else (index,)
                name += f"({','.join(re.sub(r'[^A-Za-z0-9_.]', '_', str(key)) for key in keys)})"
            name = name[:LONGEST_NAME]
            self._uses[name] += 1
            self._given[id(component)] = name if self._uses[name] == 1 else f"{name}#{self._uses[name]}"
        return self._given[id(component)]
