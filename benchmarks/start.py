"""Wall time and peak memory of short commands, beside a Python that only imports what they cannot do without.

    python benchmarks/start.py [REPEATS]

Memory is that of the process and its children together, sampled from /proc, so this needs Linux.
"""

import statistics
import subprocess
import sys
import time

from loading_scale import megabytes

CELLWRIGHT = [sys.executable, "-m", "cellwright"]
COMMANDS = {
    "Importing pydantic, Typer and PyYAML": [
        sys.executable,
        "-c",
        "import pydantic.fields, pydantic.main, typer, yaml",
    ],
    "`--help`": [*CELLWRIGHT, "--help"],
    "An input error": [*CELLWRIGHT, "run", "reconfigurable", "--set", "machines.M1.capacity=-1"],
    "`run machine-shop`": [*CELLWRIGHT, "run", "machine-shop"],
}


def seconds(command):
    start = time.perf_counter()
    subprocess.run(command, capture_output=True)
    return time.perf_counter() - start


def peak(command):
    """In a run of its own, since sampling takes time."""
    most = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            most = max(most, megabytes(process.pid))
            time.sleep(0.01)
    return most


def main():
    repeats = int(sys.argv[1]) if len(sys.argv) > 1 else 7
    rounds = [[seconds(command) for command in COMMANDS.values()] for _ in range(repeats)]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    print("| Command | Seconds | Ratio | MB |\n|---|--:|--:|--:|")
    for (name, command), median in zip(COMMANDS.items(), medians, strict=True):
        print(f"| {name} | {median:.2f} | {median / medians[0]:.1f} | {peak(command):.0f} |")


if __name__ == "__main__":
    main()
