"""The tables and sections of real shops in format 1. Never rewrite the samples in 1-shops/."""

from pathlib import Path

import pytest

import cellwright
from tests.formats.test_format_1 import lost, stored

SAMPLES = Path(__file__).parent / "1-shops"
pytestmark = pytest.mark.filterwarnings("ignore:Taken as bought in")


@pytest.mark.parametrize("name", ["scenario", "scenario.yaml", "scenario.json", "scenario.xlsx"])
def test_a_scenario_opens_whole(name):
    opened = cellwright.load(SAMPLES / name).model_dump(mode="json")
    assert lost(stored(SAMPLES / "scenario.json"), opened) == []


@pytest.mark.parametrize("name", ["plan.json", "result-harden.json", "result.xlsx"])
def test_a_stored_plan_still_passes_and_runs(name):
    plan = cellwright.load_plan(SAMPLES / name)
    assert lost(stored(SAMPLES / "plan.json")["plan"], plan.model_dump(mode="json")) == []
    assert cellwright.check(SAMPLES / "scenario", plan) == []
    # 78 are ordered; what is started against scrap may leave a few more.
    assert 78 <= cellwright.simulate(SAMPLES / "scenario", plan).simulation.metrics["finished"].mean <= 81


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("result-*.json")), ids=lambda path: path.name)
def test_a_result_opens_whole(path):
    assert lost(stored(path), cellwright.load_result(path).model_dump(mode="json")) == []


def test_a_redesigned_plan_brings_its_settings():
    plan = cellwright.load_plan(SAMPLES / "plan-redesigned.json")
    assert lost(stored(SAMPLES / "plan-redesigned.json")["plan"], plan.model_dump(mode="json")) == []
    assert plan.design.settings == ("design.method=flow",)
    assert cellwright.check(SAMPLES / "scenario", plan) == []


def test_an_outage_may_start_on_a_date():
    (outage,) = cellwright.load(SAMPLES / "scenario-dated-outage.yaml").outages
    assert outage.start == "2027-01-05 06:00"
