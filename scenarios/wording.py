"""Figures and lists as sentences, the terminal and the report give them."""

from collections.abc import Iterable

MOST_NAMED = 5


def amount(value: float, digits: int = 4) -> str:
    """To so many significant digits, with no exponent for large values."""
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{round(value, 9) + 0.0:,.{digits}g}"


def share(value: float, decimals: int = 1) -> str:
    """As a percentage. A share that is visibly below 1 is not rounded up to 100%."""
    text = f"{value:.{decimals}%}"
    return share(value, decimals + 1) if text.startswith("100") and value < 1 and decimals < 4 else text


def points(value: float) -> str:
    """A difference between shares, in percentage points."""
    return f"{100 * round(value, 6):z.2g} points" if abs(value) < 0.00995 else f"{100 * value:.1f} points"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], conjunction: str = "and") -> str:
    """As in "a, b and c". A long list ends in a count of the rest."""
    names = list(names)
    if len(names) > MOST_NAMED:
        names[MOST_NAMED - 1 :] = [f"{len(names) - MOST_NAMED + 1} more"]
    return f" {conjunction} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
