"""The command line, as a script would use it."""

import json

import pytest


def document(done):
    return json.loads(done.stdout)


def edit_plan(folder, change):
    saved = json.loads((folder / "out" / "plan.json").read_text())
    change(saved["plan"])
    (folder / "edited.json").write_text(json.dumps(saved))


def test_run_prints_one_document_and_writes_nothing(cli, folder):
    result = document(cli("run shop.json --json"))
    assert result["format"] == 1
    assert result["plan"]["production"] == [{"period": 1, "part": "P", "route": "1", "quantity": 10}]
    assert result["simulation"]["metrics"]["makespan"] == {"mean": 32, "low": 32, "high": 32}
    assert result["simulation"]["verdict"] == "holds"
    assert [path.name for path in folder.iterdir()] == ["shop.json"]


def test_the_papers_example_fits_one_screen(cli):
    lines = cli("run reconfigurable --set simulation.replications=4").stdout.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    screen = " ".join(lines)
    # The cost and cells of Eguia et al.
    for wanted in (
        "17.5155",
        "proven optimal for these cells",
        "27 voids, 2 exceptions",
        "Bands",
        "Bottleneck",
    ):
        assert wanted in screen


def test_the_gate_opens_only_for_a_plan_that_holds(cli):
    cli("run shop.json --gate")
    # The lathe starts at 2, so by 30 it has finished nine of ten.
    short = "run shop.json --set period_length=30 --set machines.capacity=30 --json"
    assert document(cli(short))["simulation"]["metrics"]["on_time"]["mean"] == 0.9
    assert document(cli(f"{short} --gate", 1))["simulation"]["verdict"] == "fails"


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("run shop.json --set simulation.mtbff=3", "simulation.mtbf"),
        ("run shop.json --set gap", "KEY=VALUE"),
        ("run reconfigurble", "reconfigurable"),
        ("run shop.json --trace", "--out"),
        ("run shop.json --out shop.json", "is a file"),
        ("simulate shop.json --plan missing.json", "missing.json"),
        ("check shop.json --refresh", "--plan"),
        ("sweep shop.json", "--vary"),
        ("compare shop.json", "what to compare"),
        ("stress shop.json --outage Saw", "NAME:START:DURATION"),
        ("stress shop.json --outage Sawe:1:2", "Did you mean 'Saw'"),
        ("stress shop.json --outage Saw:1:-2", "duration"),
        ("new shop.json", "exists"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_remedy(cli, line, said):
    done = cli(line, 2)
    assert said in done.stderr
    assert done.stdout == ""


def test_no_plan_exits_with_3_and_says_why(cli):
    done = cli("plan shop.json --set machines.Saw.capacity=15 --json", 3)
    assert "Saw needs 20" in done.stderr
    assert document(done)["error"]["kind"] == "infeasible"


def test_out_holds_a_plan_that_checks_and_runs_the_same(cli, folder, read_csv):
    first = document(cli("run shop.json --out out --trace --json"))
    assert {"plan.json", "result.json", "result.xlsx", "report.html"} <= {
        p.name for p in (folder / "out").iterdir()
    }
    assert json.loads((folder / "out" / "result.json").read_text()) == first
    assert sum(row["kind"] == "operation" for row in read_csv(folder / "out" / "trace.csv")) == 20
    for saved in ("out/plan.json", "out/result.xlsx"):
        assert document(cli(f"check shop.json --plan {saved} --json"))["check"]["passed"]
        assert document(cli(f"simulate shop.json --plan {saved} --json"))["simulation"] == first["simulation"]
    assert "input" in cli("simulate shop.json --plan out/plan.json --out out", 2).stderr


def test_an_edit_within_the_rules_needs_only_fresh_figures(cli, folder):
    cli("plan shop.json --out out")
    edit_plan(folder, lambda plan: plan["production"][0].update(route="2"))
    assert "--refresh" in cli("check shop.json --plan edited.json", 1).stdout
    assert "It costs 10." in cli("check shop.json --plan edited.json --refresh --out fresh").stdout
    cli("check shop.json --plan fresh/plan.json")
    done = cli("simulate shop.json --plan edited.json --json")
    assert "recomputed" in done.stderr
    assert document(done)["simulation"]["metrics"]["makespan"]["mean"] == 10 * 2 + 1


def test_a_plan_that_breaks_a_rule_runs_only_by_force(cli, folder):
    cli("plan shop.json --out out")
    edit_plan(folder, lambda plan: plan["production"][0].update(quantity=6))
    assert "4 short" in cli("check shop.json --plan edited.json", 1).stdout
    assert "4 short" in cli("simulate shop.json --plan edited.json", 1).stderr
    forced = document(cli("simulate shop.json --plan edited.json --force --json"))
    assert forced["simulation"]["metrics"]["on_time"]["mean"] == 0.6


def test_a_plan_brings_its_rules_and_set_overrules_them(cli, folder):
    cli("plan shop.json --set loading.method=none --out out")
    edit_plan(folder, lambda plan: plan.update(control={"dispatch": "shortest", "release": "even"}))
    line = "simulate shop.json --plan edited.json --json"
    assert document(cli(line))["simulation"]["settings"]["release"] == "even"
    rules = document(cli(f"{line} --set simulation.release=period_start"))["simulation"]["settings"]
    assert (rules["release"], rules["dispatch"]) == ("period_start", "shortest")


def test_names_stay_text_in_the_terminal(cli, folder, shop):
    text = json.dumps(shop).replace("Lathe", "[bold]:smile:").replace("Mill", "\\u202eMill")
    (folder / "odd.json").write_text(text)
    for command in ("run", "plan", "cells"):
        shown = cli(f"{command} odd.json").stdout
        assert "[bold]:smile:" in shown
        assert "\u202e" not in shown


def test_cells_draws_the_blocks(cli, folder):
    (folder / "matrix.txt").write_text("3 4\n1 1 3\n2 2 4\n3 1 2 3\n")
    shown = cli("cells matrix.txt").stdout
    assert "C1 1 1 1 |     |\n   3 1 1 | x   |\nC2 2     | 1 1 |" in shown
    assert "Efficacy    0.8571" in shown  # 6 of 7


def test_a_named_outage_costs_what_arithmetic_says(cli):
    # Eleven lost from the lathe's 8 to spare: the last unit is done at 43.
    [harm] = document(cli("stress shop.json --outage Lathe:2:11 --json"))["stress"]["outages"]
    assert harm["lost"]["mean"] == pytest.approx(0.1)


def test_stress_calls_a_supplier_a_supplier(cli, folder):
    # Sent out at once, the lot is back at 39 of 40, so a stop of 10 makes it late.
    shop = {
        "settings": {"period_length": 40},
        "routings": [{"part": "P", "machine": "Plater", "time": 0, "lot_time": 39}],
        "demand": [{"part": "P", "quantity": 1}],
        "machines": [{"machine": "Plater", "kind": "outside"}],
    }
    (folder / "shop.json").write_text(json.dumps(shop))
    said = " ".join(cli("stress shop.json --outage Plater:0:10 --out out").output.split())
    page = (folder / "out" / "report.html").read_text(encoding="utf-8")
    assert "Losing supplier Plater" in said
    assert "first call on a second source" in page
    assert "machine plater" not in (said + page).lower()


def test_sweep_and_compare_take_a_value_to_vary(cli):
    # Each unit that the lathe cannot take crosses to the mill, at 1.
    swept = document(cli("sweep shop.json --vary machines[machine=Lathe].capacity=18:30:6 --json"))
    assert [point["cost"] for point in swept["sweep"]["points"]] == pytest.approx([4, 2, 0])
    compared = document(cli("compare shop.json --vary machines.Lathe.capacity=0,40 --json"))
    assert {row["label"]: row["cost"] for row in compared["compare"]["contenders"]} == {"0": 10, "40": 0}


@pytest.mark.parametrize("path", ["plant.xlsx", "plant.yaml", "plant"])
def test_a_new_template_runs_as_it_is(cli, path):
    cli(f"new {path}")
    assert document(cli(f"run {path} --json"))["simulation"]["metrics"]["unfinished"]["mean"] == 0


def test_export_writes_the_model(cli, folder):
    cli("export shop.json --out model.lp")
    assert "Lathe" in (folder / "model.lp").read_text()
