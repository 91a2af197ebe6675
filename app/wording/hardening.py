"""The prices, gains and chances of the hardening study."""

from cellwright.scenarios.results.hardening import Action, Hardening, Option
from cellwright.scenarios.wording import amount, counted
from cellwright.wording.estimates import points_with_span


def price(action: Action) -> str:
    parts = [f"{amount(action.purchases)} to buy"] if action.purchases else []
    if action.running_cost:
        saved = action.running_cost < 0
        parts.append(f"saves {amount(-action.running_cost)}" if saved else amount(action.running_cost))
    return ", ".join(parts) or ("unpriced" if action.unpriced else "free")


def gain(action: Action) -> str:
    return points_with_span(action.gain) if action.gain else "not measured"


def chance(option: Option) -> str:
    """Where runs differ, no number of them shows that a plan always holds."""
    if option.on_time.low == option.on_time.high:
        return "yes" if option.chance_to_hold else "no"
    return "over 95%" if option.chance_to_hold > 0.95 else f"{option.chance_to_hold:.0%}"


def method(study: Hardening) -> str:
    search = f"The search tried {counted(study.candidates, 'plan')}"
    if all(option.on_time.low == option.on_time.high for option in study.frontier):
        return f"{search}. Nothing is random, so the numbers are exact."
    return (
        f"{search}; all numbers come from up to {counted(study.replications, 'run')} that it never used. "
        f"Brackets hold 95% intervals. Holds: how often {counted(study.verdict_replications, 'run')} would "
        "give that verdict."
    )
