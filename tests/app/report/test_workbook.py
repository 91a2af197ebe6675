"""The sheets in front of result.xlsx."""

from datetime import datetime

import openpyxl
import pytest

import cellwright
from tests.app.report.plants import line, order_book, rows

MONDAY, TUESDAY = datetime(2027, 1, 4), datetime(2027, 1, 5)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("result")
    cellwright.run(order_book(), out=out, jobs=1)
    return out


@pytest.fixture
def book(folder):
    return openpyxl.load_workbook(folder / "result.xlsx")


def records(sheet):
    headings, *rows = sheet.iter_rows()
    return [{head.value: cell for head, cell in zip(headings, row, strict=True)} for row in rows]


def test_it_opens_on_the_verdict_and_keeps_the_raw_sheets(book):
    assert book.sheetnames[:4] == ["overview", "orders_at_risk", "schedule", "summary"]
    assert book.active["A1"].value == "The plan fails"
    assert [cell.value for cell in book["summary"][1]] == ["name", "value"]


def test_orders_have_real_dates_and_percentages_and_the_safe_ones_are_filtered_out(book):
    sheet = book["orders_at_risk"]
    late, safe = records(sheet)
    assert [late[name].value for name in ("Order", "Due", "Chance on time", "Likely (P50)")] == [
        "SO-2",
        MONDAY,
        0,
        TUESDAY.replace(hour=14),
    ]
    assert late["Chance on time"].number_format == "0%"
    assert late["Order"].fill.fgColor.rgb != safe["Order"].fill.fgColor.rgb
    assert [sheet.row_dimensions[row].hidden for row in (2, 3)] == [False, True]
    assert (safe["Customer"].value, safe["Customer"].data_type) == ("=1+1", "s")


def test_the_schedule_has_each_days_releases_and_work(book):
    lines = [
        tuple(row[name].value for name in ("Day", "Task", "Machine", "Order"))
        for row in records(book["schedule"])
    ]
    assert lines == [
        (MONDAY, "release", "Saw", "SO-1"),
        (MONDAY, "release", "Saw", "SO-2"),
        (MONDAY, "send out", "Plater", "SO-1"),
        (MONDAY, "run", "Saw", "SO-1"),
        (MONDAY, "run", "Saw", "SO-2"),
        (TUESDAY, "send out", "Plater", "SO-2"),
        (TUESDAY, "run", "Saw", "SO-2"),
    ]


def test_an_edited_workbook_is_read_back(book, tmp_path):
    job = next(row for row in records(book["jobs"]) if row["order"].value == "SO-2")
    job["release"].value = 32
    book.save(tmp_path / "edited.xlsx")
    with pytest.warns(cellwright.CellwrightWarning):
        result = cellwright.simulate(order_book(), tmp_path / "edited.xlsx", force=True, jobs=1)
    # Released on Tuesday at 08:00, it is sawn for 6 h and plated for 2.
    assert result.simulation.orders[1].finish_p50 == 40


def test_a_plan_without_dates_is_scheduled_by_period():
    frame = cellwright.plan(line()).frames()["schedule"]
    assert frame[["period", "task", "machine", "units"]].values.tolist() == [
        [1, "release", "M1", 3],
        [1, "run", "M1", 3],
        [1, "run", "M2", 3],
    ]


def test_the_schedule_numbers_steps_as_the_routings_do():
    routings = rows("part step machine time", ("A", 30, "Plater", 0.1), ("A", 10, "Saw", 1))
    frame = cellwright.plan(order_book() | {"routings": routings}).frames()["schedule"].dropna(subset="step")
    assert set(zip(frame["machine"], frame["step"], strict=True)) == {("Saw", 10), ("Plater", 30)}


def test_a_release_waits_for_the_shop_to_open_and_a_component_shows_its_orders_due_date():
    plant = order_book() | {
        "routings": rows("part machine time", ("A", "Saw", 1), ("B", "Saw", 2)),
        "machines": [],
        "components": rows("part component", ("A", "B")),
        "demand": rows("order part quantity release due", ("SO-1", "A", 2, "2027-01-09", "2027-01-11")),
    }
    releases = cellwright.plan(plant).frames()["schedule"].query("task == 'release'")
    assert set(releases["due"]) == {datetime(2027, 1, 11)}
    assert set(releases["part"]) == {"A", "B"}
    assert all(start.weekday() < 5 and 8 <= start.hour < 16 for start in releases["start"])


def test_times_are_rounded_to_the_minute_as_in_the_report(tmp_path):
    # The saw ends SO-1 after 6 x 1.002 h, at 14:00:43.
    cellwright.plan(order_book(), settings={"routings[machine=Saw].time": 1.002}, out=tmp_path)
    sawn = records(openpyxl.load_workbook(tmp_path / "result.xlsx")["schedule"])[3]
    assert sawn["End"].value == MONDAY.replace(hour=14, minute=1)
