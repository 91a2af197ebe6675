import pytest

from cellwright.scenarios.changes import changed
from cellwright.scenarios.schema.plant import Plant
from tests.scenarios.files.plants import load, loaded, plant, refusal


@pytest.fixture(scope="module")
def base():
    return load(
        plant(
            routings=[
                {"part": "P1", "machine": "M1", "time": 1, "tools": "J1 J2"},
                {"part": "P.2", "machine": "M.2", "time": 2},
            ],
            demand=[
                {"part": part, "period": t, "quantity": 10 * t} for part in ("P1", "P.2") for t in (1, 2)
            ],
            machines=[{"machine": "M1", "capacity": 100}, {"machine": "M.2"}],
            tool_limits=[{"machine": "M1", "tool": "J1", "limit": 2}],
            settings={"simulation": {"mtbf": 200, "mttr": 20}},
        )
    )


@pytest.mark.parametrize(
    ("key", "written", "value"),
    [
        ("process_cv", "0.2", 0.2),
        ("tool_wear", "false", False),
        ("mtbf", "null", None),
        ("mtbf", "none", None),
        ("failures", "none", "none"),
        ("mtbf", "*1.5", 300),
        ("replications", "*2", 60),
        ("target_on_time", "98%", 0.98),
        ("dispatch", "Least Work", "least_work"),
        ("warm_up", "auto", "auto"),
        ("seed", str(2**63 - 1), 2**63 - 1),
    ],
)
def test_settings(base, key, written, value):
    settings = changed(base, {f"simulation.{key}": written}).settings
    assert getattr(settings.simulation, key) == value
    assert (settings.simulation.mttr, settings.period_length) == (20, 480)


def test_changing_settings_shares_the_tables(base):
    assert changed(base, {"gap": 0.1}).routings is base.routings


@pytest.mark.parametrize(
    ("key", "value", "quantities"),
    [
        ("demand.quantity", "*1.1", [11, 22, 11, 22]),
        ("demand.P1.quantity", 5, [5, 5, 10, 20]),
        ("demand.P.2.quantity", "5", [10, 20, 5, 5]),
        ("demand.P.2.2.quantity", "5", [10, 20, 10, 5]),
        ("demand[part=P1,period=2].quantity", "*2", [10, 40, 10, 20]),
        ("demand[period=1].quantity", 0, [0, 20, 0, 20]),
        ("demand[part=P1, period=3].quantity", 7, [10, 20, 10, 20, 7]),
    ],
)
def test_choosing_rows(base, key, value, quantities):
    assert [row.quantity for row in changed(base, {key: value}).demand] == quantities


def test_no_limit_stays_no_limit(base):
    assert [row.capacity for row in changed(base, {"machines.capacity": "*2"}).machines] == [200, None]
    assert changed(base, {"machines.M1.capacity": "null"}).machines[0].capacity is None


def test_rows_that_were_only_implied(base):
    changes = {
        "tools.J2.life": 9,
        "parts.P1.batch": 4,
        "tool_limits.M1.J2.limit": 3,
        "machines[machine=M1,period=2].capacity": 50,
    }
    after = Plant(changed(base, changes))
    assert (after.tools["J1"].life, after.tools["J2"].life, after.parts["P1"].batch) == (None, 9, 4)
    assert (after.tool_limit("M1", "J1"), after.tool_limit("M1", "J2")) == (2, 3)
    assert (after.capacity("M1", 1), after.capacity("M1", 2)) == (100, 50)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("machines.M11.capacity", 1, "no row has machine 'M11'. Did you mean 'M1'?"),
        ("machines.M1.capacty", 1, "Did you mean 'capacity'?"),
        ("machnes.M1.capacity", 1, "Did you mean 'machines'?"),
        ("machines.M1.capacity", -1, "'-1' is negative"),
        ("machines.M.2.capacity", "*2", "no number to multiply"),
        ("machines.count", "*1.5", "not a whole number"),
        ("demand.P7.quantity", 1, "'P7' is not in the routings table"),
        ("workers.capacity", 1, "there is no workers table"),
        ("simulation.release", "conwip", "needs a limit"),
        ("simulation.mttr", None, "no mttr"),
        ("cells", 3, "Did you mean 'design.cells'?"),
    ],
)
def test_changes_are_validated(base, key, value, message):
    assert message in str(refusal(base, {key: value}, changed))


def test_overrides_apply_before_validation():
    source = plant(settings={"gap": "wide", "design.method": "given"})
    scenario = load(source, {"gap": "0.1", "machines.cell": "A"})
    assert (scenario.settings.gap, [row.cell for row in scenario.machines]) == (0.1, ["A", "A"])


def test_overriding_a_loaded_scenario_warns_only_of_what_is_new():
    scenario = load(plant(settings={"period_length": None}))
    (said,) = loaded(scenario, {"simulation.wip_limit": 3})[1]
    assert "simulation.wip_limit" in said
