"""Multi-period loading of whole plants beside plain HiGHS, and its growth at ten times the size.

    python benchmarks/loading_scale.py [CASES]

CASES is a folder that holds the scenarios loading-100 and loading-tight. Each solve has a process of its
own. Memory is the peak of that process and its children together, sampled from /proc, so this needs Linux.
"""

import argparse
import contextlib
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CASES = {"loading-100": 30, "loading-tight": 10}
"""Name -> time limit."""
GROWTH_GAP = 0.01


def generated(machines, seed=1, periods=12):
    """Cells of five machines, five parts a machine, three routes a part, and few spare tools."""
    rng, count = random.Random(seed), machines * 3 // 5
    tools = {machine: rng.sample(range(count), 6) for machine in range(machines)}
    routings, wear = [], [0.0] * count
    for part in range(5 * machines):
        for route in range(3):
            cell = rng.randrange(machines // 5)
            for _ in range(rng.randint(3, 5)):
                machine = 5 * cell + rng.randrange(5) if rng.random() < 0.6 else rng.randrange(machines)
                tool, minutes = rng.choice(tools[machine]), rng.randint(2, 10)
                wear[tool] += minutes * 25 / 3
                row = {"part": f"P{part}", "route": route + 1, "machine": f"M{machine}", "time": minutes}
                routings.append(row | {"tools": f"T{tool}"})
    bands = {"cell_imbalance": 0.3, "machine_imbalance": 0.6, "period_imbalance": 0.3}
    return {
        "settings": {"period_length": 4300, "loading": {"holding_cost": 0.1} | bands},
        "routings": routings,
        "demand": [
            {"part": f"P{part}", "period": period + 1, "quantity": rng.randint(5, 60)}
            for part in range(5 * machines)
            for period in range(periods)
            if rng.random() < 0.75
        ],
        "machines": [{"machine": f"M{m}", "cell": f"C{m // 5}", "capacity": 4300, "slots": 8} for m in tools],
        "tools": [
            {"tool": f"T{t}", "life": 700, "copies": 2 + round(1.6 * wear[t] / 700)} for t in range(count)
        ],
    }


def solve(who, path, settings):
    from cellwright.scenarios.errors import NoPlanError
    from cellwright.scenarios.reading import read_scenario
    from cellwright.scenarios.schema.plant import Plant

    plant = Plant(read_scenario(path, settings))
    start, objective, bound = time.perf_counter(), None, None
    if who == "plain HiGHS":
        import plain_loading

        cells = {name: machine.cell for name, machine in plant.machines.items()}
        objective, bound = plain_loading.solve(plant, cells, plant.settings.time_limit)
    else:
        from cellwright.optimise.planner import make_plan

        with contextlib.suppress(NoPlanError):
            stage = make_plan(plant.scenario).loading
            objective, bound = stage.objective, stage.bound
    return objective, bound, time.perf_counter() - start


def megabytes(pid):
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        children = " ".join(path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
    except OSError:
        return 0
    return pages * 4096 / 1e6 + sum(map(megabytes, children.split()))


def report(name, who, path, settings):
    """Prints a row, and gives (seconds, megabytes)."""
    command = [sys.executable, __file__, "--solve", json.dumps([who, str(path), settings])]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        peak = 0
        while process.poll() is None:
            peak = max(peak, megabytes(process.pid))
            time.sleep(0.1)
        objective, bound, seconds = json.load(process.stdout)
    numbers = "no plan | | "
    if objective is not None and bound is not None:
        numbers = f"{objective:,.1f} | {bound:,.1f} | {(objective - bound) / objective:.2%} "
    print(
        f"| {name} | {who} | {settings['time_limit']} | {numbers}| {seconds:.1f} | {peak:.0f} |", flush=True
    )
    return seconds, peak


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="?", type=Path)
    parser.add_argument("--machines", type=int, default=20, help="of the smaller generated plant")
    parser.add_argument("--solve", type=json.loads, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.solve:
        print(json.dumps(solve(*arguments.solve)))
        return
    heading = "| Plant | Solver | Limit (s) | Cost | Bound | Gap | Seconds | MB |\n" + "|---" * 8 + "|"
    if arguments.cases:
        print(heading)
        for name, seconds in CASES.items():
            for who in ("Cellwright", "plain HiGHS"):
                report(f"`{name}`", who, arguments.cases / name, {"time_limit": seconds})
    print(f"\nGenerated plants, until within {GROWTH_GAP:.0%} of the bound:\n\n{heading}")
    with tempfile.TemporaryDirectory() as folder:
        runs = []
        for machines in (arguments.machines, 10 * arguments.machines):
            path = Path(folder, f"{machines}.json")
            path.write_text(json.dumps(generated(machines)))
            name = f"{machines} machines, {5 * machines} parts"
            runs.append(report(name, "Cellwright", path, {"time_limit": 120, "gap": GROWTH_GAP}))
    (seconds, memory), (more_seconds, more_memory) = runs
    print(f"\nTen times the size: {more_seconds / seconds:.1f}x time, {more_memory / memory:.1f}x memory.")


if __name__ == "__main__":
    main()
