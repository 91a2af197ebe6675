"""Cell formation beside published values and plain HiGHS, and on planted matrices of growing size.

    python benchmarks/cells.py FOLDER [--highs SECONDS] [--seeds N] [--only efficacy exceptions planted]

FOLDER holds the matrices, with efficacy.csv (file, best_efficacy, proven, cplex_seconds) and
exceptions.csv (file, max_cells, max_machines, fewest_exceptions). Each figure is recounted from the
assignment that the command prints, and each time is the whole command's.
"""

import argparse
import csv
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.families import model
from cellwright.optimise.solver import solve
from cellwright.scenarios.reading import read_incidence

PLANTED = [(200, 200, 20), (200, 2_000, 20), (200, 20_000, 20), (2_000, 2_000, 200)]
"""Machines, parts and cells."""
WITH_PEAK = """
import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print("", usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""
"""A process inherits its parent's peak memory, so the command is started from this small one."""


@dataclass
class Answer:
    homes: list
    families: list
    stage: dict
    seconds: float
    megabytes: float

    @property
    def proven(self):
        return self.stage["status"] == "optimal"


def read_matrix(path):
    """Machine names, part names and the 0/1 array, read without Cellwright."""
    lines = [line for line in path.read_text().splitlines() if line.strip() and not line.startswith("#")]
    if path.suffix == ".csv":
        header, *rows = csv.reader(lines)
        return [row[0] for row in rows], header[1:], np.array([row[1:] for row in rows]) == "1"
    shape, *rows = (list(map(int, line.split())) for line in lines)
    matrix = np.zeros(shape, dtype=bool)
    for machine, *parts in rows:
        matrix[machine - 1, [part - 1 for part in parts]] = True
    return *([str(number + 1) for number in range(size)] for size in shape), matrix


def recount(matrix, homes, families):
    together = np.array(homes)[:, None] == np.array(families)
    return {
        "efficacy": (matrix & together).sum() / (matrix | together).sum(),
        "exceptions": int((matrix & ~together).sum()),
    }


def require_limits(answer, settings):
    cells = {*answer.homes, *answer.families}
    if (
        len(cells) > settings.get("design.max_cells", len(cells))
        or max(Counter(answer.homes).values()) > settings.get("design.max_machines", len(answer.homes))
        or (set(answer.homes) != set(answer.families) and not settings.get("design.residual_cells"))
    ):
        raise SystemExit(f"An answer breaks the limits {settings}")


def command(path, machines, parts, settings):
    options = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    start = time.perf_counter()
    words = [sys.executable, "-m", "cellwright", "cells", str(path), "--json", *options]
    done = subprocess.run([sys.executable, "-Sc", WITH_PEAK, *words], stdout=subprocess.PIPE, check=True)
    seconds, (output, peak) = time.perf_counter() - start, done.stdout.rsplit(maxsplit=1)
    plan = json.loads(output)["plan"]
    homes = {row["machine"]: row["cell"] for row in plan["stations"]}
    families = {row["part"]: row["cell"] for row in plan["families"]}
    answer = Answer(
        [homes[m] for m in machines],
        [families[p] for p in parts],
        plan["design"],
        seconds,
        int(peak) / 1024,
    )
    require_limits(answer, settings)
    return answer


def plain_highs(path, settings, seconds):
    """HiGHS on the exported model. For efficacy that is only the last Dinkelbach step, a head start."""
    incidence = read_incidence(path, settings)
    plain = model(incidence)
    budget = Budget(incidence.settings, seconds)
    outcome = solve(plain, budget)
    if not outcome.found:
        return None

    def chosen(variables, items):
        return [max(plain.cells, key=lambda cell: variables[item, cell].value or 0) for item in items]

    homes, families = chosen(plain.machine_in, plain.machines), chosen(plain.route_in, plain.routes)
    return Answer(homes, families, {"status": outcome.status}, budget.spent, 0)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*titles):
    print()
    row(*titles)
    row(*["---"] * len(titles))


def published(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def efficacy(options):
    heading("Matrix", "Size", "Published", "CPLEX s", "Cellwright", "s", "Plain HiGHS", "s")
    reached, proven, times = 0, 0, []
    for case in published(options.folder / "efficacy.csv"):
        path, best = options.folder / case["file"], float(case["best_efficacy"])
        machines, parts, matrix = read_matrix(path)

        def value(answer, matrix=matrix):
            return round(recount(matrix, answer.homes, answer.families)["efficacy"], 4)

        def shown(answer):
            if answer is None:
                return "none", ""
            return f"{value(answer):.4f}{'*' * answer.proven}", f"{answer.seconds:.1f}"

        seeds = range(options.seeds)
        answers = [command(path, machines, parts, {"time_limit": 10, "search_seed": seed}) for seed in seeds]
        worst = min(answers, key=lambda answer: (value(answer), answer.proven, -answer.seconds))
        baseline = shown(plain_highs(path, {"time_limit": 10}, options.highs)) if options.highs else ("", "")
        known = f"{best:.4f}{'*' * (case['proven'] == 'yes')}"
        row(
            path.stem,
            f"{len(machines)} x {len(parts)}",
            known,
            case["cplex_seconds"],
            *shown(worst),
            *baseline,
        )
        reached, proven = reached + (value(worst) >= best), proven + worst.proven
        times.append(worst.seconds)
        if value(record := max(answers, key=value)) > best:
            keep(options.records / f"{path.stem}.json", record)
    print(
        f"\n* Proven. Worst of {options.seeds} seeds: {reached} of {len(times)} reached, {proven} proven, "
        f"median {statistics.median(times):.1f} s, longest {max(times):.1f} s."
    )


def keep(path, answer):
    """An assignment that beats the published value; the matrix stays with its owners."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"machines": answer.homes, "parts": answer.families}))


def exceptions(options):
    results = {"Cellwright": [], "Plain HiGHS": []}
    for case in published(options.folder / "exceptions.csv"):
        path = options.folder / case["file"]
        machines, parts, matrix = read_matrix(path)
        settings = {"time_limit": 2, "design.objective": "exceptions", "design.residual_cells": True}
        settings |= {f"design.{limit}": int(case[limit]) for limit in ("max_cells", "max_machines")}
        answers = {"Cellwright": command(path, machines, parts, settings)}
        if options.highs:
            answers["Plain HiGHS"] = plain_highs(path, settings, options.highs)
        for name, answer in answers.items():
            if answer:
                found = recount(matrix, answer.homes, answer.families)["exceptions"]
                results[name].append((found <= int(case["fewest_exceptions"]), answer.proven, answer.seconds))
    heading("Fewest exceptions", "Answers", "At the optimum", "Proven", "Median s", "Longest s")
    for name, rows in results.items():
        if rows:
            reached, proven, times = zip(*rows, strict=True)
            row(
                name,
                len(rows),
                sum(reached),
                sum(proven),
                f"{statistics.median(times):.2f}",
                f"{max(times):.2f}",
            )


def planted(options):
    """Blocks are 80% full, and a part visits on average 3.6 machines outside its cell."""
    heading("Planted", "Cells", "Its efficacy", "Cellwright", "Bound", "Cells found", "s", "MB")
    for machines, parts, cells in PLANTED:
        random = np.random.default_rng(1)
        homes, families = random.permutation(machines) % cells, random.permutation(parts) % cells
        chance = np.where(homes[:, None] == families, 0.8, 3.6 / (machines - machines / cells))
        matrix = random.random(chance.shape) < chance
        lines = (" ".join(map(str, [i + 1, *np.flatnonzero(ones) + 1])) for i, ones in enumerate(matrix))
        names = ([str(number + 1) for number in range(size)] for size in matrix.shape)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "planted.txt")
            path.write_text("\n".join([f"{machines} {parts}", *lines]))
            answer = command(path, *names, {"time_limit": options.planted_limit})
        values = (
            recount(matrix, homes, families)["efficacy"],
            recount(matrix, answer.homes, answer.families)["efficacy"],
            answer.stage["bound"],
        )
        costs = f"{answer.seconds:.1f}", f"{answer.megabytes:.0f}"
        row(f"{machines:,} x {parts:,}", cells, *(f"{v:.4f}" for v in values), len(set(answer.homes)), *costs)


def main():
    tables = {table.__name__: table for table in (efficacy, exceptions, planted)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--highs", type=float, default=10, help="seconds for plain HiGHS; 0 leaves it out")
    parser.add_argument("--seeds", type=int, default=1, help="report the worst of this many (efficacy)")
    parser.add_argument("--planted-limit", type=float, default=30, help="time_limit for planted matrices")
    parser.add_argument(
        "--records", type=Path, default=Path("benchmarks/records"), help="for new best values"
    )
    parser.add_argument("--only", nargs="+", choices=tables, default=list(tables))
    options = parser.parse_args()
    for name in options.only:
        tables[name](options)


if __name__ == "__main__":
    main()
