"""Numbers with either decimal mark and any usual thousands separator."""

import math
import re
import unicodedata
from collections.abc import Iterable

from cellwright.scenarios.values import Cell, Unreadable, quoted

_CURRENCY = "[$€£¥₹₺₩]"
_DIGITS = re.compile(r"[.,]?\d(?:[\d.,']| (?=\d))*", re.ASCII)
_NUMBER = re.compile(rf"([+-]?) ?({_DIGITS.pattern})(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_NEGATIVE = re.compile(r"\((.+)\)|(.+)-")
_MISSING = {"nan", "n/a", "na", "n.a.", "null", "none", "tbd", "?", "-"}
_INFINITE = {"inf", "infinity", ".inf", "\N{INFINITY}", "unlimited"}
_PLAIN = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{EM DASH}": "-", "\N{RIGHT SINGLE QUOTATION MARK}": "'"}
)
# Groups of three, or the Indian lakh and crore.
_GROUPED = r"[1-9]\d{{0,2}}({0}\d{{3}})+|[1-9]\d?({0}\d\d)+{0}\d{{3}}"
_WITH_MARK = {
    mark: re.compile(rf"(\d*|{_GROUPED.format(separators)})(\{mark}\d*)?")
    for mark, separators in ((".", "[, ']"), (",", "[. ']"))
}


def plain(text: str) -> str:
    """With the ordinary forms of wide digits, no-break spaces and dashes."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFKC", text).translate(_PLAIN).strip()


def read_number(cell: Cell, mark: str | None = ".") -> int | float:
    """A finite number. `mark` is the file's decimal mark, or None if the file does not show it."""
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        remedy = "If the spreadsheet made a date of it, format the cell as a number and type it again."
        raise Unreadable(f"{quoted(cell)} is not a number", "" if isinstance(cell, bool) else remedy)
    number = _from_text(cell, mark) if isinstance(cell, str) else cell
    if abs(number) == math.inf:
        raise Unreadable(f"{quoted(cell)} is infinite", "Write a number. A limit left blank does not bind.")
    return number


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that the cells prove to be decimal: 1,5 and 1.234.567 prove a comma, 1,234 nothing."""
    proven = (_readings(digits) for digits in _separated(cells))
    return {mark for readings in proven if len(readings) == 1 for mark in readings}


def doubtful_numbers(cells: Iterable[Cell]) -> list[str]:
    """The numbers such as 1,234, which have two readings."""
    return [digits for digits in _separated(cells) if len(set(_readings(digits).values())) > 1]


def _separated(cells: Iterable[Cell]) -> Iterable[str]:
    texts = (plain(cell) for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    return (digits for text in texts if ":" not in text for digits in _DIGITS.findall(text))


def _readings(digits: str) -> dict[str, str]:
    """Decimal mark -> the number as Python writes it, for each mark under which the digits make sense."""
    marks = (mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(digits))
    return {mark: re.sub(rf"[^\d{mark}]", "", digits).replace(mark, ".") for mark in marks}


def _from_text(cell: str, mark: str | None) -> int | float:
    if cell.isascii() and cell.isdigit() and len(cell) < 20:
        return int(cell)
    text = re.sub(_CURRENCY, "", plain(cell)).strip()
    if text.lower().lstrip("+-") in _INFINITE:
        return math.inf
    if text.lower() in _MISSING:
        raise Unreadable(f"{quoted(cell)} stands for a missing number", "Write it, or leave the cell blank.")
    if negative := _NEGATIVE.fullmatch(text):
        text = f"-{negative[1] or negative[2]}"
    parts = _NUMBER.fullmatch(text)
    readings = _readings(parts[2]) if parts else {}
    if not parts or not readings:
        raise Unreadable(f"{quoted(cell)} is not a number", "Write the number alone, such as 12 or 0.5.")
    if mark is None and len(set(readings.values())) > 1:
        small, large = sorted(readings.values(), key=float)
        raise Unreadable(
            f"{quoted(cell)} could be {small} or {large}: the file does not show which decimal mark it uses",
            f"Write {large}, or add a decimal place, as in {parts[2]}0.",
        )
    digits = readings.get(mark or ".") or next(iter(readings.values()))
    return float(f"{parts[1]}{digits}{parts[3] or ''}")
