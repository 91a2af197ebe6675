"""Backtest a job log, and set the floor's hours and lead time on the whole of it beside those logged.

Usage: python benchmarks/job_log.py LOG
"""

import sys
import time
from statistics import fmean

import cellwright
from cellwright.scenarios.joblog.account import Notes
from cellwright.scenarios.joblog.importer import read_log
from cellwright.scenarios.joblog.orders import gather_orders
from cellwright.scenarios.joblog.reports import usable_reports


def main(log: str) -> None:
    started = time.perf_counter()
    study = cellwright.backtest(log).backtest
    print(f"{study.sentence}\nBacktest {time.perf_counter() - started:.1f} s, cut on {study.cut}.\n")
    print("| Orders | Still open | Error | Naive error | Bias | P90 met |\n|---|--:|--:|--:|--:|--:|")
    for row in study.scores:
        days = " | ".join(f"{hours / 24:.1f} days" for hours in (row.error, row.naive_error, row.bias))
        met = f"{round((row.p90_met or 0) * row.p90_orders)} of {row.p90_orders}"
        print(f"| {row.orders} {row.group.replace('_', ' ')} | {row.still_open} | {days} | {met} |")
    reports = usable_reports(read_log(log, None, None).entries, Notes())
    logged = gather_orders(reports.work, Notes())
    for periods in (False, True):
        imported = cellwright.import_log(log, periods=periods)
        simulation = cellwright.run(imported.scenario, settings={"simulation.replications": 10}).simulation
        busy = sum(row.busy_time for row in simulation.machines)
        worked = sum(row.worked for row in imported.account.machines)
        print(
            f"\nThe whole log, {'by period' if periods else 'dated'}: busy for {busy / worked:.1%} of the "
            f"hours worked; mean lead time {simulation.metrics['flow_time'].mean:.0f} h."
        )
        if not periods:
            finish = {row.order: min(row.finish.mean, reports.end) for row in simulation.orders}
            print(
                f"From an order's first report, as far as the log's end: "
                f"{fmean(finish[order.name] - order.start for order in logged):.0f} h on the floor, and "
                f"{fmean(order.closed - order.start for order in logged):.0f} h to its last report."
            )
            print(*(line for line in imported.account.assumed if "still open" in line))


if __name__ == "__main__":
    main(sys.argv[1])
