"""The redesign study on small shops whose answer follows from arithmetic or from queueing theory."""

import json
from itertools import combinations

import pytest
from typer.testing import CliRunner

import cellwright
from cellwright.analysis.experiment import Experiment
from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.redesign import effects, findings, redesign, search, study, trials
from cellwright.analysis.studies.redesign.effort import shortened
from cellwright.analysis.studies.redesign.pilot import pilot
from cellwright.analysis.studies.redesign.relocation import relocations
from cellwright.analysis.studies.redesign.shop import Today, under
from cellwright.analysis.studies.redesign.sketches import Brief
from cellwright.cli import app
from cellwright.optimise.designs.flow.layout import Layout
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.results.redesign import Effect

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.CellwrightWarning")
ROUTES = {"shaft": ("Saw", "Lathe"), "gear": ("Saw", "Hob")}


def shop(lots=3, gap=100, simulation=None, **tables):
    """Lots of 10 units, which take 10 hours a step, and come so far apart that they never meet."""
    return {
        "settings": {
            "time_unit": "hours",
            "period_length": lots * gap,
            "design": {"max_machines": 2},
            "loading": {"method": "none"},
            "simulation": {"release": "even"} | (simulation or {}),
        },
        "routings": [{"part": p, "machine": m, "time": 1} for p, route in ROUTES.items() for m in route],
        "demand": [{"part": part, "quantity": 10 * lots} for part in ROUTES],
        "parts": [{"part": part, "family": part, "batch": 10} for part in ROUTES],
        "machines": [
            {"machine": "Saw", "count": 2, "relocation_cost": 100},
            {"machine": "Lathe", "relocation_cost": 900},
            {"machine": "Hob", "relocation_cost": 900},
        ],
    } | tables


def rows(found):
    return {row.label: row for row in found.layouts}


@pytest.fixture(scope="module")
def paying():
    parts = [{"part": part, "family": part, "batch": 10, "transfer_batch": 2} for part in ROUTES]
    return shop(simulation={"move_time": 5}, parts=parts)


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    demand = [{"part": "shaft", "quantity": 90}, {"part": "gear", "quantity": 50}]
    tables, folder = (
        shop(lots=1, simulation={"move_time": 20}, demand=demand),
        tmp_path_factory.mktemp("busy"),
    )
    tables["machines"] = [row | {"capacity": 100} for row in tables["machines"]]
    cellwright.redesign(tables, jobs=1, out=folder)
    return tables, folder


def test_cells_save_the_move_and_the_overlap(paying):
    """10 + 5 + 10 hours in departments. In a cell, the second step starts after 2 units: 2 + 10."""
    result = cellwright.redesign(paying, jobs=1)
    found = result.redesign
    assert (found.recommendation, result.plan.design.method) == ("cells", "flow")
    assert rows(found)["today"].flow_time.mean == pytest.approx(25)
    assert result.simulation.metrics["flow_time"].mean == pytest.approx(12)
    assert {row.effect: row.flow_time.mean for row in found.effects} == pytest.approx(
        {"overlap": -8, "moves": -5, "pooling": 0}
    )
    assert (rows(found)["today"].moves.mean, rows(found)[found.choice].moves.mean) == (6, 0)
    assert [(row.machine, row.copies, row.cost) for row in found.relocations] == [("Saw", 1, 100)] * 2
    assert "from 25 h to 12 h" in found.sentence
    assert "2 x Saw" in found.sentence
    assert cellwright.check(paying, result.plan) == []
    again = cellwright.simulate(paying, result.plan, jobs=1)
    assert again.simulation.metrics["flow_time"] == result.simulation.metrics["flow_time"]


def test_the_price_of_the_gain_is_stated(paying):
    """Two saws move for 200. A tenth of that falls within the horizon, in which 60 units are made."""
    found = cellwright.redesign(paying, settings={"write_off": 3_000}, jobs=1).redesign
    assert "over 3,000 h, that is 0.33 a unit" in found.sentence


def test_cells_that_are_no_quicker_are_recommended_if_they_repay_the_move():
    """They save 6 trips at 100 in 300 hours, and cost 200. At 30 a trip, they do not repay it."""
    dear, cheap = (
        cellwright.redesign(shop(), settings={"design.move_cost": price}, jobs=1).redesign
        for price in (100, 30)
    )
    assert (dear.recommendation, cheap.recommendation) == ("cells", "stay")
    assert "repay that in 100 h" in dear.sentence
    assert any("nothing to gain in lead time" in note for note in dear.notes)


@pytest.mark.parametrize("cell", [None, "Store"])
def test_a_machine_that_gains_nothing_in_a_cell_is_not_moved(paying, cell):
    machines = [row | {"cell": cell and row["machine"] + "s"} for row in paying["machines"]]
    machines += [{"machine": name, "relocation_cost": 5_000, "cell": cell} for name in ("Planer", "Shaper")]
    machines[-1]["cell"] = cell and "Yard"
    tables = paying | {"machines": machines}
    result = cellwright.redesign(tables, settings={"design.max_machines": 3}, jobs=1)
    assert sum(row.cost for row in result.redesign.relocations) == 200
    assert cellwright.check(tables, result.plan) == []


def test_cells_take_the_places_where_least_has_to_move(paying):
    """They pass nothing to each other, so they can stand around the dear lathe and hob."""
    pairs = combinations(("Saw", "Bay", "Hob", "Lathe"), 2)
    tables = paying | {"distances": [{"from": a, "to": b, "distance": 10} for a, b in pairs]}
    found = cellwright.redesign(tables, jobs=1).redesign
    assert sorted((row.machine, row.cell) for row in found.relocations) == [("Saw", "Hob"), ("Saw", "Lathe")]


def test_cells_without_their_advantages_take_as_long_as_today():
    """A lot changes over for 3 hours, runs for 10, moves for 5, and changes over and runs again."""
    scenario = cellwright.load(
        shop(lots=1, simulation={"move_time": 5}, changeovers=[{"time": 3}]), {"design.method": "functional"}
    )
    now = cellwright.run(scenario, jobs=1).simulation
    assert now.metrics["flow_time"].mean == pytest.approx(31)
    for method in ("functional", "flow"):
        plan = cellwright.plan(other := under(scenario, {"design.method": method}))
        other = effects.with_todays_setups(now.machines, effects.with_todays_moves(Today(scenario), other))
        metrics = Experiment(other, plan).run(0).metrics
        assert (metrics["flow_time"], metrics["setup_time"]) == pytest.approx((31, 0))


def test_a_gain_that_needs_no_machine_moved_is_pointed_out(paying):
    """Changeovers and pooling together save 9 - 2 of the 12 hours, and a move does nothing for either."""
    found = cellwright.redesign(paying, jobs=1).redesign
    assert "where it stands" not in found.sentence
    changes = {"moves": -5, "changeovers": -9, "pooling": 2}
    none = Estimate(mean=0, low=0, high=0)
    parts = [
        Effect(effect=k, flow_time=Estimate(mean=h, low=h, high=h), on_time=none) for k, h in changes.items()
    ]
    said = findings.sentence(Today(cellwright.load(paying)), found.model_copy(update={"effects": parts}), ())
    assert "where it stands would save 7 h" in said


def test_the_mix_shifts_where_times_are_for_a_lot():
    """One family's two steps take 12 hours each, and the other's 8."""
    routings = [{"part": p, "machine": m, "time": 0, "lot_time": 10} for p in ROUTES for m in ROUTES[p]]
    found = cellwright.redesign(shop(simulation={"move_time": 5}, routings=routings), jobs=1)
    shifted = [row.flow_time.mean for row in found.redesign.upsets if row.kind == "mix"]
    assert shifted == pytest.approx([20, 20])


def test_a_rule_that_won_the_search_by_luck_is_not_todays_best(monkeypatch):
    """With one saw, a lot of 1 hour and one of 10 take 21 + 2 hours if the short one leads, else 20 + 12."""
    tables = shop(lots=1, simulation={"dispatch": "shortest", "release": "period_start"})
    tables["machines"][0]["count"] = 1
    tables["parts"][1]["batch"] = tables["demand"][1]["quantity"] = 1
    tuned = trials.tuned
    monkeypatch.setattr(
        trials, "tuned", lambda *a: [(arm.under("most_work"), runs) for arm, runs in tuned(*a)]
    )
    found = cellwright.redesign(tables, jobs=1).redesign
    assert (found.layouts[1].dispatch, found.layouts[1].flow_time.mean) == ("shortest", 11.5)
    assert "For free" not in found.sentence


def test_with_nothing_to_gain_it_says_what_to_enter():
    result = cellwright.redesign(shop(), jobs=1)
    assert (result.redesign.recommendation, result.plan.design.method) == ("stay", "functional")
    assert all(
        word in result.redesign.sentence for word in ("nothing to gain", "move_time", "transfer_batch")
    )


@pytest.mark.parametrize("move_time", [0, 0.01])
def test_advice_to_stay_names_the_gains_that_the_scenario_leaves_out(move_time):
    tables = shop(simulation={"move_time": move_time}, changeovers=[{"time": 0.01}])
    found = cellwright.redesign(tables, jobs=1).redesign
    assert found.recommendation == "stay"
    assert "lots move whole" in found.sentence
    assert ("moves take no time" in found.sentence) == (not move_time)
    assert "changeovers take no time" not in found.sentence


def test_a_gain_that_a_dispatch_rule_gives_is_not_credited_to_cells():
    """At the one saw the families take turns, unless it keeps to a family while any of that waits."""
    tables = shop(lots=5, gap=30, simulation={"dispatch": "fifo"}, changeovers=[{"time": 20}])
    tables["machines"][0]["count"] = 1
    found = cellwright.redesign(tables, jobs=1).redesign
    today, tuned = found.layouts[:2]
    assert tuned.setup_time.mean < today.setup_time.mean == (10 + 2) * 20
    assert (found.recommendation, found.choice) == ("stay", tuned.label)
    assert f"dispatch by {tuned.dispatch}" in found.sentence


def test_the_loss_of_pooling_is_what_theory_gives(monkeypatch):
    """At a load of 0.7, a lot spends 1 / 0.3 in an M/M/1 queue, and 1 / (1 - 0.49) in an M/M/2."""
    chance = {"release": "poisson", "process_cv": 1, "dispatch": "fifo", "move_time": 0.01, "replications": 4}
    tables = shop(simulation=chance, parts=[{"part": part, "family": part} for part in ROUTES])
    tables["settings"]["period_length"] = 2_000
    tables["demand"] = [{"part": part, "quantity": 1_400} for part in ROUTES]
    monkeypatch.setattr(search, "briefs", lambda _: [Brief(aim="trips", size=2, max_load=0.85)])
    monkeypatch.setattr(trials, "_rules", lambda *_: ())
    monkeypatch.setattr(study, "upsets", lambda *_: ())
    found = cellwright.redesign(tables, jobs=1).redesign
    assert found.recommendation == "stay"
    assert found.effects[-1].flow_time.mean == pytest.approx(1 / 0.3 - 1 / 0.51, rel=0.3)
    assert found.layouts[0].predicted_flow_time == pytest.approx(1 / 0.51 + 1 / 0.3, rel=0.02)


def test_a_lost_machine_hurts_cells_more_than_departments():
    """Today the other saw takes the lot, as the two families' lots come at different times."""
    demand = [
        {"part": part, "quantity": 10, "release": release, "due": 200}
        for part, release in (("shaft", 0), ("gear", 100))
    ]
    tables = shop(lots=2, simulation={"move_time": 2}, demand=demand)
    found = cellwright.redesign(tables, settings={"stress.outage_duration": 200}, jobs=1).redesign
    loss = next(row for row in found.upsets if row.change.startswith("one Saw"))
    assert (loss.today_flow_time.mean, loss.today_on_time) == (22, 1)
    assert (loss.on_time, loss.holds) == (0.5, False)
    assert "does better with one Saw down" in found.sentence


def test_a_gain_that_only_more_machines_give_is_not_credited_to_cells():
    tables = shop(lots=8, gap=16, simulation={"move_time": 0.1})
    tables["machines"][0] |= {"count": 1, "cost": 50}
    result = cellwright.redesign(tables, settings={"design.budget": 50}, jobs=1)
    found = result.redesign
    assert (found.recommendation, rows(found)[found.choice].kind) == ("stay", "purchase")
    assert (result.plan.design.method, result.plan.investment) == ("functional", 50)
    assert "Buy 1 machine (1 x Saw) for 50" in found.sentence


def test_every_layout_of_a_dated_shop_gets_the_same_jobs(paying):
    demand = [
        {"order": f"{part}-{day}", "part": part, "quantity": 10, "due": f"2027-01-{day}"}
        for part in ROUTES
        for day in (12, 15)
    ]
    tables = paying | {
        "settings": {"start": "2027-01-04", "design": {"max_machines": 2}, "simulation": {"move_time": 5}},
        "demand": demand,
        "shifts": [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}],
        "wip": [{"part": "gear", "step": 2, "quantity": 10}],
        "workers": [{"worker": "Setter", "count": 3}],
    }
    result, today = cellwright.redesign(tables, jobs=1), cellwright.plan(tables)
    assert result.plan.design.method == "flow"
    assert [(j.job, j.release, j.quantity) for j in result.plan.jobs] == [
        (j.job, j.release, j.quantity) for j in today.jobs
    ]
    assert cellwright.check(tables, result.plan) == []
    # Of the four orders, the work in progress fills one, and has no move left.
    assert sum(row.trips for row in result.redesign.flows if row.layout == "today, tuned") == 3


def test_a_pilot_leaves_the_rest_where_it_is():
    today = Today(cellwright.load(shop(), {"design.method": "functional"}))
    copies = {("Saw", "C1"): 1, ("Lathe", "C1"): 1, ("Saw", "C2"): 1, ("Hob", "C2"): 1}
    whole = Layout(copies, ((("Saw", "C1"), ("Lathe", "C1")), (("Saw", "C2"), ("Hob", "C2"))))
    layout = pilot(today, whole, "C1")
    assert set(layout.copies) == {("Saw", "Pilot"), ("Lathe", "Pilot"), ("Saw", "Saw"), ("Hob", "Hob")}
    assert layout.ways[1] == (("Saw", "Saw"), ("Hob", "Hob"))
    assert [(row.machine, row.cell) for row in relocations(today, layout)] == [("Saw", "Pilot")]


def test_a_study_resumes_from_its_journal(paying, tmp_path, monkeypatch):
    scenario = cellwright.load(paying)
    first, _ = redesign(scenario, Pool(jobs=1, journal=tmp_path))
    monkeypatch.setattr("cellwright.analysis.experiment.run_floor", None)
    monkeypatch.setattr("cellwright.analysis.studies.redesign.sketches.search", None)
    assert redesign(scenario, Pool(jobs=1, journal=tmp_path))[0] == first


def test_the_command_answers_and_draws_both_floors(paying, tmp_path):
    (path := tmp_path / "shop.json").write_text(json.dumps(paying))
    done = CliRunner().invoke(app, ["redesign", str(path), "--out", str(tmp_path / "out"), "--jobs", "1"])
    assert done.exit_code == 0
    assert "Go to 2 cells" in done.stdout
    stored = cellwright.load_result(tmp_path / "out")
    assert {"floor_before", "floor_after", "redesign_effects"} <= stored.figures().keys()
    assert len(stored.frames()["redesign_relocations"]) == 2


def test_cells_follows_the_volumes_of_a_dated_scenario(tmp_path):
    tables = shop()
    tables["settings"] |= {"start": "2027-01-04", "period_length": 100}
    tables["machines"] = [row | {"capacity": 60} for row in tables["machines"]]
    (path := tmp_path / "shop.json").write_text(json.dumps(tables))
    shown = CliRunner().invoke(app, ["cells", str(path)]).stdout
    assert all(words in shown for words in ("Saw > Lathe", "makes gear", "100% of its trips inside"))
    tables["machines"] = shop()["machines"]
    del tables["settings"]["start"]
    path.with_name("undated.json").write_text(json.dumps(tables))
    args = ["cells", str(path.with_name("undated.json")), "--set", "design.method=flow"]
    assert "load 30%" in CliRunner().invoke(app, args).stdout  # 30 hours of work in a period of 100
    assert cellwright.cells(path, settings={"design.method": "families"}).design.method == "families"


def test_todays_cells_may_be_larger_than_new_ones():
    tables = shop(simulation={"move_time": 5})
    tables["machines"] = [row | {"cell": "Hall"} for row in tables["machines"]]
    result = cellwright.redesign(tables, jobs=1)
    assert (result.plan.design.method, result.redesign.settings) == ("given", {"design.max_machines": 4})


@pytest.mark.parametrize("file", ["plan.json", "result.xlsx"])
def test_the_stored_plan_runs_on_the_scenario_as_it_is(file, busy):
    """The shafts' saw is loaded to 90%, and the two saws as a whole to 70%: the usual limit is 85%."""
    tables, folder = busy
    assert cellwright.check(tables, folder / file) == []
    again = cellwright.simulate(tables, folder / file, jobs=1)
    assert again.simulation.metrics["moves"].mean == 0
    stricter = cellwright.check(tables, folder / file, settings={"design.max_load": 0.89})
    assert [violation.rule for violation in stricter] == ["station load"]


def test_a_plan_cannot_change_the_plant_that_it_is_checked_against(busy, tmp_path):
    tables, folder = busy
    text = (folder / "plan.json").read_text().replace("design.max_load=0.9", "machines.capacity=900")
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(cellwright.InputError, match="settings"):
        cellwright.check(tables, tmp_path / "plan.json")


def test_a_shortened_run_keeps_the_rates():
    """A lot of 10 every 100 hours, of each of two parts, spends 20 hours on the floor."""
    scenario = cellwright.load(shop(lots=40), {"design.method": "functional", "machines.capacity": 4_000})
    metrics = Experiment(*shortened(scenario, cellwright.plan(scenario), 0.25)).run(0).metrics
    assert [metrics[name] for name in ("finished", "flow_time", "wip")] == pytest.approx([200, 20, 4])
