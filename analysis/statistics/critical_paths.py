"""The chains of operations that made lots late, traced back through the queues."""

import numpy as np

from cellwright.analysis.statistics.deliveries import Delivered
from cellwright.analysis.statistics.open_hours import OpenHours
from cellwright.simulate.records import Floats, Ints


def critical_time(delivered: Delivered, hours: OpenHours) -> Floats:
    """By station: its open time on the critical paths of late lots, times their late units.

    An operation that had to queue started when the one before it on its machine ended. Any other started
    when its own last step did. So a machine is found that starves another, though nothing late waits for it.
    """
    blueprint, visits = delivered.book.blueprint, delivered.records.visits
    start = len(visits)
    on_machine, of_lot = (_previous(visits[column], start) for column in ("machine", "lot"))
    before = np.append(np.where(visits["start"] > visits["queued"], on_machine, of_lot), start)
    station = blueprint.station_of[visits["machine"]]
    # The lots of an oven's load follow each other here, and took its time only once.
    alone = np.append(visits["end"], -1.0)[before[:-1]] != visits["end"]
    time = hours.of(station, visits["start"], visits["end"]) * alone
    late = np.append(delivered.late_by_lot[visits["lot"]], 0.0)
    # Each path is entered at its lot's last visit, and then followed in strides that double.
    late[of_lot] = 0.0
    while before.min() < start:
        late += np.bincount(before, late, start + 1)
        before = before[before]
    return np.bincount(station, late[:-1] * time, len(blueprint.stations)).astype(float)


def _previous(keys: Ints, none: int) -> Ints:
    """For each row, the last one before it with the same key."""
    turn, previous = np.argsort(keys, kind="stable"), np.full(len(keys), none)
    same = keys[turn[1:]] == keys[turn[:-1]]
    previous[turn[1:][same]] = turn[:-1][same]
    return previous
