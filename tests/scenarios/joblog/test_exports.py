"""Logs in the styles of common systems. The data are invented."""

import pytest

from tests.scenarios.joblog.logs import imported, refusal

EIGHT, HALF_NINE = "2026-03-02 08:00", "2026-03-02 09:30"
SPAN = f"{EIGHT},{HALF_NINE}"
# In each, the saw ran for an hour and a half.
LOGS = {
    "Epicor": "JobNum,OprSeq,ResourceID,ClockInDate,LaborHrs,LaborQty|1,10,Saw,2026-03-02,1.5,4",
    "decimal hours": "JobNum,ResourceID,ClockInDate,ClockinTime,ClockOutTime|1,Saw,2026-03-02,8.25,9.75",
    "hours and minutes": "Job,Machine,Date,Start,End|1,Saw,2026-03-02,8.45,10.15",
    "whole hours": "Job,Machine,Date,Start,End|1,Saw,2026-03-02,8,9.5",
    "Odoo": f"Manufacturing Order,Work Order,Work Center,Start Date,End Date|MO1,Cut,Saw,{SPAN}",
    "ERPNext": f"Work Order,Production Item,Workstation,From Time,To Time|1,A,Saw,{SPAN}",
    "German": f"Auftrag,Arbeitsplatz,Beginn,Ende,Gutmenge|1,Saw,{SPAN},4",
    "intervals": f"case:concept:name,org:resource,start_timestamp,time:timestamp|1,Saw,{SPAN}",
    "activities": f"Case ID,Activity,Start,End|1,Saw,{SPAN}",
    "minutes worked": "Job,Machine,Start,End,Minutes Worked|1,Saw,2026-03-02,2026-03-04,90",
    "run together": f"JOBNO,MACHINE,START,RUNMINS|1,Saw,{EIGHT},90",
    "left open": f"Job,Machine,Start,End,Hours Booked|1,Saw,{EIGHT},2026-03-06 12:00,1.5",
    "a unit column": f"Job,Machine,Start,Duration,Unit|1,Saw,{EIGHT},30,MIN|2,Saw,{HALF_NINE},1,H",
    "a timedelta": f"Job,Machine,Start,Duration|1,Saw,{EIGHT},0 days 01:30:00",
    "milliseconds": f"Job,Machine,Start,End,Duration|1,Saw,{EIGHT},2026-03-02 09:00,3600000"
    f"|2,Saw,{HALF_NINE},,1800000",
}


@pytest.mark.parametrize("text", LOGS.values(), ids=LOGS)
def test_the_hours_that_a_machine_ran(tmp_path, text):
    (saw,) = imported(tmp_path, text.replace("|", "\n"), periods=False).account.machines
    assert (saw.machine, saw.logged) == ("Saw", pytest.approx(1.5))


def test_work_cannot_outlast_its_dates(tmp_path):
    text = "Job,Machine,Start,End,Duration\n1,Saw,2026-03-02,2026-03-03,90"
    assert "time_unit=minutes" in refusal(tmp_path, text)
    assert imported(tmp_path, text, time_unit="minutes").scenario.routings[0].time == 90
