"""Queues whose answers are known, each as a plant with its true value. Run this file for a table of them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.statistics.intervals import mean_interval
from tests.simulate.plants import job, shop, step


class Known(NamedTuple):
    figure: str
    value: float
    plant: Callable
    """From the length of the run to (scenario, plan)."""


def queue(routings, rates, **settings):
    def plant(length):
        demand = {part: round(rate * length) for part, rate in rates.items()}
        usual = {"release": "poisson", "dispatch": "fifo", "process_cv": 1, "warm_up": length / 20}
        return shop(routings, demand, length, **usual | settings)

    return plant


def erlang_c_flow_time(rate, servers):
    waiting = rate**servers / math.factorial(servers) / (1 - rate / servers)
    must_wait = waiting / (waiting + sum(rate**n / math.factorial(n) for n in range(servers)))
    return 1 + must_wait / (servers - rate)


def pollaczek_khinchine(rate, mean, variance):
    return mean + rate * (variance + mean**2) / (2 * (1 - rate * mean))


def mean_value_analysis(times, lots):
    """Throughput of a closed loop of single exponential machines."""
    queues = np.zeros(len(times))
    for population in range(1, lots + 1):
        stays = np.array(times) * (1 + queues)
        queues = population / stays.sum() * stays
    return lots / stays.sum()


def repairman_down_share(machines, mtbf, mttr):
    weights = [math.perm(machines, down) * (mttr / mtbf) ** down for down in range(machines + 1)]
    return np.average(range(machines + 1), weights=weights) / machines


def batch_server_flow_time(rate, fewest, most, states=300):
    """Exponential loads of mean 1. The chain's states are idle with n waiting, and then busy with n."""
    size = fewest + states
    rates = np.zeros((size, size))
    for waiting in range(fewest):
        rates[waiting, waiting + 1] = rate
    for waiting in range(states):
        rates[fewest + waiting, min(fewest + waiting + 1, size - 1)] += rate
        rates[fewest + waiting, waiting if waiting < fewest else fewest + max(waiting - most, 0)] += 1
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[-1] = 1
    shares = np.linalg.solve(balance, np.eye(size)[-1])
    return 1 + shares @ [*range(fewest), *range(states)] / rate


def cobham(rates, means):
    """Mean time in an M/M/1 queue with priorities and no pre-emption, the first class first."""
    residual, loads = (
        sum(r * m**2 for r, m in zip(rates, means, strict=True)),
        np.cumsum([0, *np.multiply(rates, means)]),
    )
    return np.average(means + residual / ((1 - loads[:-1]) * (1 - loads[1:])), weights=rates)


def two_priorities(length):
    rates = {"P": 0.5, "Q": 0.1}
    jobs = [
        job(part, round(rate * length), length, batch=1, release=None, priority=n + 1)
        for n, (part, rate) in enumerate(rates.items())
    ]
    return queue([step("P", "M1", 0.5), step("Q", "M1", 3)], rates, planned={"jobs": jobs})(length)


def oven(**columns):
    machines = [{"machine": "M1", "kind": "oven", **columns}]
    return queue([step("P", "M1", 0, lot_time=1)], {"P": 1.5}, machines=machines)


ONE = [step("P", "M1", 1)]
TWO = [*ONE, step("P", "M2", 1)]
KNOWN = {
    "M/M/1": Known("flow_time", 1 / (1 - 0.6), queue(ONE, {"P": 0.6})),
    "M/M/3": Known(
        "flow_time", erlang_c_flow_time(2, 3), queue(ONE, {"P": 2}, machines=[{"machine": "M1", "count": 3}])
    ),
    "M/G/1, gamma times": Known(
        "flow_time", pollaczek_khinchine(0.6, 1, 0.5**2), queue(ONE, {"P": 0.6}, process_cv=0.5)
    ),
    # A unit of work meets a Poisson number of repairs, 1/20 on average, each exponential with mean 2.
    "M/G/1 with breakdowns": Known(
        "flow_time",
        pollaczek_khinchine(0.6, 1 + 2 / 20, 2 * 2**2 / 20),
        queue(ONE, {"P": 0.6}, process_cv=0, mtbf=20, mttr=2),
    ),
    # A unit is done a geometric number of times.
    "M/G/1 with rework": Known(
        "flow_time",
        pollaczek_khinchine(0.5, 1 / (1 - 0.2), 0.2 / (1 - 0.2) ** 2),
        queue([step("P", "M1", 1, rework=0.2)], {"P": 0.5}, process_cv=0),
    ),
    "M/M/1 with priorities": Known("flow_time", cobham([0.5, 0.1], [0.5, 3]), two_priorities),
    "Batch server": Known("flow_time", batch_server_flow_time(1.5, 1, 4), oven(load=4)),
    "Batch server with a least load": Known(
        "flow_time", batch_server_flow_time(1.5, 3, 4), oven(load=4, min_load=3)
    ),
    "M/M/1, then a supplier": Known(
        "wip",
        0.6 / (1 - 0.6) + 0.6 * 5,
        queue(
            [*ONE, step("P", "S", 0, lot_time=5)], {"P": 0.6}, machines=[{"machine": "S", "kind": "outside"}]
        ),
    ),
    "Jackson network": Known(
        "wip",
        sum(load / (1 - load) for load in (0.3, 0.6, 0.3)),
        queue([*TWO, step("Q", "M2", 1), step("Q", "M3", 1)], {"P": 0.3, "Q": 0.3}),
    ),
    "CONWIP loop": Known(
        "throughput",
        mean_value_analysis([1, 1, 0.5], 4),
        queue([*TWO, step("P", "M3", 0.5)], {"P": 0.9}, release="conwip", wip_limit=4),
    ),
    # With b places the second machine has 0 to b + 2 lots, all equally likely, and works unless it has none.
    "Blocking line": Known(
        "throughput",
        1 - 1 / (1 + 3),
        queue(TWO, {"P": 0.9}, release="period_start", machines=[{"machine": "M2", "buffer": 1}]),
    ),
    "Repairman queue": Known(
        "down_share",
        repairman_down_share(3, 8, 2),
        queue(
            ONE,
            {"P": 0},
            machines=[{"machine": "M1", "count": 3}],
            failures="calendar",
            mtbf=8,
            mttr=2,
            repair_crews=1,
        ),
    ),
}


def measured(known, length, replications):
    experiment = Experiment(*known.plant(length))
    runs = experiment.sample(range(replications))
    if known.figure == "down_share":
        return mean_interval([experiment.summarise([run]).machines[0].down_share for run in runs])
    return experiment.summarise(runs).metrics[known.figure]


if __name__ == "__main__":
    print("| System | Figure | Theory | Simulated | 95% interval |\n|---|---|--:|--:|--:|")
    for name, known in KNOWN.items():
        found = measured(known, 10_000, 30)
        interval = f"{found.low:.4f} to {found.high:.4f}"
        print(f"| {name} | `{known.figure}` | {known.value:.4f} | {found.mean:.4f} | {interval} |")
