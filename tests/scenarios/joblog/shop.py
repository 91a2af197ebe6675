"""A shop whose true values are known, and its log. Run this file to write the bundled example again."""

import csv
import io
import random
from datetime import datetime, timedelta

from cellwright.scenarios import examples

EXAMPLE = examples.FOLDER / "job-log.csv"
HEADINGS = ["Order", "Part", "Machine", "Start", "End", "Quantity", "Worker", "Type"]
MONDAY, SHIFT = datetime(2026, 1, 5, 7), 8

# Part -> (lot size, routes). A step is (machine, hours a unit, hours of setup).
PARTS = {
    "Shaft": (
        20,
        [
            [("Saw", 0.04, 0.2), ("Lathe 1", 0.2, 0.5), ("Grinder", 0.1, 0.3)],
            [("Saw", 0.04, 0.2), ("Lathe 2", 0.25, 0.5), ("Grinder", 0.1, 0.3)],
        ],
    ),
    "Bush": (40, [[("Saw", 0.02, 0.2), ("Lathe 2", 0.08, 0.5), ("Grinder", 0.04, 0.3)]]),
    "Bracket": (25, [[("Mill", 0.08, 0.5), ("Drill", 0.06, 0.25), ("Bench", 0.2, 0.0)]]),
    "Housing": (
        10,
        [[("Mill", 0.15, 0.5), ("Drill", 0.15, 0.25), ("Mill", 0.1, 0.0), ("Bench", 0.6, 0.0)]],
    ),
}
COPIES = {"Bench": 2}
WORKERS = {
    "Saw": ["W1"],
    "Lathe 1": ["W2"],
    "Lathe 2": ["W2", "W3"],
    "Grinder": ["W1", "W4"],
    "Mill": ["W5"],
    "Drill": ["W5", "W6"],
    "Bench": ["W7", "W8"],
}
FRAGILE, MTBF, MTTR = "Mill", 10.0, 1.0
CV, ORDERS_A_WEEK = 0.15, 18


def log_rows(weeks=4, seed=1):
    """One shift, five days a week. The log stops at the end of the last week, with orders under way."""
    chance, rows, end = random.Random(seed), [], weeks * 5 * SHIFT
    free = {machine: [0.0] * COPIES.get(machine, 1) for machine in WORKERS}
    set_for, life = {}, chance.expovariate(1 / MTBF)
    for number in range(weeks * ORDERS_A_WEEK):
        part = chance.choices(list(PARTS), [0 if rows and rows[-1][1] == p else 1 for p in PARTS])[0]
        (units, routes), now = PARTS[part], number * 5 * SHIFT / ORDERS_A_WEEK
        for machine, time, setup in chance.choices(routes, [3, 1][: len(routes)])[0]:
            copy = free[machine].index(min(free[machine]))
            now, left = max(now, free[machine][copy]), units * time * chance.gammavariate(CV**-2, CV**2)
            phases = [("Setup", setup, 0)] if setup and set_for.get(machine) != part else []
            while machine == FRAGILE and life < left:
                phases += [("Run", life, 0), ("Breakdown", chance.expovariate(1 / MTTR), 0)]
                left, life = left - life, chance.expovariate(1 / MTBF)
            life -= left * (machine == FRAGILE)
            worker = WORKERS[machine][copy] if machine in COPIES else chance.choice(WORKERS[machine])
            for kind, length, count in [*phases, ("Run", left, units)]:
                for first, last, done in _by_shift(now, now + length, end):
                    rows.append(
                        [f"WO-{1001 + number}", part, machine, first, last, count * done, worker, kind]
                    )
                now += length
            free[machine][copy], set_for[machine] = now, part
    return sorted(rows, key=lambda row: row[3])


def _by_shift(start, end, log_end):
    """From working hours to the calendar: (start, end, whether it is the last report)."""
    while start < min(end, log_end):
        day = int(start // SHIFT)
        stop, opening = min(end, (day + 1) * SHIFT), MONDAY + timedelta(day // 5 * 7 + day % 5)
        first, last = (opening + timedelta(minutes=round(60 * (t - day * SHIFT))) for t in (start, stop))
        yield first, last, stop == end
        start = stop


def as_text(rows):
    text = io.StringIO()
    stamped = ([f"{c:%Y-%m-%d %H:%M}" if isinstance(c, datetime) else c for c in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows([HEADINGS, *stamped])
    return text.getvalue()


if __name__ == "__main__":
    EXAMPLE.resolve().write_text(as_text(log_rows()), encoding="utf-8")
