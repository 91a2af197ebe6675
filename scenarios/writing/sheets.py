"""Tables -> a formatted workbook, in which text stays text."""

import datetime
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from cellwright.scenarios.errors import warn
from cellwright.scenarios.schema.columns import Column

INPUT_COLOUR, RESULT_COLOUR = "#1F4E79", "#595959"
_REQUIRED = {"bg_color": INPUT_COLOUR, "font_color": "white"}
_OPTIONAL = {"bg_color": "#DDEBF7"}
_PLAIN = {"bg_color": "#E7E6E6"}
_LAST_ROW = 1_048_575
_LONGEST_TEXT = 32_767
_WIDEST = 90
_LONGEST_TITLE = 31


@dataclass(frozen=True)
class Sheet:
    name: str
    headings: Sequence[str]
    rows: Sequence[Mapping[str, Any]]
    columns: Mapping[str, Column] = field(default_factory=dict)
    """For a sheet that is meant to be edited: these give its notes, drop-downs and cell formats."""
    value_columns: Sequence[Column] = ()
    """For a list of settings: what each row's `value` may be."""
    rounded: bool = False
    """Show few decimals; the cells keep all of them."""


class _Exact(float):
    """The library keeps 16 digits, and some floats need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self)


def workbook_bytes(sheets: Sequence[Sheet], front: Callable[[Any], None] | None = None) -> bytes:
    """`front` adds sheets of its own to the XlsxWriter workbook, before the others."""
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        if front:
            front(book)
        writer = _Writer(book)
        for sheet in sheets:
            for part in _within_last_row(sheet):
                writer.add(part)
    return data.getvalue()


def _within_last_row(sheet: Sheet) -> list[Sheet]:
    """Rows past Excel's last go on in further sheets."""
    if len(sheet.rows) <= _LAST_ROW:
        return [sheet]
    warn(f"The {len(sheet.rows):,} rows of {sheet.name} do not fit one sheet, and go on in {sheet.name}_2.")
    return [
        replace(sheet, name=sheet.name + (f"_{n}" if top else ""), rows=sheet.rows[top : top + _LAST_ROW])
        for n, top in enumerate(range(0, len(sheet.rows), _LAST_ROW), 1)
    ]


def note(column: Column) -> str:
    """What a column or setting means, in what unit, and what a blank stands for."""
    facts = [column.meaning, f"Unit: {column.unit}." if column.unit else ""]
    if column.required:
        facts.append("Required.")
    elif column.default not in (None, ""):
        facts.append(f"Default: {shown_default(column)}.")
    return " ".join(filter(None, facts))


def shown_default(column: Column) -> str:
    default = column.default
    if isinstance(default, bool):
        return "yes" if default else "no"
    return "" if default is None else f"{default:g}" if isinstance(default, float) else str(default)


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.format = cache(lambda **properties: book.add_format(properties))

    def add(self, sheet: Sheet) -> None:
        page = self.book.add_worksheet(self._title(sheet.name))
        page.freeze_panes(1, 1)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.repeat_rows(0)
        page.set_header("&C&A")
        page.set_tab_color(INPUT_COLOUR if sheet.columns or sheet.value_columns else RESULT_COLOUR)
        page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        for index, heading in enumerate(sheet.headings):
            self._column(page, index, heading, sheet)
        for row, column in enumerate(sheet.value_columns, 1):
            place = sheet.headings.index("value")
            _restrict(page, (row, place, row, place), column)

    def _title(self, name: str) -> str:
        title = name[:_LONGEST_TITLE]
        taken = self.book.get_worksheet_by_name(title)
        return f"{name[: _LONGEST_TITLE - 4]}_{len(self.book.worksheets())}" if taken else title

    def _column(self, page: Any, index: int, heading: str, sheet: Sheet) -> None:
        column, values = sheet.columns.get(heading), [row.get(heading) for row in sheet.rows]
        longest = max((len(str(v)) for v in values if isinstance(v, str | datetime.date)), default=0)
        if longest > _LONGEST_TEXT:
            warn(f"Sheet {sheet.name}, column {heading}: text is cut at {_LONGEST_TEXT:,} characters.")
        numeric = not longest and (column is None or column.kind in ("number", "whole", "period"))
        side = {"align": "right" if numeric else "left", "indent": 1, "valign": "top"}
        style = self.format(
            **side, num_format=_number_format(column, values, sheet.rounded), text_wrap=longest > _WIDEST
        )
        page.set_column(index, index, min(_WIDEST, max(len(heading), longest, 8) + 5), style)
        colours = _PLAIN if column is None else _REQUIRED if column.required else _OPTIONAL
        page.write_string(0, index, heading, self.format(**side, **colours, bold=True, bottom=1))
        if column:
            _restrict(page, (1, index, _LAST_ROW, index), column)
            if column.meaning:
                page.write_comment(0, index, note(column), {"width": 280, "height": 90})
        for row, value in enumerate(values, 1):
            if isinstance(value, datetime.date):
                shown = "yyyy-mm-dd hh:mm" if isinstance(value, datetime.datetime) else "yyyy-mm-dd"
                page.write_datetime(row, index, value, self.format(**side, num_format=shown))
            elif isinstance(value, bool):
                page.write_string(row, index, "yes" if value else "no")
            elif isinstance(value, int | float) and abs(value) < 2**53:
                page.write_number(row, index, _Exact(value) if isinstance(value, float) else value)
            elif value not in (None, ""):
                page.write_string(row, index, str(value))


def _number_format(column: Column | None, values: Sequence[Any], rounded: bool) -> str:
    """Names are formatted as text, so that a typed 007 stays 007."""
    if column and column.kind in ("text", "clock", "days"):
        return "@"
    fractions = [abs(value) for value in values if isinstance(value, float) and not value.is_integer()]
    if not (rounded and fractions) or any(isinstance(value, str) for value in values):
        return "General"
    return "#,##0.0" if min(fractions) >= 10 else "#,##0.000"


def _restrict(page: Any, cells: tuple[int, int, int, int], column: Column) -> None:
    """A drop-down where there are choices, and a stop for what is no count."""
    if column.kind in ("choice", "flag"):
        page.data_validation(*cells, {"validate": "list", "source": list(column.choices or ("yes", "no"))})
    elif column.kind == "whole":
        rule = {"validate": "integer", "criteria": ">=", "value": 0}
        page.data_validation(*cells, rule | {"error_message": "Give a whole number, 0 or more."})
