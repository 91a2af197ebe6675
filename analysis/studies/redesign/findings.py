"""The recommendation in a sentence, and what a reader should know beside it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from cellwright.analysis.studies.redesign.effects import at_work
from cellwright.analysis.studies.redesign.shop import Today
from cellwright.analysis.studies.redesign.trials import WORTH_OF_ON_TIME
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.results.redesign import LayoutFigures, Redesign, Relocation
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.wording import Times, amount, capital, counted, listed, share

WORTH_MOVING = 0.05
"""The least gain, as a share of the lead time, for which machines are moved."""
WHAT_TO_ENTER = (
    "Enter what cells would save: the changeovers table with each part's family, simulation.move_time for a "
    "move between departments, and parts.transfer_batch."
)


def nothing_to_gain(today: Today) -> bool:
    effects = set(at_work(today.plant))
    return not effects - {"changeovers"} and not any(row.time for row in today.scenario.changeovers)


def is_punctual(on_time: float, before: float, target: float) -> bool:
    """It meets the target, or is at most a point behind what it replaces."""
    return on_time >= min(target, before - 0.01)


def sentence(today: Today, study: Redesign, purchases: Sequence[Relocation]) -> str:
    """`purchases` are those of the choice."""
    times, rows = Times.of(today.plant), {row.label: row for row in study.layouts}
    as_it_is, tuned, choice = study.layouts[0], study.layouts[1], rows[study.choice]
    if study.recommendation != "stay":
        what = f"{'Start with' if choice.kind == 'pilot' else 'Go to'} {_described(choice)}"
        said = [f"{what}: {_change(times, tuned, choice)}, against today's layout at its best."]
        said.append(f"{capital(_works(study.relocations))}{_dispatching(as_it_is, choice, ', and ')}.")
        said += [
            _on_the_pilot(times, row) for row in study.layouts if _is_a_good_start(today.plant, study, row)
        ]
        if weak := [row.change for row in study.upsets if not row.holds]:
            said.append(f"Today's layout does better with {listed(weak, 'or')}.")
        return " ".join(said)
    said = [f"Stay as you are: {_why_stay(today, times, tuned, rows.get(study.challenger or ''))}."]
    if choice.kind == "purchase":
        said.append(
            f"The gain is in the machines. {capital(_works(purchases))}: {_change(times, tuned, choice)}."
        )
    elif free := _dispatching(as_it_is, tuned):
        said.append(f"For free, {free}: {_change(times, as_it_is, tuned)}.")
    return " ".join([*said, WHAT_TO_ENTER] if nothing_to_gain(today) else said)


def _is_a_good_start(plant: Plant, study: Redesign, row: LayoutFigures) -> bool:
    """A pilot cell beside the recommended cells, which by itself lifts the shop to its on-time target."""
    lifts = _mean(study.layouts[1].on_time) < plant.settings.simulation.target_on_time <= _mean(row.on_time)
    return row.kind == "pilot" and study.recommendation == "cells" and lifts


def _on_the_pilot(times: Times, row: LayoutFigures) -> str:
    cost = row.relocation_cost + row.investment
    price = f"for {amount(cost)}" if cost else f"by moving {counted(row.machines_moved, 'machine')}"
    reaches = f"{share(_mean(row.on_time))} on time and {times.elapsed(_mean(row.flow_time))}"
    return f"A {row.label} alone reaches {reaches}, {price}."


def _described(row: LayoutFigures) -> str:
    """Without what only tells rows of the table apart."""
    if row.kind == "pilot":
        return f"a {row.label}"
    count, _, size = row.label.partition(" (")[0].partition(",")[0].partition(" by ")[0].partition(" of ")
    return f"{count} of {size} machines" + f", {row.machines_bought} of them bought" * bool(
        row.machines_bought
    )


def _why_stay(today: Today, times: Times, tuned: LayoutFigures, best: LayoutFigures | None) -> str:
    if nothing_to_gain(today):
        return "with no changeovers, move time or transfer batch in the scenario, cells have nothing to gain"
    if best is None:
        return "no other layout fits the limits"
    change = f"with {_described(best)}, {_change(times, tuned, best)}"
    gain = 1 - _mean(best.flow_time) / (_mean(tuned.flow_time) or 1)
    gain += WORTH_OF_ON_TIME * _mean(best.on_time_change)
    target = today.plant.settings.simulation.target_on_time
    if (
        gain <= 0
        or best.machines_bought
        or not is_punctual(_mean(best.on_time), _mean(tuned.on_time), target)
    ):
        return change
    doubt = "small" if gain < WORTH_MOVING else "uncertain"
    return f"{change}, which is too {doubt} a gain to move machines for"


def _mean(estimate: Estimate | None) -> float:
    return estimate.mean if estimate else 0.0


def _change(times: Times, before: LayoutFigures, after: LayoutFigures) -> str:
    def went(old: float, new: float, was: str, now: str) -> str:
        return f"stays at {was}" if was == now else f"{'falls' if new < old else 'rises'} from {was} to {now}"

    lead = _mean(before.flow_time), _mean(after.flow_time)
    text = f"lead time {went(*lead, times.elapsed(lead[0]), times.elapsed(lead[1]))}"
    on_time = _mean(before.on_time), _mean(after.on_time)
    if abs(on_time[1] - on_time[0]) >= 0.005:
        text += f" and the on-time share {went(*on_time, share(on_time[0]), share(on_time[1]))}"
    return text


def _dispatching(as_it_is: LayoutFigures, row: LayoutFigures, lead_in: str = "") -> str:
    return f"{lead_in}dispatch by {row.dispatch}" if row.dispatch != as_it_is.dispatch else ""


def _works(changes: Sequence[Relocation]) -> str:
    parts = []
    for verb, rows in (
        ("move", [r for r in changes if r.origin]),
        ("buy", [r for r in changes if not r.origin]),
    ):
        copies = Counter(row.machine for row in rows for _ in range(row.copies))
        cost = sum(row.cost for row in rows)
        if copies:
            names = listed(f"{count} x {machine}" for machine, count in copies.most_common())
            parts.append(
                f"{verb} {counted(copies.total(), 'machine')} ({names})" + f" for {amount(cost)}" * bool(cost)
            )
    return ", and ".join(parts) or "no machine has to move"


def notes(today: Today, study: Redesign, same_releases: bool, random: bool, length: float) -> Iterator[str]:
    plant, times = today.plant, Times.of(today.plant)
    as_it_is, tuned = study.layouts[:2]
    if study.recommendation != "stay" and as_it_is.dispatch != tuned.dispatch:
        change = _change(times, as_it_is, tuned)
        yield f"With dispatch by {tuned.dispatch} alone, {change}. That is not credited to cells."
    if study.recommendation != "stay" and nothing_to_gain(today):
        yield f"The gain comes from the steps' setups alone. {WHAT_TO_ENTER}"
    if any(_mean(row.running_cost) for row in study.layouts):
        yield "The running cost is whatever is priced of lateness, overtime, moves, stock and people."
    if same_releases:
        yield (
            "Every layout gets today's jobs, release dates and overtime. Quicker cells could release later, "
            "so the holding of finished stock is left out of the running costs."
        )
    if study.recommendation != "stay" and any(
        row.origin and not plant.machines[row.machine].relocation_cost for row in study.relocations
    ):
        yield "Moving a machine is free in these figures until machines.relocation_cost gives a price."
    if plant.workers and study.challenger and plant.operators_method == "given":
        yield "People keep the machines that they serve today, in whichever cell these stand."
    if not random:
        yield "Nothing on this floor is random, which flatters cells. Set simulation.process_cv or mtbf."
    if length < 1:
        yield f"The search, the effects and the upsets ran on {length:.0%} of the horizon, at the same rates."
    yield from _on_the_screening(study.layouts)


def _on_the_screening(layouts: Sequence[LayoutFigures]) -> Iterator[str]:
    ratios = [
        row.predicted_flow_time / row.flow_time.mean
        for row in layouts[2:]
        if row.flow_time and row.flow_time.mean
    ]
    if ratios and any(row.dispatch is None for row in layouts) and max(ratios) > 1.5 * min(ratios):
        span = f"{amount(min(ratios), 2)} to {amount(max(ratios), 2)} times the floor's lead time"
        yield f"The queueing approximation gave {span}, so a layout that it screened out may be as good."
