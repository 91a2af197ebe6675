"""What to do next fits the result, and its commands run."""

import shlex

import pytest
from typer.testing import CliRunner

import cellwright
from cellwright.analysis.studies.values import parse_values
from cellwright.api.result import source_of
from cellwright.cli import app
from cellwright.report.levers import lever_for
from cellwright.report.rendering import next_steps
from cellwright.scenarios.changes import changed
from cellwright.scenarios.results.performance import CAUSES, Cause
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.writing import write_result, write_scenario
from cellwright.wording.subject import Subject
from tests.app.report.plants import JOBS, awkward, line, result, rows


def steps_of(answer, *arguments, folder=""):
    return next_steps(Subject(answer, source_of(answer), arguments, folder))


def test_a_plan_that_fails_is_sent_to_hardening_and_to_its_main_cause():
    steps = steps_of(cellwright.run(line(), jobs=1), "my plant.xlsx", "--set", "gap=0")
    assert [step.command for step in steps[:2]] == [
        "cellwright harden 'my plant.xlsx' --set gap=0",
        "cellwright sweep 'my plant.xlsx' --set gap=0 --vary machines.M2.count=1,2 --simulate",
    ]


def test_a_plan_that_holds_with_no_failures_is_called_untested():
    steps = steps_of(cellwright.run(line(period_length=40), jobs=1), "plant", folder="out")
    assert steps[0].title == "Add failures"
    assert "--plan out/plan.json" in steps[0].command


@pytest.mark.parametrize("job", JOBS)
def test_the_first_command_of_each_report_runs(job, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    answer = result(job)
    write_scenario(cellwright.load("flexible" if job == "pareto" else awkward()), "plant.yaml")
    write_result(answer, "out")
    command = next(step.command for step in steps_of(answer, "plant.yaml", folder="out") if step.command)
    ran = CliRunner().invoke(app, shlex.split(command)[1:])
    assert ran.exit_code == 0, (command, ran.output)


@pytest.mark.parametrize("cause", sorted(set(CAUSES) - {"tool_change", "transport"}))
def test_each_lever_changes_the_scenario(cause):
    control = {"release": "conwip", "wip_limit": 2, "vehicles": 1, "vehicle_speed": 1, "mtbf": 50, "mttr": 4}
    plant = line(simulation=control) | {
        "routings": rows("part machine time tools attended", ("A", "M1", 2, "T", 1), ("A", "M.2", 1, "", 0)),
        "machines": rows("machine cell capacity buffer", ("M1", "C1", 15, 1), ("M.2", "C2", 10, 1)),
        "tools": rows("tool copies", ("T", 1)),
        "workers": rows("worker", ("W",)),
    }
    scenario = cellwright.load(plant)
    found = Cause(cause=cause, machine="M.2", cell="C2", time=1, share=1)
    key, values = lever_for(Plant(scenario), cellwright.plan(scenario), found).vary.split("=")
    before, after = (changed(scenario, {key: value}) for value in parse_values(values))
    assert before.fingerprint() != after.fingerprint()
