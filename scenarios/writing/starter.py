"""What a new workbook starts with."""

from typing import Any

GUIDANCE = (
    "Type or paste over routings and demand. On the other sheets, change the sample rows or clear them.",
    "In settings, set start to your first day, and time_unit to the unit of your times. 90 min or 1:30 "
    "also works.",
    "Then run: cellwright run FILE. To see how it was read: cellwright check FILE.",
    "Dark headings are required and light ones optional. Point at a heading to read its note.",
    "An ERP export may keep its own headings. A limit that is left blank does not bind.",
)
# The sheets that most people need, in the order in which they fill them.
IN_FRONT = ("routings", "demand", "machines", "shifts", "closures", "wip", "parts", "changeovers")
# The blank columns and settings that a shop is likeliest to fill, which come before those of the models.
OFTEN_FILLED = (
    *("customer", "release", "priority", "lot_time", "scrap", "rework", "efficiency", "overtime"),
    *("overtime_cost", "cost", "batch", "simulation.target_on_time", "loading.late_cost", "harden.budget"),
)

# An invented shop over three weeks, with Good Friday off. The lathe works two shifts; all else, one.
STARTER: dict[str, Any] = {
    "settings": {"start": "2027-03-15", "time_unit": "minutes", "simulation": {"process_cv": 0.2}},
    "routings": [
        ("part", "step", "machine", "time", "setup"),
        ("Shaft", 10, "Saw", 2, 10),
        ("Shaft", 20, "Lathe", 14, 30),
        ("Shaft", 30, "Grinder", 6, 20),
        ("Flange", 10, "Saw", 3, 10),
        ("Flange", 20, "Lathe", 12, 30),
        ("Flange", 30, "Drill", 4, 15),
        ("Bracket", 10, "Mill", 7, 25),
        ("Bracket", 20, "Drill", 4, 15),
        ("Housing", 10, "Mill", 16, 40),
        ("Housing", 20, "Drill", 9, 15),
    ],
    "demand": [
        ("order", "part", "quantity", "due"),
        ("SO-101", "Shaft", 60, "2027-03-16"),
        ("SO-102", "Housing", 30, "2027-03-17"),
        ("SO-103", "Flange", 80, "2027-03-19"),
        ("SO-104", "Bracket", 100, "2027-03-19"),
        ("SO-105", "Shaft", 80, "2027-03-23"),
        ("SO-106", "Housing", 40, "2027-03-24"),
        ("SO-107", "Flange", 60, "2027-03-25"),
        ("SO-108", "Bracket", 120, "2027-03-25"),
        ("SO-109", "Shaft", 100, "2027-03-31"),
        ("SO-110", "Housing", 50, "2027-04-01"),
        ("SO-111", "Flange", 80, "2027-04-02"),
        ("SO-112", "Bracket", 80, "2027-04-02"),
    ],
    "machines": [
        ("machine", "count", "calendar", "mtbf", "mttr"),
        ("Saw", 1, None, None, None),
        ("Lathe", 1, "two shifts", 6000, 120),
        ("Grinder", 1, None, None, None),
        ("Mill", 2, None, 4800, 150),
        ("Drill", 1, None, None, None),
    ],
    "shifts": [
        ("days", "from", "to", "calendar"),
        ("Mon-Fri", "07:00", "15:00", None),
        ("Mon-Fri", "06:00", "14:00", "two shifts"),
        ("Mon-Fri", "14:00", "22:00", "two shifts"),
    ],
    "closures": [("from",), ("2027-03-26",)],
    "wip": [
        ("order", "part", "step", "quantity"),
        ("SO-101", "Shaft", 30, 60),
        ("SO-102", "Housing", 20, 30),
    ],
    "parts": [
        ("part", "family"),
        ("Shaft", "bar"),
        ("Flange", "chuck"),
        ("Bracket", "milled"),
        ("Housing", "milled"),
    ],
    "changeovers": [("machine", "time"), ("Lathe", 45)],
}
