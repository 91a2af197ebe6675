"""Any scenario survives every form, and any damage ends in a scenario or a clear error."""

import io
import tempfile
import warnings
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import InputError
from cellwright.scenarios.reading import read_incidence, read_plan, read_scenario
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.writing import write_result, write_scenario, write_template
from cellwright.scenarios.writing.files import write_text
from tests.scenarios.files.plants import SAVED, dated, load, plant
from tests.scenarios.files.test_results import PLAN

AWKWARD = [
    *("007", "1.0", "NO", "null", "~", "1e3", "1,5", "1:30", "2026-01-05", "h"),
    *("=1+1", "'=1", "+", "-", "@a", "[bold]", "a;b", 'x"y', "# z", "*a", "_x0041_", "<b>&amp;"),
]
words = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=6)
names = st.lists(
    st.sampled_from(AWKWARD) | words.filter(str.isascii) | st.just("Säge 车"),
    min_size=1,
    max_size=3,
    unique=True,
)
amounts = st.sampled_from([0, 1.234, 1234, 0.1 + 0.2]) | st.floats(0, 1e12)


def optional(**columns):
    return st.fixed_dictionaries({}, optional=columns)


@st.composite
def scenarios(draw):
    parts, machines, routes, workers = (draw(names) for _ in range(4))
    step = optional(route=st.sampled_from(routes), setup=amounts, tools=st.sampled_from(["T", "=J:2 K"]))
    machine = optional(
        kind=st.just("rmt"), count=st.integers(1, 9), capacity=amounts, cell=st.sampled_from(routes)
    )
    chance = optional(
        seed=st.integers(0, 2**63 - 1), failures=st.just("none"), tool_wear=st.booleans(), process_cv=amounts
    )
    tables = {
        "routings": [
            {"part": p, "machine": m, "time": draw(amounts)} | draw(step) for p in parts for m in machines
        ],
        "demand": [
            {"part": p, "quantity": draw(amounts)} | draw(optional(period=st.integers(1, 9))) for p in parts
        ],
        "machines": [{"machine": name} | draw(machine) for name in machines]
        + [{"machine": machines[0], "period": 2, "capacity": 1}],
        "workers": [{"worker": name} | draw(optional(employed=st.booleans())) for name in workers],
        "skills": [{"worker": name, "machine": machines[0]} for name in workers],
    }
    return load(plant(**tables, settings={"simulation": draw(chance)}))


@pytest.mark.parametrize(
    ("name", "runs"), [("plant", 60), ("plant.yaml", 40), ("plant.json", 25), ("plant.xlsx", 15)]
)
def test_round_trip(name, runs):
    @settings(max_examples=runs)
    @given(scenarios())
    def survives(scenario):
        with tempfile.TemporaryDirectory() as place:
            again = load(write_scenario(scenario, Path(place, name)))
        assert again.model_dump(exclude={"name"}) == scenario.model_dump(exclude={"name"})

    survives()


@pytest.mark.parametrize("name", ["plant", "plant.yaml", "plant.json", "plant.xlsx"])
def test_awkward_names_read_back_unchanged(tmp_path, name):
    rows = [{"part": part, "machine": part, "time": 1} for part in AWKWARD]
    scenario = load(plant(routings=rows, demand=[{"part": part, "quantity": 1} for part in AWKWARD]))
    assert [row.part for row in load(write_scenario(scenario, tmp_path / name)).demand] == AWKWARD


def test_nothing_is_written_over_or_left_half_done(tmp_path):
    path = write_template(tmp_path / "plant.yaml")
    before = path.read_bytes()
    with pytest.raises(InputError, match="exists already"):
        write_scenario(load(plant()), path)
    (tmp_path / "taken").mkdir()
    with pytest.raises(InputError, match="cannot write"):
        write_text(tmp_path / "taken", "text")
    assert path.read_bytes() == before
    assert sorted(file.name for file in tmp_path.iterdir()) == ["plant.yaml", "taken"]


JUNK = [b"", b": ", b"*a", b"1e999", b"9" * 400, b"null", b"[]", *(bytes([c]) for c in b',;\n"\0-{]\xff\t')]
damage = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 30), st.sampled_from(JUNK) | st.binary(max_size=3)),
    min_size=1,
    max_size=4,
)


def damaged(data, cuts):
    for place, length, junk in cuts:
        start = place % (len(data) + 1)
        data = data[:start] + junk + data[start + length :]
    return data


def damaged_inside(data, cuts):
    """The archive stays sound, and the XML of its tables does not."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        for part in old.namelist():
            inside = part.endswith(("sheet1.xml", "content.xml"))
            new.writestr(part, damaged(old.read(part), cuts) if inside else old.read(part))
    return packed.getvalue()


def overwritten(data, cuts):
    """Everything stays at its offset, as a binary format needs."""
    return damaged(data, [(place, len(junk), junk) for place, _, junk in cuts])


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    place = tmp_path_factory.mktemp("samples")
    for name in ("plant", "plant.yaml", "plant.json"):
        write_template(place / name)
    for sample in SAVED.glob("typed.*"):
        (place / sample.name).write_bytes(sample.read_bytes())
    write_result(Document(plan=PLAN), place / "out")
    (place / "matrix.csv").write_text(",p,q,r\nA,1,0,1\nB,0,1,1\nC,1,1,0\n")
    (place / "list.txt").write_text("3 4\n1 1 2\n2 2 3\n3 1 4\n")
    return place


@pytest.mark.parametrize(
    ("name", "read", "spoil", "runs"),
    [
        ("plant/routings.csv", read_scenario, damaged, 100),
        ("plant/demand.csv", read_scenario, damaged, 60),
        ("plant/settings.yaml", read_scenario, damaged, 60),
        ("plant.yaml", read_scenario, damaged, 100),
        ("plant.json", read_scenario, damaged, 60),
        ("typed.xlsx", read_scenario, damaged, 5),
        ("typed.xlsx", read_scenario, damaged_inside, 12),
        ("typed.ods", read_scenario, damaged_inside, 8),
        ("typed.xls", read_scenario, overwritten, 8),
        ("out/plan.json", read_plan, damaged, 80),
        ("matrix.csv", read_incidence, damaged, 100),
        ("list.txt", read_incidence, damaged, 60),
    ],
)
def test_damaged_files(samples, name, read, spoil, runs):
    path = samples / name
    sound, source = path.read_bytes(), path.parent if name.startswith("plant/") else path
    refusals = []

    @settings(max_examples=runs)
    @given(damage)
    def ends_clearly(cuts):
        path.write_bytes(spoil(sound, cuts))
        try:
            read(source)
        except InputError as error:
            refusals.append(error)
        finally:
            path.write_bytes(sound)

    with warnings.catch_warnings(action="ignore"):
        ends_clearly()
    assert refusals or spoil is overwritten
    assert all(str(error).replace("\n", "").isprintable() for error in refusals)


def shop():
    orders = [
        {"order": "007", "part": "P1", "quantity": 4, "due": "2027-01-08", "release": "2027-01-04 06:30"},
        {"part": "P2", "quantity": 2, "due": "2027-01-09 00:00", "priority": 1},
        {"part": "P2", "quantity": 2, "due": 30.5},
        {"part": "P2", "quantity": 2, "period": 2},
    ]
    return load(
        dated(
            demand=orders,
            parts=[{"part": "P1", "family": "round"}, {"part": "P2", "batch": 1}],
            machines=[
                {"machine": "M1", "overtime": 5, "efficiency": 2 / 3},
                {"machine": "M2", "kind": "oven", "load": 4},
            ],
            shifts=[
                {"days": "Mon-Fri", "from": "22:00", "to": "06:00"},
                {"days": "Sun", "from": "10:00", "to": "12:00"},
            ],
            closures=[
                {"from": "2027-01-06"},
                {"from": "2027-01-05 01:00", "to": 27, "every": 168, "machine": "M1"},
            ],
            wip=[{"part": "P1", "step": 2, "quantity": 1, "order": "007"}],
            changeovers=[{"time": 1}, {"from": "round", "to": "P2", "time": 1}, {"machine": "M1", "time": 2}],
            components=[{"part": "P1", "component": "P2", "quantity": 2}],
            settings={"start": None},
        )
    )


@pytest.mark.parametrize("name", ["plant", "plant.yaml", "plant.json", "plant.xlsx"])
def test_a_dated_shop_and_its_blank_batch_survive(tmp_path, name):
    again = load(write_scenario(shop(), tmp_path / name))
    assert again.fingerprint() == shop().fingerprint()
    assert again.machines[0].efficiency == 2 / 3
    assert Plant(again).batch("P2") == 1 < Plant(again).batch("P1")


def test_a_workbook_has_real_dates(tmp_path):
    sheet = openpyxl.load_workbook(write_scenario(shop(), tmp_path / "a.xlsx"))["demand"]
    first = {heading.value: cell.value for heading, cell in zip(sheet[1], sheet[2], strict=True)}
    assert (first["due"], first["release"]) == (datetime(2027, 1, 8), datetime(2027, 1, 4, 6, 30))


def test_a_plan_with_jobs_and_overtime_reads_back_from_every_form(tmp_path):
    orders = [{"order": "007", "part": "P1", "quantity": 27, "due": "2027-01-08"}]
    machines = [{"machine": "M1", "overtime": 20}, {"machine": "M2", "overtime": 20}]
    plan = make_plan(load(dated(demand=orders, machines=machines, parts=[{"part": "P1", "batch": 1}])))
    assert plan.jobs and plan.job_steps and plan.overtime and plan.start
    write_result(Document(plan=plan), tmp_path)
    with pytest.raises(InputError, match="a plan or a result, not a scenario"):
        read_scenario(tmp_path)
    saved = [read_plan(tmp_path / name) for name in ("plan.json", "result.xlsx")]
    for name in ("plan.json", "result.json", "result.xlsx"):
        (tmp_path / name).unlink()
    assert [each.model_dump() for each in (*saved, read_plan(tmp_path))] == [plan.model_dump()] * 3
