"""What an order in progress has still to do, and how much longer it waits first."""

from collections import Counter

from cellwright.scenarios.joblog.dated import DatedShop
from cellwright.scenarios.joblog.orders import Order

LEAST_LEFT = 0.1
"""A step with a smaller share of its units left is over: those were lost."""


def steps_left(shop: DatedShop, order: Order, like: Order, units: int) -> dict[int, float]:
    """Step (from 0) of the route of `like` -> the share of it that the order has yet to do.

    Shops take steps out of turn, so one that the order has not done is not taken for skipped.
    """
    steps = [{option.machine for option in step} for step in shop.options[shop.routing_of[like]]]
    visits, begun, ahead = dict(order.operations), dict[int, float](), list[int]()
    first = _first_seen(steps, order) if order in shop.ends.begun_before else 0
    counts = any(done.count for done in visits.values())
    for step, machines in list(enumerate(steps))[first:]:
        visit = next((visit for visit in visits if visit[0] in machines), None)
        if visit is None:
            ahead.append(step)
            continue
        done = visits.pop(visit)
        under_way = shop.ends.cuts_end(order, done) if counts else done.end >= shop.reports.end
        if under_way and (share := 1 - done.count / units) >= LEAST_LEFT:
            begun[step] = min(share, 1.0)
    # Its work on machines off this route stood in for as many steps.
    return begun | dict.fromkeys(ahead[len(visits) :], 1.0) or {len(steps) - 1: 1.0}


def _first_seen(steps: list[set[str]], order: Order) -> int:
    """The earliest step that it surely did within the log. A machine that is visited twice does not tell."""
    visits = Counter(machine for machines in steps for machine in machines)
    sure = {machine for machine, _ in order.operations if visits[machine] == 1}
    return next((step for step, machines in enumerate(steps) if machines & sure), len(steps) // 2)


def wait_left(mean: float, cv: float, waited: float, chance: float) -> float:
    """Of a gamma wait that has lasted so long: the remainder that is exceeded with this chance."""
    from scipy.special import gammaincc, gammainccinv

    if not (mean and cv):
        return max(mean - waited, 0.0)
    shape, scale = cv**-2, mean * cv**2
    tail = chance * gammaincc(shape, waited / scale)
    return max(scale * float(gammainccinv(shape, tail)) - waited, 0.0) if tail else 0.0
