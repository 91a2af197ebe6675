"""Whether the plan holds, as a word and as a sentence."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from cellwright.scenarios.results.performance import Cause, Estimate, PartStatistics, Remedy, Verdict
from cellwright.scenarios.wording import capital, counted, listed, points, share

MOST_CAUSES = 3
MOST_MACHINES = 2
# A smaller share of the lead time, or of one cause's, is not worth a mention.
WORTH_NAMING = 0.05

AGAINST = {"holds": "which meets", "fails": "below", "undecided": "which may or may not meet"}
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
    "outside": "outside processing",
    "wait": "routing waits",
    "waiting_load": "batching",
    "late_start": "a late release",
    "scrap": "making up scrap",
    "overdue": "already overdue",
    "short": "too few planned",
    "unfinished": "never finishing",
}


def verdict_of(on_time: Estimate, target: float) -> Verdict:
    if on_time.low >= target:
        return "holds"
    return "fails" if on_time.high < target else "undecided"


def joint_verdict(verdicts: Iterable[Verdict | None]) -> Verdict:
    """A plan holds if it meets every target, and fails if it misses one."""
    found = set(verdicts)
    return "fails" if "fails" in found else "undecided" if "undecided" in found else "holds"


def sentence(
    on_time: Estimate,
    target: float,
    causes: Sequence[Cause],
    obstacles: Sequence[str] = (),
    parts: Sequence[PartStatistics] = (),
    remedies: Sequence[Remedy] = (),
    orders_on_time: Estimate | None = None,
) -> str:
    """`obstacles` are sentences on work that is never done; they say more than the causes would."""
    overall = verdict_of(on_time, target)
    verdict = joint_verdict([overall, *(part.verdict for part in parts)])
    digits = _digits(on_time, target)
    mean, low, high = (f"{value:.{digits}%}" for value in (on_time.mean, on_time.low, on_time.high))
    units = f"{mean} of units are on time" + (f" (95% interval {low} to {high})" if low != high else "")
    lead = {"holds": "The plan holds", "fails": "The plan fails", "undecided": "The verdict is undecided"}
    opening = f"{lead[verdict]}: {units}, {AGAINST[overall]} the target of {100 * target:g}%"
    words = [f"{opening}." if verdict == overall else f"{opening}, but a part has its own."]
    if orders_on_time and orders_on_time.mean < 1:
        words.append(f"{share(orders_on_time.mean)} of orders are complete when due.")
    words.append(on_parts(parts, verdict))
    if obstacles:
        words += obstacles
    elif helpful := [remedy for remedy in remedies if remedy.real]:
        words.append(_on_remedies(helpful, len(remedies)))
    elif verdict != "holds" or any(part.named for part in parts):
        words.append(_main_causes(causes))
    return " ".join(filter(None, words))


def on_parts(parts: Sequence[PartStatistics], verdict: Verdict | None = None) -> str:
    """What the overall share does not show, or nothing."""
    return " ".join(_on_parts([part for part in parts if part.named], verdict))


def _on_parts(named: Sequence[PartStatistics], verdict: Verdict | None) -> Iterator[str]:
    named = sorted(named, key=lambda part: part.on_time.mean)
    own = [
        f"{part.part} ({share(part.on_time.mean)} against {100 * part.target:g}%)"
        for part in named
        if part.target is not None
    ]
    if own:
        sure = all(part.verdict != "undecided" for part in named)
        yield f"A part's own target {'is' if sure else 'may be'} missed for {listed(own)}."
    rest = [part for part in named if part.target is None]
    never = [part.part for part in rest if not part.on_time.mean]
    seldom = [
        f"{part.part} ({share(mean, 0) if mean >= 0.01 else 'under 1%'} on time)"
        for part in rest
        if (mean := part.on_time.mean)
    ]
    clauses = [f"no unit of {listed(never, 'or')} is on time"] if never else []
    clauses += [f"{listed(seldom)} {'is' if len(seldom) == 1 else 'are'} mostly late"] if seldom else []
    if said := ", and ".join(clauses):
        yield f"But {said}." if verdict == "holds" else f"{capital(said) if never else said}."


def _on_remedies(helpful: Sequence[Remedy], tried: int) -> str:
    best, *others = helpful
    gain = f"{points(best.gain.mean)}, to {share(best.on_time)}"
    it = best.part or "it"
    if tried == 1:
        return f"With {best.action} {it} gains {gain}."
    then = f"; next is {others[0].action} ({points(others[0].gain.mean)})" if others else ""
    return f"Of {counted(tried, 'change')} tried, {it} gains most with {best.action} ({gain}){then}."


def _digits(on_time: Estimate, target: float) -> int:
    """Enough decimals that no figure looks like the target, or like 100%, unless it is."""
    gaps = [abs(value - mark) for value in (on_time.mean, on_time.low, on_time.high) for mark in (target, 1)]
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
