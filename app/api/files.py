"""The verbs that read and write files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from cellwright.api.job import Overrides, Place, ScenarioSource, job
from cellwright.api.result import Origin, Plan, Result, as_result, plan_of, result_of, write
from cellwright.scenarios.reading import read_plan, read_result, read_scenario
from cellwright.scenarios.schema.scenario import Scenario


def load(
    source: ScenarioSource,
    settings: Overrides = None,
    *,
    columns: Mapping[str, str | Sequence[str]] | None = None,
) -> Scenario:
    """Read a folder, a workbook, YAML, JSON, an example, or a mapping of tables (rows or frames).

    `columns` is `--map`, as in {"routings.time": "Run Std", "ignore": ["Crew"]}; every verb takes the same
    as settings={"map": ...}. All faults are raised together, in one InputError.
    """
    mapped = {f"map.{meaning}": heading for meaning, heading in (columns or {}).items()}
    return read_scenario(source, {**(settings or {}), **mapped})


def load_plan(path: Place) -> Plan:
    """Read plan.json, result.json, result.xlsx, or the folder that holds them."""
    return plan_of(read_plan(path), Origin(inputs=(Path(path).absolute(),)))


def load_result(path: Place, scenario: ScenarioSource | None = None) -> Result:
    """Read result.json. Its scenario adds the trace, and the charts that need the routings."""
    source = None if scenario is None else read_scenario(scenario)
    return result_of(read_result(path), Origin(source, (Path(path).absolute(),)))


def save(what: Scenario | Plan | Result, path: Place) -> Path:
    """A scenario goes to a new file or folder, in the form that the suffix names; the rest, to a folder."""
    from cellwright.scenarios.writing import write_scenario

    if isinstance(what, Scenario):
        return write_scenario(what, path)
    write(as_result(what), Path(path))
    return Path(path)


def new(path: Place, example: ScenarioSource | None = None, *, settings: Overrides = None) -> Path:
    """Write the template, or a copy of an example or of any scenario, in the form that the suffix names."""
    from cellwright.scenarios.writing.starter import STARTER

    return save(read_scenario(STARTER if example is None else example, settings), path)


def export(
    scenario: ScenarioSource,
    path: Place,
    stage: Literal["design", "loading", "operators"] | None = None,
    *,
    settings: Overrides = None,
) -> Path:
    """Write a stage's model as .lp or .mps. By default, the loading's if it has one, else the design's."""
    with job(settings) as work:
        loaded = work.scenario(scenario)
        from cellwright.optimise.export import export_model

        return export_model(loaded, stage, Path(path))
