"""Wall time of whole commands with one process against several, for a short study and for long ones.

    python benchmarks/parallel.py [--jobs 2] [--repeats 5] [--scenario reconfigurable]

The plan is made once beforehand, since planning one scenario is not shared out.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

STUDIES = {
    "short: `simulate`, 30 replications": ["simulate", "--set", "simulation.replications=30"],
    "long: `simulate`, 3,000 replications": ["simulate", "--set", "simulation.replications=3000"],
    "long: `stress`, 60 replications": ["stress", "--set", "simulation.replications=60"],
}


def timed(arguments):
    start = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-m", "cellwright", *arguments, "--json"])
    return time.perf_counter() - start, output


def measure(arguments, jobs, repeats):
    """Median seconds for each number of jobs, taken in turn so that drift hits both alike."""
    seconds, figures = {1: [], jobs: []}, set()
    for _ in range(repeats):
        for count in seconds:
            took, output = timed([*arguments, "--jobs", str(count)])
            document = json.loads(output)
            seconds[count].append(took)
            figures.add(json.dumps([document["simulation"], document.get("stress")]))
    return statistics.median(seconds[1]), statistics.median(seconds[jobs]), len(figures) == 1


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scenario", default="reconfigurable")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    print(f"| Study | `--jobs 1` | `--jobs {options.jobs}` | Speed-up | Same figures |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder) / "plan.json"
        timed(["plan", options.scenario, "--out", folder])
        for name, study in STUDIES.items():
            arguments = [*study, options.scenario, "--plan", str(plan)]
            alone, shared, same = measure(arguments, options.jobs, options.repeats)
            row = [
                name,
                f"{alone:.2f} s",
                f"{shared:.2f} s",
                f"{alone / shared:.2f}x",
                "yes" if same else "NO",
            ]
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
