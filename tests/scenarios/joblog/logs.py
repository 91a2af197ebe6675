"""Tiny logs, and look-ups in what they give."""

import pytest

from cellwright import InputError, import_log

HEADER = "order,part,machine,start,end,quantity,type,worker"


def imported(folder, text, columns=None, periods=True, **settings):
    path = folder / "log.csv"
    path.write_text(text, encoding="utf-8")
    return import_log(path, columns=columns, settings=settings, periods=periods)


def refusal(folder, text, columns=None):
    with pytest.raises(InputError) as error:
        imported(folder, text, columns)
    return str(error.value)


def log(*reports):
    """From "order part machine start end quantity type worker", with whole hours and - for a blank."""
    lines = [HEADER]
    for report in reports:
        cells = ["" if cell == "-" else cell for cell in report.split()]
        cells[3:5] = [c and f"2026-03-{2 + int(c) // 24:02} {int(c) % 24:02}:00" for c in cells[3:5]]
        lines.append(",".join(cells + [""] * (8 - len(cells))))
    return "\n".join(lines)


def steps(result):
    """(part, route) -> [(machine, time, setup)]."""
    found = {}
    for row in result.scenario.routings:
        found.setdefault((row.part, row.route), []).append((row.machine, row.time, row.setup))
    return found


def demand(result):
    return [(row.part, row.period, row.route, row.quantity) for row in result.scenario.demand]


def left_out(result):
    return {left.reason: (left.rows, left.hours) for left in result.account.left_out}
