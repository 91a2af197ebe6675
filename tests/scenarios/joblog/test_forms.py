"""One log, written down in many ways."""

from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from cellwright import import_log
from tests.scenarios.joblog.logs import imported, refusal, steps

TWO_HOURS = {("P", "1"): [("A", 0.2, 0)]}


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Start;End", "2026-03-13T23:00:00;2026-03-14T01:00:00.000"),
        ("Start;End", "2026/03/13 23:00;2026/03/14 1:00"),
        ("Start;End", "13/03/2026 23:00;14/03/2026 01:00"),
        ("Start;End", "3/13/26 11:00 PM;3/14/26 1:00 AM"),
        ("Start;End", "13.03.2026 23.00;14.03.2026 01.00"),
        ("Start;End", "Fri, 13 Mar 2026 23:00:00 GMT;Mar 14, 2026 1 am"),
        ("Start;End", "2026-03-29T01:00+01:00;2026-03-29T04:00+02:00"),
        ("Start;End", "2026-03-13T23:00Z;2026-03-13 20:00 -0500"),
        ("Start;End", "20260313230000;20260314010000"),
        ("Start;End", "46094,5;46094,583333"),
        ("Start;End", "1773442800;1773450000"),
        ("Start;End", "1773442800000;1773450000000"),
        ("Start (min);End (min)", "0;120"),
        ("Start Date;End Date", "2026-03-13 23:00;2026-03-14 01:00"),
        ("Date;Start Time;End Time", "2026-03-13;23:00;01:00"),
        ("Date;From;To", "20260313;0830;1030"),
        ("Start date;Start time;End date;End time", "13-Mar-26;23:00;14-Mar-26;01:00"),
        ("Start;Duration", "2026-03-13 23:00;2:00"),
        ("Finish;Duration (min)", "2026-03-13 23:00;120"),
        ("Date;Hours", "2026-03-13;2,0"),
        ("Start;End;Elapsed", "2026-03-13 23:00;;2 h"),
    ],
)
def test_times_in_any_usual_form(tmp_path, headings, cells):
    result = imported(tmp_path, f"Work Order;Part No;Work Center;Qty;{headings}\n1;P;A;10;{cells}")
    assert steps(result) == TWO_HOURS


def test_day_and_month_are_never_guessed(tmp_path):
    text = "order,part,machine,qty,start,end\n1,P,A,1,01/02/2026 08:00,02/02/2026 08:00"
    assert "could have the day or the month first" in refusal(tmp_path, text)
    assert "--map dates=dmy" in refusal(tmp_path, text)
    times = [imported(tmp_path, text, {"dates": order}).scenario.routings[0].time for order in ("dmy", "mdy")]
    assert times == [24, 31 * 24]
    mixed = f"{text}\n2,P,A,1,13/02/2026 08:00,02/14/2026 08:00"
    assert "'13/02/2026' has the day first and '02/14/2026' the month" in refusal(tmp_path, mixed)


def test_a_row_for_each_start_and_each_end(tmp_path):
    text = "case:concept:name,part,org:resource,Event,time:timestamp,qty\n"
    rows = "1,P,A,complete,2026-03-13 10:00,10\n1,P,A,start,2026-03-13 08:00,\n2,P,A,start,2026-03-13 10:00,"
    result = imported(tmp_path, text + rows)
    assert steps(result) == TWO_HOURS
    assert [(left.reason, left.rows) for left in result.account.left_out] == [("no start or no end", (4,))]


def test_a_setup_column(tmp_path):
    result = imported(tmp_path, "job,part,machine,date,qty,Setup hrs,Run hrs\n1,P,A,2026-03-13,10,0.5,2")
    assert steps(result) == {("P", "1"): [("A", 0.2, 0.5)]}


def test_a_workbook_and_a_frame(tmp_path):
    rows = [["Order", "Part", "Machine", "Start", "End", "Qty"]]
    rows.append([7, "P", "A", datetime(2026, 3, 13, 23), datetime(2026, 3, 14, 1), 10])
    book = openpyxl.Workbook()
    book.active.append(["Notes on the export"])
    sheet = book.create_sheet("Reports")
    for row in [["Job reports, March"], [], *rows]:
        sheet.append(row)
    book.save(tmp_path / "log.xlsx")
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    zoned = frame.assign(Start=frame.Start.dt.tz_localize("UTC"), End=frame.End.dt.tz_localize("UTC"))
    assert [steps(import_log(source)) for source in (tmp_path / "log.xlsx", frame, zoned)] == [TWO_HOURS] * 3


def test_the_surest_heading_is_read(tmp_path):
    text = "Lot,Job,Material,Part Desc,Part No,Machine,Type,Start,End,Qty\n9,1,Steel,Pin,P,A,Big,0,2,10"
    result = imported(tmp_path, text)
    assert (steps(result), result.account.ignored) == (TWO_HOURS, ("Lot", "Material", "Part Desc", "Type"))


def test_mapped_headings_win(tmp_path):
    text = "Zettel;Teil;Machine;Platz;Start;End;Hours;Qty\n1;P;X;A;2026-03-13 08:00;2026-03-13 18:00;2;10"
    assert "no column gives the order. Name it with --map order=HEADING" in refusal(tmp_path, text)
    columns = {"order": "zettel", "part": "Teil", "machine": "Platz", "duration": "Hours"}
    result = imported(tmp_path, text, columns)
    assert steps(result) == TWO_HOURS
    assert (result.account.read_as["machine"], result.account.ignored) == ("Platz", ("Machine",))


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("", None, "it has no reports"),
        ("order,part,machine,start,end\n1,P,A,0,1", {"machin": "x"}, "Did you mean 'machine'?"),
        ("order,part,machine,start,end\n1,P,A,0,1", {"worker": "prat"}, "it has no column 'prat'"),
        ("order,part,asset,resource,start,end\n1,P,A,B,0,1", None, "could both be the machine"),
        ("order,part,machine,start,end\n1,P,A,2026-03-02 08:00,soon", None, "row 2, column end: 'soon'"),
        ("order,part,machine,start,end\n1,P,A,2026-03-02 08:00,2026-03-02 25:00", None, "no such time"),
        ("order,part,machine,start,end,qty\n1,P,A,0,1,many", None, "column qty: 'many' is not a number"),
        ("order,part,machine,start,end\n1,P,A,08:00,09:00", None, "its times have no dates"),
        ("order,part,machine,start,end\n1,P,A,2026-03-02,2026-03-02", None, "--map duration=HEADING"),
        ("order,part,machine,start,end\n1,P,A,2,1", None, "ends before it starts (1)"),
    ],
)
def test_refusals_name_the_cause(tmp_path, text, columns, message):
    assert message in refusal(tmp_path, text, columns)
