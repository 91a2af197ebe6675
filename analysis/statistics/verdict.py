"""Whether the plan holds, as a word and as a sentence."""

from collections import defaultdict
from collections.abc import Sequence

from cellwright.scenarios.results.performance import Cause, Estimate, Verdict
from cellwright.scenarios.wording import listed

MOST_CAUSES = 3
MOST_MACHINES = 2
# A smaller share of the lead time, or of one cause's, is not worth a mention.
WORTH_NAMING = 0.05

WORDS = {
    "queue": "queueing",
    "processing": "processing",
    "setup": "setups",
    "tool_change": "tool changes",
    "down": "breakdowns",
    "blocked": "blocking",
    "waiting_worker": "waiting for workers",
    "waiting_tool": "waiting for tools",
    "closed": "closed hours",
    "waiting_vehicle": "waiting for vehicles",
    "transport": "travel",
    "release": "waiting for release",
}


def verdict_of(on_time: Estimate, target: float) -> Verdict:
    if on_time.low >= target:
        return "holds"
    return "fails" if on_time.high < target else "undecided"


def sentence(on_time: Estimate, target: float, causes: Sequence[Cause], obstacles: Sequence[str] = ()) -> str:
    """`obstacles` are sentences on work that is never done; they say more than the causes would."""
    digits = _digits(on_time, target)
    mean, low, high = (f"{share:.{digits}%}" for share in (on_time.mean, on_time.low, on_time.high))
    share = f"{mean} of units are on time" + (f" (95% interval {low} to {high})" if low != high else "")
    aim = f"the target of {100 * target:g}%"
    opening = {
        "holds": f"The plan holds: {share}, which meets {aim}.",
        "fails": f"The plan fails: {share}, below {aim}.",
        "undecided": f"The verdict is undecided: {share}, which may or may not meet {aim}.",
    }[verdict_of(on_time, target)]
    return " ".join(filter(None, [opening, *(obstacles or [_main_causes(causes)])]))


def _digits(on_time: Estimate, target: float) -> int:
    """Enough decimals that no figure looks like the target, or like 100%, unless it is."""
    gaps = [abs(share - mark) for share in (on_time.mean, on_time.low, on_time.high) for mark in (target, 1)]
    closest = min((gap for gap in gaps if gap), default=1.0)
    return next((digits for digits in (1, 2) if closest >= 0.005 / 10**digits), 3)


def _main_causes(causes: Sequence[Cause]) -> str:
    kinds: dict[str, list[Cause]] = defaultdict(list)
    for cause in causes:
        kinds[cause.cause].append(cause)
    shares = {kind: sum(row.share for row in rows) for kind, rows in kinds.items()}
    main = sorted((kind for kind in kinds if shares[kind] >= WORTH_NAMING), key=lambda kind: -shares[kind])
    phrases = [f"{WORDS[kind]} ({shares[kind]:.0%}{_where(kinds[kind])})" for kind in main[:MOST_CAUSES]]
    return f"The late units' time went to {listed(phrases)}." if phrases else ""


def _where(rows: Sequence[Cause]) -> str:
    machines: dict[str, float] = defaultdict(float)
    for row in rows:
        if row.machine:
            machines[row.machine] += row.share
    ranked = sorted(machines, key=lambda machine: -machines[machine])[:MOST_MACHINES]
    named = [machine for machine in ranked if machines[machine] >= WORTH_NAMING * machines[ranked[0]]]
    if not named:
        return ""
    return f", {'at' if len(named) == len(machines) else 'most at'} {listed(named)}"
