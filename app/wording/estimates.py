"""Shares, and estimates with their intervals."""

from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.wording import amount, share


def whole_percent(value: float) -> str:
    """Keeps a decimal where rounding would give none or all."""
    return share(value) if 0 < value < 0.005 or 0.995 <= value < 1 else f"{value:.0%}"


def target(value: float) -> str:
    return f"{100 * value:g}%"


def span(estimate: Estimate, percent: bool = False, digits: int = 4) -> str:
    """The interval, or nothing if the value is exact."""
    low, high = (share(end) if percent else amount(end, digits) for end in (estimate.low, estimate.high))
    return "" if low == high else f"{low} to {high}"


def with_span(estimate: Estimate, percent: bool = False, digits: int = 4, unit: str = "") -> str:
    mean = share(estimate.mean) if percent else f"{amount(estimate.mean, digits)} {unit}".strip()
    return f"{mean} ({interval})" if (interval := span(estimate, percent, digits)) else mean


def in_points(estimate: Estimate) -> Estimate:
    return Estimate(mean=100 * estimate.mean, low=100 * estimate.low, high=100 * estimate.high)


def points_with_span(gap: Estimate, unit: str = "") -> str:
    """A difference between shares, in percentage points."""
    decimals = 1 if max(abs(gap.low), abs(gap.high)) >= 0.01 else 2
    mean, low, high = (f"{100 * end:z.{decimals}f}" for end in (gap.mean, gap.low, gap.high))
    return f"{mean} {unit}".strip() + ("" if low == high else f" ({low} to {high})")
