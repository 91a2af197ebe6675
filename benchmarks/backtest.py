"""Backtest generated logs, whose orders' true finishes are known even beyond the log's end.

Usage: python benchmarks/backtest.py [LOGS OF EACH KIND] [FIRST SEED]
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from statistics import fmean, median, stdev
from typing import NamedTuple

from generated_logs import CUT, KINDS, MONDAY, generate

import cellwright

FUTURES = 10


class Trial(NamedTuple):
    off: float
    """The forecast's median lead time, against the shop's own mean over other futures from the cut."""
    luck: float
    """The same for the future that the log shows."""
    error: float
    met: list[bool]
    met_in_progress: list[bool]
    passed: bool


def trial(name: str, seed: int) -> Trial:
    warnings.simplefilter("ignore")
    log, truth = generate(KINDS[name], seed)
    study = cellwright.backtest(log, cut=f"{MONDAY + timedelta(hours=CUT):%F}", jobs=1).backtest
    later = [order for order in study.orders if order.release >= 0]
    futures = [truth, *(generate(KINDS[name], seed, future)[1] for future in range(1, FUTURES + 1))]
    logged, *others = (median(times[o.order][1] - times[o.order][0] for o in later) for times in futures)
    finish = {order: times[1] - CUT for order, times in truth.items()}
    return Trial(
        off=study.forecast_lead_time / fmean(others) - 1,
        luck=logged / fmean(others) - 1,
        error=fmean(abs(o.p50 - finish[o.order]) for o in later)
        / fmean(abs(o.naive - finish[o.order]) for o in later),
        met=[finish[o.order] <= o.p90 for o in later],
        met_in_progress=[finish[o.order] <= o.p90 for o in study.orders if o.release < 0],
        passed=study.passed,
    )


def row(name: str, off: str, trials: list[Trial]) -> str:
    met = fmean(met for each in trials for met in each.met)
    passed = f"{sum(each.passed for each in trials)} of {len(trials)}"
    return f"| {name} | {off} | {met:.0%} | {fmean(each.error for each in trials):.2f} | {passed} |"


def main(each: int = 2, seed: int = 1000) -> None:
    names = [name for name in KINDS for _ in range(each)]
    with ProcessPoolExecutor(2) as pool:
        trials = list(pool.map(trial, names, range(seed, seed + len(names))))
    print("| Shop | Median lead time | P90 met | Error over naive | Passed |\n|---|--:|--:|--:|--:|")
    for number, name in enumerate(KINDS):
        own = trials[each * number : each * (number + 1)]
        print(row(name, ", ".join(f"{one.off:+.0%}" for one in own), own))
    offs = [one.off for one in trials]
    print(row("All", f"{fmean(offs):+.0%}, s.d. {stdev(offs):.0%}", trials))
    begun = [met for one in trials for met in one.met_in_progress]
    print(f"\nOf {len(begun)} orders in progress, {fmean(begun):.0%} met their P90 date.")
    print(f"Luck alone moves a log's own median by {stdev(one.luck for one in trials):.0%} (s.d.).")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
