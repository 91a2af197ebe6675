"""Draws the front sheets into an XlsxWriter workbook. Text is always written as text."""

import datetime
import math
from collections.abc import Callable, Mapping
from functools import cache
from itertools import pairwise
from typing import Any

from cellwright import wording
from cellwright.report.drawing import style
from cellwright.report.rendering import next_steps, opening
from cellwright.report.workbook.lists import RELEASE, lists
from cellwright.scenarios.results.tabulate import Rows
from cellwright.wording import orders
from cellwright.wording.subject import Subject

Format = Callable[..., Any]

# More would never be printed, and the plan's own sheets have everything.
MOST_ROWS = 20_000
MOST_PAGE_BREAKS = 1_000
# A day with this many lines is worth a page of its own.
LINES_FOR_A_PAGE = 20
HALF_A_MINUTE = datetime.timedelta(seconds=30)
LABEL_WIDTH, TEXT_WIDTH = 30, 95
VERDICT_COLOURS = {"holds": "#00795a", "fails": "#c25100", "undecided": "#9a6a00"}
FILLS = {"likely late": "#f8cbad", "at risk": "#ffe9a8", RELEASE: style.PALE_BLUE}
NUMBER_FORMATS = {"chance": "0%", "days_late": "0.0", "step": "General", "period": "0"}
TIMES = ("due", "start", "end", "likely_finish", "safe_finish", "late_by")
READS_ON = ("of ", "in ", "at ", "units", "days", "hours", "min", "time units")
HEADINGS = {"chance": "Chance on time", "likely_finish": "Likely (P50)", "safe_finish": "Safe (P90)"}
ABOUT = {
    "orders_at_risk": f"Each order's chance to be on time. Clear the filter to see them all. {orders.KEY}",
    "schedule": "What to release when, and what each machine runs, as planned. Filter to print one machine.",
}


def add_front_sheets(subject: Subject, book: Any) -> None:
    found, formats = lists(subject), cache(lambda **properties: book.add_format(properties))
    _overview(book.add_worksheet("overview"), formats, subject, found)
    if rows := found.get("orders_at_risk"):
        page = book.add_worksheet("orders_at_risk")
        _only_risks(page, _table(page, formats, subject, rows[:MOST_ROWS], "risk"), rows[:MOST_ROWS])
    if rows := found.get("schedule"):
        page = book.add_worksheet("schedule")
        _table(page, formats, subject, rows[:MOST_ROWS], "task")
        _day_by_day(page, rows[:MOST_ROWS])


def _overview(page: Any, formats: Format, subject: Subject, found: Mapping[str, Rows]) -> None:
    top, simulation = opening(subject), subject.document.simulation
    page.hide_gridlines(2)
    page.set_column(0, 0, LABEL_WIDTH, formats(bold=True, valign="top", text_wrap=True))
    page.set_column(1, 1, TEXT_WIDTH, formats(valign="top", text_wrap=True))
    _for_print(page, subject)
    colour = VERDICT_COLOURS.get(top.verdict or "", style.BLUE)
    page.set_row(0, 32)
    page.write_string(0, 0, top.headline, formats(bold=True, font_size=20, font_color=colour))
    about = ", ".join(filter(None, [subject.name, subject.dates]))
    page.write_string(1, 0, f"{top.job}: {about}", formats(font_color=style.MUTED))
    caveats = [("Caution", caveat) for caveat in (simulation.caveats if simulation else ())]
    facts = [(fact.label, f"{fact.value} {_set_off(fact.detail)}") for fact in top.facts]
    sheets = [
        (name, ABOUT[name] + f" The first {MOST_ROWS:,} lines." * (len(rows) > MOST_ROWS))
        for name, rows in found.items()
    ]
    parts = {
        "Finding": [("In short", top.sentence), *caveats, *facts],
        "What to do": [(step.title, step.reason) for step in next_steps(subject)],
        "Sheets": [*sheets, ("The others", "The raw tables. Edit those with a blue tab to change the plan.")],
    }
    row = 2
    for title, lines in filter(lambda part: part[1], parts.items()):
        heading = formats(bold=True, font_size=13, bottom=1, font_color=style.BLUE)
        page.write_row(row + 1, 0, [title, ""], heading)
        for number, (label, text) in enumerate(lines, row + 2):
            # Not every program fits a row to its wrapped text.
            page.set_row(number, 3 + 15 * math.ceil(max(len(text) / TEXT_WIDTH, len(label) / LABEL_WIDTH)))
            page.write_string(number, 0, label)
            page.write_string(number, 1, text)
        row += len(lines) + 2


def _set_off(detail: str) -> str:
    """In brackets, unless it reads on from the value as its unit does."""
    detail = detail.replace("\n", "; ")
    return detail if not detail or detail.startswith(READS_ON) else f"({detail})"


def _table(page: Any, formats: Format, subject: Subject, rows: Rows, coloured_by: str) -> list[str]:
    """Returns the columns that have something in them, and so are there."""
    columns = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    _for_print(page, subject)
    page.freeze_panes(1, 1)
    page.repeat_rows(0)
    page.autofilter(0, 0, len(rows), len(columns) - 1)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    ruled = [_rule(before, row) for before, row in pairwise([rows[0], *rows])]

    @cache
    def cell(fill: str | None, rule: int, digits: str) -> Any:
        return formats(
            **{"bg_color": fill} if fill else {}, top=rule, align="left", indent=1, num_format=digits
        )

    for index, name in enumerate(columns):
        heading = HEADINGS.get(name) or wording.spelt(name)
        heading += f" ({subject.times.unit})" * (name in TIMES and not subject.times.clock)
        page.write_string(
            0, index, heading, formats(bold=True, bg_color=style.INK, font_color="white", indent=1)
        )
        page.set_column(
            index, index, min(max(len(heading) + 2, *(_width(row[name]) for row in rows)) + 3, 48)
        )
        for number, row in enumerate(rows):
            look = cell(FILLS.get(row[coloured_by]), ruled[number], _number_format(name, row[name]))
            _write(page, number + 1, index, row[name], look)
    return columns


def _rule(before: Mapping[str, Any], row: Mapping[str, Any]) -> int:
    """The border above a line of the schedule: heavy for a new day, a hair for another machine."""
    if any(before.get(name) != row.get(name) for name in ("day", "period")):
        return 2
    return 7 if before.get("machine") != row.get("machine") and row["task"] != RELEASE else 0


def _width(value: Any) -> int:
    return len(value) if isinstance(value, str) else 15 if isinstance(value, datetime.datetime) else 6


def _number_format(name: str, value: Any) -> str:
    if isinstance(value, datetime.datetime):
        whole_day = name in ("day", "due") and value.time() == datetime.time()
        return "ddd d mmm yyyy" if whole_day else "ddd d mmm hh:mm"
    return NUMBER_FORMATS.get(name) or ("#,##0.0" if isinstance(value, float) and value % 1 else "#,##0")


def _write(page: Any, row: int, column: int, value: Any, look: Any) -> None:
    if value is None:
        page.write_blank(row, column, None, look)
    elif isinstance(value, str):
        page.write_string(row, column, value, look)
    elif isinstance(value, datetime.datetime):
        # To the nearest minute, as in the report: a spreadsheet would cut the seconds off.
        page.write_datetime(row, column, (value + HALF_A_MINUTE).replace(second=0), look)
    else:
        page.write_number(row, column, value, look)


def _only_risks(page: Any, columns: list[str], rows: Rows) -> None:
    """Excel does not apply a stored filter itself, so the rows are hidden too."""
    if rows[0]["risk"] != "safe":
        page.filter_column_list(columns.index("risk"), list(orders.RISKS[:-1]))
        for number in (number for number, row in enumerate(rows, 1) if row["risk"] == "safe"):
            page.set_row(number, options={"hidden": True})


def _day_by_day(page: Any, rows: Rows) -> None:
    turns = [next(iter(row.values())) for row in rows]
    breaks = [0]
    for number in range(1, len(turns)):
        if turns[number] != turns[number - 1] and number - breaks[-1] >= LINES_FOR_A_PAGE:
            breaks.append(number)
    page.set_h_pagebreaks([number + 1 for number in breaks[1:MOST_PAGE_BREAKS]])


def _for_print(page: Any, subject: Subject) -> None:
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.set_tab_color(style.ORANGE)
    page.set_margins(left=0.5, right=0.5)
    page.set_header(f"&L{subject.name[:80].replace('&', '&&')}&C&A&RPage &P of &N")
