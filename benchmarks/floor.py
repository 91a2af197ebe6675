"""Speed of the floor beside idiomatic SimPy and Ciw, on other plants, and how its time and memory grow.

Every figure is of a whole process on one core: start-up, reading, planning and all statistics included.
"""

import argparse
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from itertools import chain, product
from pathlib import Path
from typing import NamedTuple

from floor_baselines import MACHINES, MTBF, MTTR, PARTS, PERIOD, STEPS

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Measure(NamedTuple):
    operations: int
    flow_time: float
    seconds: float
    megabytes: float

    @property
    def rate(self):
        return self.operations / self.seconds


def job_shop(size, replications):
    chance = {"process_cv": 1, "failures": "calendar", "mtbf": MTBF, "mttr": MTTR}
    control = {"replications": replications, "release": "poisson", "dispatch": "fifo"}
    return {
        "settings": {
            "period_length": PERIOD * size,
            "loading": {"method": "none"},
            "simulation": chance | control,
        },
        "routings": [
            {"part": f"P{part}", "machine": f"M{machine}", "time": 1}
            for part, (_, route) in enumerate(PARTS)
            for machine in route
        ],
        "demand": [
            {"part": f"P{part}", "quantity": quantity * size} for part, (quantity, _) in enumerate(PARTS)
        ],
        "machines": [{"machine": f"M{machine}", "cell": "A"} for machine in range(MACHINES)],
    }


def with_shifts(scenario):
    """Two shifts on five days, a holiday and weekly maintenance at the same load."""
    settings = scenario["settings"]
    weeks = math.ceil(settings["period_length"] / 78)
    return scenario | {
        "settings": settings | {"start": "2027-01-04", "time_unit": "hours", "period_length": 168 * weeks},
        "parts": [{"part": row["part"], "batch": 1} for row in scenario["demand"]],
        "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "22:00"}],
        "closures": [
            {"from": "2027-03-26"},
            {"from": "2027-01-06 12:00", "to": "2027-01-06 14:00", "every": 168},
        ],
    }


def with_ties(scenario):
    """Operations end at the same instants, and a choice by rank must wait for all of them."""
    settings = scenario["settings"]
    fixed = {"process_cv": 0, "release": "period_start", "dispatch": "oldest"}
    return scenario | {"settings": settings | {"simulation": settings["simulation"] | fixed}}


def tooled_plant(replications, machines=100, parts=400, periods=5, quantity=10):
    """Lots of one unit with fixed times, in ten cells at 75% load. Each step holds a tool that wears."""
    pick = random.Random(0)
    visited = [pick.sample(range(machines), machines) for _ in range(parts * STEPS // machines)]
    routings = [
        {"part": f"P{n // STEPS}", "machine": f"M{machine}", "time": pick.randint(2, 8)}
        | {"tools": f"T{pick.randrange(30)}"}
        for n, machine in enumerate(chain.from_iterable(visited))
    ]
    chance = {"replications": replications, "mtbf": 2000, "mttr": 100, "target_on_time": 0.5}
    length = round(5 * quantity * parts * STEPS / machines / 0.75)
    return {
        "settings": {"period_length": length, "loading": {"method": "none"}, "simulation": chance},
        "routings": routings,
        "demand": [
            {"part": f"P{part}", "period": period + 1, "quantity": quantity}
            for part, period in product(range(parts), range(periods))
        ],
        "machines": [{"machine": f"M{n}", "cell": f"C{n // 10}"} for n in range(machines)],
        "tools": [{"tool": f"T{n}", "life": 100} for n in range(30)],
    }


def measured(*arguments):
    """What a Python process printed, its CPU-seconds and its peak memory."""
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | ONE_THREAD) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return (
        printed,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
    )


def cellwright(scenario):
    replications = scenario["settings"]["simulation"]["replications"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "job-shop.json")
        path.write_text(json.dumps(scenario))
        printed, *cost = measured("-m", "cellwright", "run", path, "--json", "--jobs", 1)
    metrics = json.loads(printed)["simulation"]["metrics"]
    return Measure(
        round(metrics["finished"]["mean"]) * STEPS * replications, metrics["flow_time"]["mean"], *cost
    )


def baseline(model, replications):
    printed, *cost = measured(Path(__file__).with_name("floor_baselines.py"), model, replications)
    operations, flow_time = printed.split()
    return Measure(int(operations), float(flow_time), *cost)


def speed(replications):
    simpy = baseline("simpy", replications)
    rows = {
        "Cellwright": cellwright(job_shop(1, replications)),
        "SimPy, a process a job": simpy,
        "Ciw": baseline("ciw", max(replications // 10, 1)),
    }
    print("| Model | Operations | CPU-seconds | Operations per CPU-second | Against SimPy | Mean flow time |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, row in rows.items():
        pace = f"{row.rate:,.0f} | {row.rate / simpy.rate:.2f}x"
        print(f"| {name} | {row.operations:,} | {row.seconds:.1f} | {pace} | {row.flow_time:.1f} |")


def plants(replications, rounds=5):
    shop = job_shop(1, replications)
    scenarios = {
        "Always open": shop,
        "With shifts": with_shifts(shop),
        "Fixed times, so many ties": with_ties(shop),
        "100 machines with tools": tooled_plant(replications),
    }
    # The plants take turns, so that a slow spell of the machine falls on all of them.
    turns = [{name: cellwright(scenario) for name, scenario in scenarios.items()} for _ in range(rounds)]
    rows = {
        name: sorted((turn[name] for turn in turns), key=lambda row: row.seconds)[rounds // 2]
        for name in scenarios
    }
    print("| Plant | Operations | CPU-seconds | Operations per CPU-second | Against the first |")
    print("|---|--:|--:|--:|--:|")
    for name, row in rows.items():
        pace = f"{row.rate:,.0f} | {row.rate / rows['Always open'].rate:.0%}"
        print(f"| {name} | {row.operations:,} | {row.seconds:.1f} | {pace} |")


def growth(replications):
    rows = [cellwright(job_shop(size, replications)) for size in (1, 10)]
    print(
        f"| Operations per replication | CPU-seconds for {replications} "
        "| Against the first | Peak memory, MB |"
    )
    print("|--:|--:|--:|--:|")
    for row in rows:
        ratio = row.seconds / rows[0].seconds
        print(
            f"| {row.operations // replications:,} | {row.seconds:.1f} | {ratio:.1f}x | {row.megabytes:.0f} |"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--replications", type=int, default=20, help="for the speed table; a fifth for growth"
    )
    parser.add_argument("--only", choices=["speed", "plants", "growth"])
    options = parser.parse_args()
    if options.only in (None, "speed"):
        speed(options.replications)
        print()
    if options.only in (None, "plants"):
        plants(options.replications)
        print()
    if options.only in (None, "growth"):
        growth(max(options.replications // 5, 1))
