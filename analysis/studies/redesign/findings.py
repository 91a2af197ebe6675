"""The recommendation in a sentence, and what a reader should know beside it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from cellwright.analysis.studies.redesign.effects import at_work
from cellwright.analysis.studies.redesign.prices import on_the_price, on_the_saving, one_off
from cellwright.analysis.studies.redesign.shop import Today
from cellwright.analysis.studies.redesign.trials import WORTH_OF_ON_TIME, is_punctual
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.results.redesign import EffectKind, LayoutFigures, Redesign, Relocation
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.wording import Times, amount, capital, counted, listed, share

WORTH_MOVING = 0.05
"""The least gain, as a share of the lead time, for which machines are moved."""
MOST_KINDS = 6
"""Of machine, that the sentence names."""
NOTHING_TO_GAIN = (
    "with no changeovers, move time or transfer batch in the scenario, cells have nothing to gain"
)
WHAT_TO_ENTER = (
    "Enter what cells would save: the changeovers table with each part's family, simulation.move_time for a "
    "move between departments, and parts.transfer_batch."
)
WITHOUT: dict[EffectKind, str] = {
    "changeovers": "changeovers take no time (the changeovers table)",
    "moves": "moves take no time (simulation.move_time)",
    "overlap": "lots move whole (parts.transfer_batch)",
}
"""What the scenario assumes where it leaves an effect out."""


def nothing_to_gain(today: Today) -> bool:
    effects = set(at_work(today.plant))
    return not effects - {"changeovers"} and not any(row.time for row in today.scenario.changeovers)


def sentence(today: Today, study: Redesign, purchases: Sequence[Relocation]) -> str:
    """`purchases` are those of the choice."""
    said = _stay(today, study, purchases) if study.recommendation == "stay" else _go(today.plant, study)
    return " ".join(filter(None, said))


def _row(study: Redesign, label: str) -> LayoutFigures:
    return next(row for row in study.layouts if row.label == label)


def _go(plant: Plant, study: Redesign) -> Iterator[str]:
    times, (as_it_is, tuned), choice = Times.of(plant), study.layouts[:2], _row(study, study.choice)
    what = f"{'Start with' if choice.kind == 'pilot' else 'Go to'} {_described(choice)}"
    yield f"{what}: {_change(times, tuned, choice)}, against today's layout at its best."
    yield f"{capital(_works(study.relocations))}{_dispatching(as_it_is, choice, ', and ')}."
    yield on_the_price(plant, tuned, choice)
    if _mean(choice.on_time) < (target := plant.settings.simulation.target_on_time):
        yield f"The on-time target of {amount(100 * target)}% is still missed."
    if starts := [row for row in study.layouts[2:] if _is_a_good_start(plant, row, tuned, choice)]:
        yield _on_the_start(times, min(starts, key=lambda row: (one_off(row), row.machines_moved)))
    yield _on_dedication(times, study, tuned)
    if weak := [row.change for row in study.upsets if not row.holds]:
        yield f"Today's layout does better with {listed(weak, 'or')}."


def _on_dedication(times: Times, study: Redesign, tuned: LayoutFigures) -> str:
    """The gap that is left without overlap and with today's moves needs no machine moved."""
    left = [row for row in study.effects if row.effect in ("changeovers", "pooling")]
    free, whole = (-sum(row.flow_time.mean for row in rows) for rows in (left, study.effects))
    if free < max(whole / 2, WORTH_MOVING * _mean(tuned.flow_time)) or not study.relocations:
        return ""
    if sum(row.on_time.mean for row in left) < -0.01 or any(row.origin is None for row in study.relocations):
        return ""
    saves = f"would save {times.elapsed(free, 2)} of lead time"
    return f"Keeping each machine to its cell's parts where it stands {saves}, so try that first."


def _stay(today: Today, study: Redesign, purchases: Sequence[Relocation]) -> Iterator[str]:
    times, (as_it_is, tuned), choice = Times.of(today.plant), study.layouts[:2], _row(study, study.choice)
    best = _row(study, study.challenger) if study.challenger else None
    yield f"Stay as you are: {_why_stay(today, times, tuned, best)}."
    if best:
        yield on_the_saving(today.plant, choice, best)
    if choice.kind == "purchase":
        works = _works(purchases) + _dispatching(as_it_is, choice, ", and ")
        yield f"The gain is in the machines. {capital(works)}: {_change(times, tuned, choice)}."
        yield on_the_price(today.plant, tuned, choice)
    elif free := _dispatching(as_it_is, tuned):
        yield f"For free, {free}: {_change(times, as_it_is, tuned)}."
    if nothing_to_gain(today):
        yield WHAT_TO_ENTER
    elif assumed := [text for effect, text in WITHOUT.items() if effect not in at_work(today.plant)]:
        yield f"This assumes that {listed(assumed)}. If that is not so, cells may gain more."


def _gain(before: LayoutFigures, after: LayoutFigures) -> float:
    """As a share of the lead time."""
    quicker = 1 - _mean(after.flow_time) / (_mean(before.flow_time) or 1)
    return quicker + WORTH_OF_ON_TIME * (_mean(after.on_time) - _mean(before.on_time))


def _is_a_good_start(plant: Plant, row: LayoutFigures, tuned: LayoutFigures, choice: LayoutFigures) -> bool:
    """For half the outlay or less, it gives half the gain or lifts the shop to its on-time target."""
    if not row.dispatch or row.kind == "purchase":
        return False
    outlay = (
        one_off(row) / one_off(choice)
        if one_off(choice)
        else row.machines_moved / (choice.machines_moved or 0.5)
    )
    lifts = _mean(tuned.on_time) < plant.settings.simulation.target_on_time <= _mean(row.on_time)
    enough = _gain(tuned, row) >= max(WORTH_MOVING, 0 if lifts else _gain(tuned, choice) / 2)
    return row is not choice and outlay <= 0.5 and enough


def _on_the_start(times: Times, row: LayoutFigures) -> str:
    price = (
        f"For {amount(one_off(row))}"
        if one_off(row)
        else f"By moving {counted(row.machines_moved, 'machine')}"
    )
    what = f"a {row.label} alone reaches" if row.kind == "pilot" else f"the layout '{row.label}' reaches"
    return f"{price}, {what} {times.elapsed(_mean(row.flow_time))} and {share(_mean(row.on_time))} on time."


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
        return NOTHING_TO_GAIN
    if best is None:
        return (
            "the search found no other cells within the limits"
            if today.streams
            else "there is nothing to make"
        )
    change, gain = f"with {_described(best)}, {_change(times, tuned, best)}", _gain(tuned, best)
    target = today.plant.settings.simulation.target_on_time
    if gain <= 0:
        return change
    if not is_punctual(_mean(best.on_time), _mean(tuned.on_time), target):
        return f"{change}, which misses the target"
    if gain < WORTH_MOVING:
        return f"{change}, which is too small a gain to move machines for"
    return change if best.machines_bought else f"{change}, which is too uncertain a gain to move machines for"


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
            kinds = copies.most_common(None if len(copies) <= MOST_KINDS else MOST_KINDS - 1)
            others = copies.total() - sum(count for _, count in kinds)
            names = ", ".join(f"{n} x {machine}" for machine, n in kinds) + f" and {others} more" * bool(
                others
            )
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
        if any(at_work(plant)):
            yield f"Only the steps' setups let cells save time here. {WHAT_TO_ENTER}"
        else:
            yield f"{capital(NOTHING_TO_GAIN)} in lead time. {WHAT_TO_ENTER}"
    if one_off(_row(study, study.choice)) and not (plant.dated or plant.settings.write_off):
        yield "One-off costs fall wholly within the horizon until write_off gives a longer time."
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


def on_the_routes(today: Today, current: Plan) -> Iterator[str]:
    usual = {(stream.route.part, stream.route.name) for stream in today.streams}
    made = {part for part, _ in usual}
    others = (r.part for r in current.production if r.part in made and (r.part, r.route) not in usual)
    if parts := dict.fromkeys(others):
        yield (
            f"Today's plan makes {listed(parts)} on other routes than the cells were formed for, so better "
            "cells may exist. Name the usual routes in demand.route."
        )


def _on_the_screening(layouts: Sequence[LayoutFigures]) -> Iterator[str]:
    ratios = [
        row.predicted_flow_time / row.flow_time.mean
        for row in layouts[2:]
        if row.flow_time and row.flow_time.mean
    ]
    if ratios and any(row.dispatch is None for row in layouts) and max(ratios) > 1.5 * min(ratios):
        span = f"{amount(min(ratios), 2)} to {amount(max(ratios), 2)} times the floor's lead time"
        yield f"The queueing approximation gave {span}, so a layout that it screened out may be as good."
