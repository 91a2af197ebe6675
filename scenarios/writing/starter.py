"""What a new workbook starts with."""

from typing import Any

GUIDANCE = (
    "Type over the rows, then run: cellwright run FILE. Only routings and demand must be filled.",
    "Dark headings are required and light ones optional. Point at a heading to read its note.",
    "A limit that is left blank does not bind. All times share one unit: see time_unit in settings.",
)

# Two families of parts over two weeks of 40 hours. The flange has a second route through the other cell.
STARTER: dict[str, Any] = {
    "settings": {"time_unit": "minutes", "period_length": 2400, "simulation": {"process_cv": 0.2}},
    "routings": [
        ("part", "route", "step", "machine", "time", "setup"),
        ("Shaft", "1", 10, "Saw", 2, 5),
        ("Shaft", "1", 20, "Lathe", 8, 20),
        ("Shaft", "1", 30, "Grinder", 5, 10),
        ("Flange", "1", 10, "Saw", 3, 5),
        ("Flange", "1", 20, "Lathe", 6, 20),
        ("Flange", "2", 10, "Saw", 3, 5),
        ("Flange", "2", 20, "Mill", 9, 15),
        ("Bracket", "1", 10, "Mill", 7, 15),
        ("Bracket", "1", 20, "Drill", 4, 10),
        ("Housing", "1", 10, "Mill", 12, 15),
        ("Housing", "1", 20, "Drill", 9, 10),
    ],
    "demand": [
        ("part", "period", "quantity"),
        ("Shaft", 1, 100),
        ("Flange", 1, 80),
        ("Bracket", 1, 80),
        ("Housing", 1, 50),
        ("Shaft", 2, 120),
        ("Flange", 2, 60),
        ("Bracket", 2, 100),
        ("Housing", 2, 40),
    ],
    "machines": [
        ("machine", "capacity", "mtbf", "mttr"),
        ("Saw", 2400, None, None),
        ("Lathe", 2400, 1500, 90),
        ("Grinder", 2400, None, None),
        ("Mill", 2400, 1200, 120),
        ("Drill", 2400, None, None),
    ],
    "parts": [
        ("part", "batch", "holding_cost"),
        ("Shaft", 20, 0.1),
        ("Flange", 20, 0.1),
        ("Bracket", 20, 0.1),
        ("Housing", 10, 0.2),
    ],
}
