"""A comparison in words."""

import math
from collections.abc import Iterator, Mapping, Sequence

from cellwright.scenarios import wording
from cellwright.scenarios.results.findings import Comparison, Contender, Unplanned

Names = Mapping[str, str]


def compare_sentence(found: Comparison, by_value: bool) -> str:
    """`by_value` means that the labels are values of one key, which say nothing without it."""
    rows: list[Contender | Unplanned] = [*found.contenders, *found.unplanned]
    names = {row.label: row.varied if by_value else row.label for row in rows}
    words = [f"They differ in {wording.listed(found.varied)}."] if found.varied and not by_value else []
    if len(found.contenders) > 1:
        words += [_on_time(found, names), *_on_cost(found.contenders, found.choice, names)]
    else:
        (only,) = found.contenders
        words.append(f"Only {names[only.label]} has a plan, with {wording.share(only.on_time.mean)} on time.")
    for status, outcome in (("infeasible", "No plan exists"), ("out_of_time", "No plan was found in time")):
        if lacking := [names[row.label] for row in found.unplanned if row.status == status]:
            words.append(f"{outcome} for {wording.listed(lacking, 'or')}.")
    return " ".join(filter(None, [*words, found.cost_basis]))


def _on_time(found: Comparison, names: Names) -> str:
    best, *others = found.contenders
    gaps = (gap for gap in found.differences if gap.metric == "on_time" and gap.first == best.label)
    leads = {names[gap.second]: gap for gap in gaps}
    behind = [f"{x} (by {wording.points(gap.difference.mean)})" for x, gap in leads.items() if gap.real]
    level = [name for name, gap in leads.items() if not gap.real]
    on_time, most = wording.share(best.on_time.mean), f"{names[best.label]} has the most units on time"
    if behind:
        rest = f"; it cannot be told from {wording.listed(level)}" if level else ""
        return f"{most}, {on_time}, and is really ahead of {wording.listed(behind)}{rest}."
    everyone = wording.listed(names[row.label] for row in found.contenders)
    if all(gap.difference.low == gap.difference.high for gap in leads.values()):
        # Equal runs do not rule out a difference in a run that was not seen.
        seen = f" in these {found.replications:,} runs" if found.replications > 1 else ""
        return f"{everyone} do not differ in on-time share{seen}: each has {on_time}."
    if wording.share(others[-1].on_time.mean) == on_time:
        return f"{everyone} cannot be told apart: each has {on_time} on time."
    return (
        f"{most}, but its lead may be chance: the shares run from {wording.share(others[-1].on_time.mean)} "
        f"to {on_time}, and more replications are needed to tell."
    )


def _on_cost(rows: Sequence[Contender], label: str, names: Names) -> Iterator[str]:
    choice, cheapest = next(row for row in rows if row.label == label), min(rows, key=lambda row: row.cost)
    if all(math.isclose(row.cost, cheapest.cost, rel_tol=1e-6) for row in rows):
        yield "They cost the same."
    elif math.isclose(choice.cost, cheapest.cost, rel_tol=1e-6):
        yield f"{names[label]} costs least, {wording.amount(choice.cost)}, and nothing really beats it."
    else:
        yield (
            f"{names[label]} costs {wording.amount(choice.cost)}; the cheapest, {names[cheapest.label]}, "
            f"costs {wording.amount(cheapest.cost)} but is late more often"
            + (", though it meets the target too." if cheapest.verdict == "holds" else ".")
        )
    buyer = choice if choice.purchases else max(rows, key=lambda row: row.purchases)
    if buyer.purchases:
        price, running = wording.amount(buyer.purchases), wording.amount(buyer.running_cost or 0.0)
        yield f"{names[buyer.label]} has purchases of {price}, beside a running cost of {running}."
