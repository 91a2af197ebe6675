"""Figures and terms as the report's sentences give them."""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.results.plan import Plan, Stage
from cellwright.scenarios.wording import amount, listed, share

__all__ = ["amount", "listed", "share"]

K = TypeVar("K")
TERMS = {
    "moves": "Moves between cells",
    "inter_moves": "Moves between cells",
    "intra_moves": "Moves within cells",
    "holding": "Holding stock",
}


def whole_percent(value: float) -> str:
    """Keeps a decimal where rounding would give none or all."""
    return share(value) if 0 < value < 0.005 or 0.995 <= value < 1 else f"{value:.0%}"


def target(value: float) -> str:
    return f"{100 * value:g}%"


def span(estimate: Estimate, percent: bool = False, digits: int = 4) -> str:
    """The interval, or nothing if the figure is exact."""
    low, high = (share(end) if percent else amount(end, digits) for end in (estimate.low, estimate.high))
    return "" if low == high else f"{low} to {high}"


def with_span(estimate: Estimate, percent: bool = False, digits: int = 4) -> str:
    mean = share(estimate.mean) if percent else amount(estimate.mean, digits)
    return f"{mean} ({interval})" if (interval := span(estimate, percent, digits)) else mean


def in_points(estimate: Estimate) -> Estimate:
    return Estimate(mean=100 * estimate.mean, low=100 * estimate.low, high=100 * estimate.high)


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{amount(count)} {noun if count == 1 else plural or f'{noun}s'}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def spelt(key: str) -> str:
    return capital(key.replace("_", " "))


def term_name(term: str) -> str:
    return TERMS.get(term) or spelt(term)


def totals(pairs: Iterable[tuple[K, float]]) -> dict[K, float]:
    """The sum for each key, largest first."""
    sums: dict[K, float] = {}
    for key, value in pairs:
        sums[key] = sums.get(key, 0.0) + value
    return dict(sorted(sums.items(), key=lambda item: -item[1]))


def first(ranked: Mapping[K, float]) -> tuple[K, float]:
    return next(iter(ranked.items()))


def stages(plan: Plan) -> dict[str, Stage]:
    """The stages in which something was decided."""
    return {name: stage for name, stage in plan.stages.items() if stage.method not in ("given", "none")}


def priced_stages(plan: Plan) -> dict[str, Stage]:
    return {name: stage for name, stage in stages(plan).items() if stage.method != "families"}


def cost_unit(plan: Plan | None) -> str:
    return "weighted score" if plan and plan.loading and plan.loading.method == "weighted" else "money"


def proof(found: Collection[Stage]) -> str:
    gaps = [stage.gap for stage in found if stage.status != "optimal"]
    if not gaps:
        allowed = max((stage.gap or 0.0 for stage in found), default=0.0)
        return f"within {allowed:.2%} of optimal" if allowed > 2e-4 else "proven optimal"
    known = [gap for gap in gaps if gap is not None]
    return f"not proven optimal; the gap is {max(known):.2%}" if known == gaps else "not proven optimal"
