"""A dated job shop from start to verdict: 480 orders on 16 machines, and ten times as many of both.

python benchmarks/orders.py [SIZE ...]
"""

import csv
import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

START = date(2027, 1, 4)
WEEKS, FIRST_DUE_WEEK, HOURS_A_WEEK = 12, 2, 80
COPIES = (3, 2, 2, 2, 2, 1, 1, 2, 1)
PARTS = 40


def shop(size: int = 1, load: float = 0.8, seed: int = 1, steps: tuple[int, int] = (3, 6)) -> dict:
    """Each part is ordered once a week. Run times are scaled so that no machine is above `load`."""
    draw = random.Random(seed)
    copies = {f"M{n + 1}": COPIES[n % len(COPIES)] for n in range(size * len(COPIES))}
    routings, demand, units = [], [], {}
    for part in (f"P{n + 1}" for n in range(size * PARTS)):
        machines = dict.fromkeys(
            draw.choices(list(copies), list(copies.values()), k=draw.randint(*steps) + 1)
        )
        routings += (
            {"part": part, "machine": m, "time": draw.uniform(0.5, 1), "setup": draw.choice([0.5, 0.75, 1])}
            for m in machines
        )
        usual, units[part] = draw.randint(15, 70), 0
        for week in range(FIRST_DUE_WEEK, FIRST_DUE_WEEK + WEEKS):
            quantity, due = (
                round(usual * draw.uniform(0.6, 1.4)),
                START + timedelta(7 * week + draw.randrange(5)),
            )
            demand.append(
                {"order": f"SO-{len(demand) + 1}", "part": part, "quantity": quantity, "due": str(due)}
            )
            units[part] += quantity
    for machine, count in copies.items():
        own = [row for row in routings if row["machine"] == machine]
        hours = load * draw.uniform(0.8, 1) * count * WEEKS * HOURS_A_WEEK
        left = max(hours - WEEKS * sum(row["setup"] for row in own), hours / 10)
        scale = left / (sum(row["time"] * units[row["part"]] for row in own) or 1)
        for row in own:
            row["time"] = round(row["time"] * scale, 4)
    return {
        "routings": routings,
        "demand": demand,
        "machines": [
            {"machine": name, "count": count, "mtbf": 100, "mttr": 4} for name, count in copies.items()
        ],
        "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "22:00"}],
        "settings": {"time_unit": "hours", "start": str(START), "simulation": {"process_cv": 0.2}},
    }


def write(tables: dict, folder: Path) -> None:
    (folder / "settings.yaml").write_text(json.dumps(tables.pop("settings")))
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)


def measure(size: int) -> str:
    """The memory is that of the largest process so far, so sizes should come in rising order."""
    with tempfile.TemporaryDirectory() as folder:
        write(shop(size), Path(folder))
        started = time.perf_counter()
        command = [sys.executable, "-m", "cellwright", "run", folder, "--json"]
        result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        seconds = time.perf_counter() - started
    memory = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    simulation, metrics = result["simulation"], result["simulation"]["metrics"]
    cells = (
        size * PARTS * WEEKS,
        size * sum(COPIES),
        f"{result['plan']['loading']['seconds']:.1f} s",
        f"{seconds:.1f} s",
        f"{memory:.0f} MB",
        simulation["verdict"],
        f"{metrics['orders_on_time']['mean']:.1%}",
        f"{metrics['flow_time']['mean'] / 24:.1f} days",
    )
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    print(
        "| Orders | Machines | Planning | Start to verdict | Memory | Verdict | Orders on time | Lead time |"
    )
    print("|---" * 8 + "|")
    for size in sorted(map(int, sys.argv[1:] or (1, 10))):
        print(measure(size), flush=True)
