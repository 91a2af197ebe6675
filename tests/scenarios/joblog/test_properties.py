"""Whatever the reports say, the outcome is a scenario whose hours are accounted for, or a clear error."""

from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cellwright import InputError, import_log

COLUMNS = {
    "order": st.sampled_from(["1", "2", "3", "4", "5", "6", ""]),
    "part": st.sampled_from(["P", "P", "P", "Q", ""]),
    "machine": st.sampled_from("ABCD"),
    "start": st.integers(0, 200),
    "duration": st.sampled_from([0, 0.25, 1, 30, -1, ""]),
    "quantity": st.sampled_from([0, 0.5, 3, 100, -3, ""]),
    "worker": st.sampled_from(["w1", "w2", ""]),
    "report type": st.sampled_from(["run", "run", "setup", "breakdown", "idle", ""]),
}


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(st.fixed_dictionaries(COLUMNS), min_size=1, max_size=40), st.booleans())
def test_every_logged_hour_is_accounted_for(rows, dated):
    if dated:
        rows = [
            row | {"start": datetime(2026, 3, 2, 0, 30) + timedelta(hours=7 * row["start"])} for row in rows
        ]
    try:
        account = import_log(rows).account
    except InputError as error:
        assert any(cause in str(error) for cause in ("no column gives", "no report of work has a length"))
        return
    for row in account.machines:
        logged = sum(max(r["duration"] or 0, 0) for r in rows if r["machine"] == row.machine)
        assert row.left_out + row.down + row.worked == pytest.approx(logged)
    assert sum(left.hours for left in account.left_out) == pytest.approx(
        sum(m.left_out for m in account.machines)
    )
