"""The money of a change of layout, in words. Lead time has no price, so they say what it must be worth."""

from cellwright.scenarios.results.redesign import LayoutFigures
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.wording import Times, amount, counted

DAYS_A_YEAR = 365.25


def one_off(row: LayoutFigures) -> float:
    return row.relocation_cost + row.investment


def _saving(before: LayoutFigures, after: LayoutFigures) -> float:
    return (
        before.running_cost.mean - after.running_cost.mean
        if before.running_cost and after.running_cost
        else 0.0
    )


def on_the_price(plant: Plant, before: LayoutFigures, after: LayoutFigures) -> str:
    """Of a change that is recommended."""
    saving = _saving(before, after)
    net = plant.charge(one_off(after)) - saving
    if net > 0:
        units = sum(line.quantity for line in plant.orders)
        price = f"{_regularly(plant, net)}, or " * plant.dated + f"{amount(net / units, 2)} a unit"
        if not one_off(after):
            return f"Running costs rise by {price}: it pays only if the gain is worth that."
        running = f", {'less the fall' if saving > 0 else 'with the rise'} in running costs" * bool(saving)
        spread = f"Written off over {_span(plant, max(plant.write_off, plant.horizon))}{running}"
        return f"{spread}, that is {price}: it pays only if the gain is worth that."
    if one_off(after):
        return f"Lower running costs repay that in {_span(plant, one_off(after) / saving * plant.horizon)}."
    return f"Running costs fall by {_regularly(plant, saving)}." if saving else ""


def on_the_saving(plant: Plant, before: LayoutFigures, after: LayoutFigures) -> str:
    """Of cells that are not recommended, though they clearly cost less."""
    if not (before.running_cost and after.running_cost):
        return ""
    charge = plant.charge(one_off(after))
    if before.running_cost.low <= after.running_cost.high + charge:
        return ""
    saved = _regularly(plant, _saving(before, after) - charge)
    return f"They would save {saved}, net of the write-off: stay only if the time is worth that."


def _regularly(plant: Plant, money: float) -> str:
    """`money` is for the horizon."""
    if plant.clock:
        return f"{amount(float(f'{money * DAYS_A_YEAR * plant.clock.day / plant.horizon:.3g}'))} a year"
    return f"{amount(money, 3)} in {_span(plant, plant.horizon)}"


def _span(plant: Plant, time: float) -> str:
    years = time / (DAYS_A_YEAR * plant.clock.day) if plant.clock else 0.0
    if years < 1 / 6:
        return Times.of(plant).elapsed(time)
    return counted(round(12 * years), "month") if years < 1 else counted(round(years, 1), "year")
