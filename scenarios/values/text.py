"""Names, and the loose comparison of headings and keywords."""

import datetime
import re
import unicodedata
from collections.abc import Sequence

from cellwright.scenarios.errors import near_miss
from cellwright.scenarios.values import Cell, Unreadable, quoted

LONGEST_NAME = 1_000
_INVISIBLE = re.compile("[\0\u200b\u200e\u200f\u2060\ufeff]")
_CONTROL = re.compile("[\x01-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC|ERROR)!|NAME\?)")
_US_SPELLINGS = {"labor": "labour", "center": "centre"}
FLAGS = dict.fromkeys(("true", "yes", "y", "on", "x", "1", "1.0", "ja", "wahr", "t"), True) | dict.fromkeys(
    ("false", "no", "n", "off", "0", "0.0", "nein", "falsch", "f"), False
)

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without its value."""


def fold(cell: Cell) -> str:
    """Only the letters and digits, in lower case and British spelling: "Work Center" is "workcentre"."""
    text = re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(cell)).casefold())
    for american, british in _US_SPELLINGS.items():
        text = text.replace(american, british)
    return text


def refuse_error(cell: Cell) -> None:
    """Stop at a formula that has no usable value."""
    if cell == UNCALCULATED:
        remedy = "Open the workbook in a spreadsheet program and save it again."
        raise Unreadable("the formula has no stored value", remedy)
    if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
        raise Unreadable(f"{quoted(cell)} is a spreadsheet error", "Mend the formula, or type the value.")


def read_name(cell: Cell) -> str:
    """Text stays as typed (007, 1.0, NO). A number cell reads as a spreadsheet shows it."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        remedy = "A spreadsheet turns 1-2 into a date: format the column as text and type the name again."
        raise Unreadable(f"{quoted(cell)} is a date or a time, not a name", remedy)
    name = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", str(cell))).split())
    if not name or _CONTROL.search(name):
        raise Unreadable(f"{quoted(cell)} holds characters that cannot be shown", "Type it again.")
    if len(name) > LONGEST_NAME:
        raise Unreadable(f"{quoted(cell)} is longer than {LONGEST_NAME:,} characters", "Shorten it.")
    return name


def read_flag(cell: Cell) -> bool:
    flag = FLAGS.get(str(cell).strip().lower())
    if flag is None:
        raise Unreadable(f"{quoted(cell)} is neither yes nor no", "Write yes or no.")
    return flag


def match_choice(cell: Cell, choices: Sequence[str]) -> str | None:
    """The choice that is meant, whatever the letter case, spaces or hyphens."""
    folded = fold(cell)
    return next((choice for choice in choices if fold(choice) == folded), None)


def read_choice(cell: Cell, choices: Sequence[str]) -> str:
    choice = match_choice(cell, choices)
    if choice is None:
        remedy = f"{near_miss(str(cell), choices)} The choices are {', '.join(choices)}.".strip()
        raise Unreadable(f"{quoted(cell)} is not a choice", remedy)
    return choice
