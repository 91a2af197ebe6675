"""Files stored in format 1 open whole, for ever. Never rewrite the samples in 1/; add a migration instead."""

import json
from pathlib import Path

import pytest

import cellwright

SAMPLES = Path(__file__).parent / "1"


def stored(path):
    return json.loads(path.read_text(encoding="utf-8"))


def lost(was, now, path=""):
    """The places whose stored value did not come through. Fields added since do not count."""
    if isinstance(was, dict) and isinstance(now, dict):
        return [place for key in was for place in lost(was[key], now.get(key, ...), f"{path}.{key}")]
    if isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        return [
            place for index, item in enumerate(was) for place in lost(item, now[index], f"{path}[{index}]")
        ]
    return [] if now == (pytest.approx(was) if isinstance(was, float) else was) else [path]


def test_a_lost_value_is_noticed():
    assert lost({"a": [1, {"b": 2}], "c": None}, {"a": [1, {"b": 3}], "d": 4}) == [".a[1].b", ".c"]


@pytest.mark.parametrize("name", ["scenario", "scenario.yaml", "scenario.json", "scenario.xlsx"])
def test_a_scenario_opens_whole(name):
    opened = cellwright.load(SAMPLES / name).model_dump(mode="json")
    assert lost(stored(SAMPLES / "scenario.json"), opened) == []


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("plan*.json")), ids=lambda path: path.name)
def test_a_plan_opens_whole(path):
    assert lost(stored(path)["plan"], cellwright.load_plan(path).model_dump(mode="json")) == []


@pytest.mark.parametrize("name", ["plan.json", "result-run.json", "result.xlsx"])
def test_a_stored_plan_still_passes_and_runs(name):
    plan = cellwright.load_plan(SAMPLES / name)
    assert lost(stored(SAMPLES / "plan.json")["plan"], plan.model_dump(mode="json")) == []
    assert cellwright.check(SAMPLES / "scenario", plan) == []
    # 42 demanded, less 2 in stock.
    assert cellwright.simulate(SAMPLES / "scenario", plan).simulation.metrics["finished"].mean == 40


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("result-*.json")), ids=lambda path: path.name)
def test_a_result_opens_whole(path):
    assert lost(stored(path), cellwright.load_result(path).model_dump(mode="json")) == []
