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
from cellwright.scenarios.results.performance import Estimate, Remedy
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.writing import write_result, write_scenario
from cellwright.wording.subject import Subject
from tests.app.report.plants import JOBS, awkward, line, order_book, result, rows


def steps_of(answer, *arguments, folder=""):
    return next_steps(Subject(answer, source_of(answer), arguments, folder))


def test_a_plan_that_fails_gets_the_measured_remedy_and_then_hardening():
    steps = steps_of(cellwright.run(line(), jobs=1), "my plant.xlsx", "--set", "gap=0")
    # With two of M2 the lots finish at 7, 9 and 12, so the third is saved.
    assert steps[0].title == "A second M2"
    assert steps[0].reason == "Gains 33.3 points, to 100.0% of units on time."
    assert steps[0].command == "cellwright compare 'my plant.xlsx' --set gap=0 --vary machines.M2.count=1,2"
    assert "cellwright harden 'my plant.xlsx' --set gap=0" in [step.command for step in steps]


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


@pytest.mark.parametrize(
    ("kind", "machine", "worker"),
    [
        *((kind, "M.2", None) for kind in ("copy", "no_failures", "no_setups", "hours")),
        ("no_failures", None, None),
        ("worker", None, "W"),
    ],
)
def test_each_lever_changes_the_scenario(kind, machine, worker):
    plant = line(simulation={"mtbf": 50, "mttr": 4}) | {
        "routings": rows("part machine time attended", ("A", "M1", 2, 1), ("A", "M.2", 1, 0)),
        "machines": rows("machine cell capacity", ("M1", "C1", 15), ("M.2", "C2", 10)),
        "workers": rows("worker", ("W",)),
    }
    scenario, gain = cellwright.load(plant), Estimate(mean=0.1, low=0.1, high=0.1)
    remedy = Remedy(
        kind=kind, machine=machine, worker=worker, gain=gain, on_time=1, real=True, replications=1, action=""
    )
    key, values = lever_for(Plant(scenario), cellwright.plan(scenario), remedy).split("=")
    today, new = (changed(scenario, {key: value}) for value in parse_values(values)[:2])
    assert today.fingerprint() != new.fingerprint()


def test_an_order_book_that_holds_is_told_what_to_release_first():
    steps = steps_of(cellwright.run(order_book(), settings={"demand.due": "2027-01-08"}, jobs=1))
    assert any("The first is Mon 4 Jan 08:00, for SO-1" in step.reason for step in steps)
