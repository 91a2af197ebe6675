"""Import a job log, run the scenario, and set each machine's simulated hours beside those logged.

Usage: python benchmarks/job_log.py LOG
"""

import sys
import time

import cellwright

MATTERS = 0.01
"""Machines with a smaller share of the hours are shown together."""


def main(log: str) -> None:
    started = time.perf_counter()
    imported = cellwright.import_log(log)
    read = time.perf_counter()
    simulation = cellwright.run(imported.scenario).simulation
    print(
        f"Import {read - started:.1f} s, run {time.perf_counter() - read:.1f} s. {simulation.verdict}: ",
        end="",
    )
    print(f"{simulation.metrics['on_time'].mean:.1%} on time.\n")
    busy = {row.machine: row.busy_time for row in simulation.machines}
    logged = {row.machine: row.logged for row in imported.account.machines}
    large = [machine for machine, hours in logged.items() if hours >= MATTERS * sum(logged.values())]
    groups = {machine: [machine] for machine in large} | {"Others": logged.keys() - large, "All": logged}
    print("| Machine | Logged hours | Simulated | Ratio |\n|---|---|---|---|")
    for name, machines in groups.items():
        true, simulated = (sum(hours.get(m, 0.0) for m in machines) for hours in (logged, busy))
        if true:
            print(f"| {name} | {true:,.0f} | {simulated:,.0f} | {simulated / true:.3f} |")


if __name__ == "__main__":
    main(sys.argv[1])
