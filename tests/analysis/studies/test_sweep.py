import pytest

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies import planning
from cellwright.analysis.studies.sweep import pareto, sweep
from cellwright.analysis.studies.values import parse_values
from cellwright.scenarios.changes import changed
from cellwright.scenarios.errors import InputError
from cellwright.scenarios.reading import read_scenario
from cellwright.simulate.features import failures
from tests.analysis.studies.plants import side_by_side


def swept(scenario, key, values, **options):
    return sweep(scenario, key, values, Pool(1), **options).sweep


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("50:80:10", [50, 60, 70, 80]),
        ("0:0.35:0.1", [0, 0.1, 0.2, 0.3]),
        ("17:5:6", [17, 11, 5]),
        ("mix, one", ["mix", "one"]),
        ("1,10:20:10,10", [1, 10, 20]),
        ("*0.9:1.1:0.1", ["*0.9", "*1", "*1.1"]),
        ("007,1.10,nan", ["007", "1.10", "nan"]),
    ],
)
def test_values_are_read(text, values):
    assert parse_values(text) == values


@pytest.mark.parametrize("text", ["", "1,,2", "1:5", "1:5:0", "a:b:c", "0:inf:1", "0:1:nan", "0:1e9:1"])
def test_unreadable_values_are_refused(text):
    with pytest.raises(InputError):
        parse_values(text)


@pytest.mark.parametrize(
    ("key", "value", "percent"),
    [
        ("demand.P1.quantity", 150, 5.52),
        ("machines.M3.capacity", 900, 0.14),
        ("tool_limits.M4.J2.limit", 5, 5.44),
    ],
)
def test_section_4_of_bozoklar_and_yilmaz(key, value, percent):
    (point,) = swept(read_scenario("flexible"), key, [value]).points
    assert 100 * point.change == pytest.approx(percent, abs=0.005)


def test_table_3_of_eguia_et_al():
    weights = {0: (55, 0), 0.1: (27, 2), 0.3: (22, 3), 0.4: (13, 7), 0.6: (10, 10), 0.9: (6, 17)}
    found = swept(read_scenario("reconfigurable"), "design.void_weight", list(weights), design_only=True)
    counts = {p.value: (p.terms["design.voids"], p.terms["design.exceptions"]) for p in found.points}
    assert counts == weights
    assert found.points[1].cost == pytest.approx(0.1 * 27 + 0.9 * 2)


def test_a_value_with_no_plan_is_a_row_with_its_reason():
    scenario = changed(side_by_side([60]), {"loading.method": "multi_period"})
    found = swept(scenario, "machines.M1.capacity", "30:70:10", simulate=True)
    assert [point.status for point in found.points] == ["infeasible"] * 3 + ["optimal"] * 2
    assert [bool(point.reason) for point in found.points] == [True] * 3 + [False] * 2
    assert "No plan exists at 30 to 50." in found.sentence


def test_simulated_figures_follow_the_value():
    found = swept(side_by_side([50]), "demand.quantity", "*2,*2.5,*4", simulate=True)
    assert [(p.on_time.mean, p.verdict) for p in found.points] == [
        (1, "holds"),
        (0.8, "fails"),
        (0.5, "fails"),
    ]


def test_a_key_that_only_the_floor_reads_is_planned_once_and_simulated(monkeypatch):
    planned, make_plan = [], planning.make_plan
    monkeypatch.setattr(planning, "make_plan", lambda scenario: planned.append(1) or make_plan(scenario))
    monkeypatch.setattr(failures, "residual_life", lambda *_: 1.0)
    scenario = side_by_side(
        [80], {"replications": 2, "mtbf": 50, "mttr": 10, "failure_cv": 0, "repair_cv": 0}
    )
    found = swept(scenario, "simulation.mttr", [10, 40])
    assert ([point.on_time.mean for point in found.points], len(planned)) == ([1, 60 / 80], 1)


@pytest.mark.parametrize(
    ("key", "values", "options"),
    [
        ("machines.M9.capacity", "1,2", {}),
        ("machines.M1.capacity", "10,-1", {}),
        ("machines.M1.capacity", [], {}),
        ("machines.M1.capacity", "10", {"simulate": True, "design_only": True}),
    ],
)
def test_bad_input_stops_the_sweep_before_any_work(key, values, options):
    with pytest.raises(InputError):
        sweep(side_by_side([10]), key, values, None, **options)


def test_the_pareto_front_trades_one_term_for_the_other():
    found = pareto(read_scenario("flexible"), ["inter_moves", "machine_unbalance"], Pool(1)).sweep
    moves, unbalance = ([point.terms[f"loading.{term}"] for point in found.points] for term in found.pareto)
    assert len(found.points) > 1
    assert [point.cost / (1 + point.change) for point in found.points] == pytest.approx(
        [6.229713] * len(moves)
    )
    assert moves == sorted(set(moves))
    assert unbalance == sorted(set(unbalance), reverse=True)
    assert len({point.routes for point in found.points}) == len(found.points)


def test_copies_beyond_those_at_hand_are_purchases():
    scenario = changed(side_by_side([10]), {"machines.M1.cost": 500, "write_off": 1000})
    found = swept(scenario, "machines.M1.count", [1, 3])
    assert [(row.purchases, row.running_cost, row.cost) for row in found.points] == [
        (0, 0, 0),
        (1000, 0, 100),
    ]
    assert "written off over" in found.sentence


def test_a_change_that_nothing_prices_is_said_to_be_free_for_that_reason():
    found = swept(side_by_side([10]), "machines.M1.capacity", [50, 80])
    assert "Nothing prices the change in machines.M1.capacity" in found.sentence


def test_a_point_that_fails_on_a_part_alone_says_so():
    scenario = side_by_side([100, 105], parts=[{"part": "P2", "target_on_time": 0.5}])
    lax, strict = swept(scenario, "parts.P2.target_on_time", [0.9, 0.99], simulate=True).points
    assert (lax.verdict, lax.reason, strict.verdict) == ("holds", None, "fails")
    assert "P2 (95.2% against 99%)" in strict.reason
