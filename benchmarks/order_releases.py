"""The planned releases on the floor, against releasing every job at the start.

python benchmarks/order_releases.py [KIND ...]
"""

import random
import sys
import time
import warnings
from collections.abc import Callable

from orders import shop

from cellwright.analysis.experiment import simulate_plan
from cellwright.analysis.pool import Pool
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.reading import read_scenario

RUNS = 6


def parts_of(tables: dict) -> list[str]:
    return list(dict.fromkeys(row["part"] for row in tables["routings"]))


def chance(tables: dict, cv: float, mtbf: float | None, mttr: float | None) -> dict:
    tables["settings"]["simulation"]["process_cv"] = cv
    for row in tables["machines"]:
        row |= {"mtbf": mtbf, "mttr": mttr}
    return tables


def mixed_shifts(tables: dict) -> dict:
    """A third of the machines work one shift with twice the copies, a third round the clock."""
    tables["shifts"] += [
        {"days": "Mon-Fri", "from": "08:00", "to": "16:00", "calendar": "day"},
        {"days": "Mon-Fri", "from": "00:00", "to": "24:00", "calendar": "full"},
    ]
    for row in tables["machines"][::3]:
        row |= {"calendar": "day", "count": 2 * row["count"]}
    for row in tables["machines"][1::3]:
        row |= {"calendar": "full", "efficiency": 0.7}
    return tables | {"closures": [{"from": "2027-02-15", "to": "2027-02-17"}]}


def few_workers(tables: dict) -> dict:
    for row in tables["routings"]:
        row["attended"] = 1.4
    return tables | {"workers": [{"worker": "setter", "count": 4}]}


def assemblies(tables: dict) -> dict:
    """Three levels: the orders of three parts in four become needs of the fourth."""
    parts, draw = parts_of(tables), random.Random(1)
    units = {part: sum(row["quantity"] for row in tables["demand"] if row["part"] == part) for part in parts}
    groups = [parts[n : n + 4] for n in range(0, len(parts), 4)]
    links = [(a, b) for top, sub, pin, bolt in groups for a, b in ((top, sub), (sub, pin), (top, bolt))]
    tables["components"] = [{"part": a, "component": b, "quantity": units[b] / units[a]} for a, b in links]
    tables["demand"] = [row for row in tables["demand"] if row["part"] in parts[::4]]
    for row in tables["demand"]:
        row["due"] = 24 * (7 * (4 + tables["demand"].index(row) % 12) + draw.randint(1, 5))
    return tables


def scrap(tables: dict) -> dict:
    for row in tables["routings"][::3]:
        row |= {"scrap": 0.03, "rework": 0.05}
    return tables


def small_lots(tables: dict) -> dict:
    return tables | {"parts": [{"part": part, "batch": 10} for part in parts_of(tables)]}


def one_cell(tables: dict) -> dict:
    for row in tables["machines"]:
        row["cell"] = "A"
    return tables | {"parts": [{"part": part, "transfer_batch": 5} for part in parts_of(tables)]}


def families(tables: dict) -> dict:
    tables["settings"]["simulation"]["dispatch"] = "same_family"
    parts = [{"part": part, "family": n % 4} for n, part in enumerate(parts_of(tables))]
    return tables | {"parts": parts, "changeovers": [{"time": 1.5}]}


def oven_and_supplier(tables: dict) -> dict:
    tables["machines"] += [
        {"machine": "Oven", "kind": "oven", "load": 150},
        {"machine": "Plater", "kind": "outside"},
    ]
    for n, part in enumerate(parts_of(tables)):
        more = {"machine": "Oven", "lot_time": 6} if n % 2 else {"machine": "Plater", "lot_time": 72}
        tables["routings"] += [
            {"part": part, "time": 0, **more},
            {"part": part, "machine": "M1", "time": 0.01},
        ]
    return tables


def alternatives(tables: dict) -> dict:
    rows = []
    for n, row in enumerate(tables["routings"]):
        other = {"machine": f"M{int(row['machine'][1:]) % 9 + 1}", "time": 1.3 * row["time"]}
        rows += [row | {"step": n}, row | {"step": n} | other][: 1 + n % 2]
    return tables | {"routings": rows}


def rules(tables: dict, **settings: object) -> dict:
    tables["settings"]["simulation"] |= settings
    return tables


def overtime(tables: dict) -> dict:
    for row in tables["machines"]:
        row |= {"overtime": 20, "overtime_cost": 30}
    return tables


KINDS: dict[str, Callable[[], dict]] = {
    "load 40%": lambda: shop(load=0.4),
    "load 80%": shop,
    "load 95%": lambda: shop(load=0.95),
    "load 130%": lambda: shop(load=1.3),
    "load 130%, overtime": lambda: overtime(shop(load=1.3)),
    "fixed times": lambda: chance(shop(load=0.9), 0, None, None),
    "exponential times": lambda: chance(shop(), 1, 100, 4),
    "rare long failures": lambda: chance(shop(), 0.2, 800, 48),
    "long routes": lambda: shop(load=0.85, steps=(12, 16)),
    "mixed shifts": lambda: mixed_shifts(shop()),
    "few workers": lambda: few_workers(shop(load=0.6)),
    "assemblies": lambda: assemblies(shop()),
    "scrap": lambda: scrap(shop(load=0.75)),
    "small lots": lambda: small_lots(shop(load=0.65)),
    "transfer batches": lambda: one_cell(shop()),
    "changeovers": lambda: families(shop(load=0.65)),
    "oven and supplier": lambda: oven_and_supplier(shop(load=0.7)),
    "alternatives": lambda: alternatives(shop()),
    "first in, first out": lambda: rules(shop(), dispatch="fifo"),
    "one vehicle": lambda: rules(shop(), vehicles=1, vehicle_speed=2.2),
}


def compare(kind: str, pool: Pool) -> str:
    scenario = read_scenario(rules(KINDS[kind](), replications=RUNS))
    started = time.process_time()
    plan = make_plan(scenario)
    cells = [kind, f"{time.process_time() - started:.1f} s"]
    at_once = tuple(job.model_copy(update={"release": 0.0}) for job in plan.jobs)
    for each in (plan, plan.model_copy(update={"jobs": at_once})):
        metrics = simulate_plan(scenario, each, pool, remedies=False).metrics
        cells += [f"{metrics['orders_on_time'].mean:.1%}", f"{metrics['flow_time'].mean / 24:.1f} days"]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| Shop | Planning | Orders on time | Lead time | On time, all at once | Lead time, all at once |")
    print("|---" * 6 + "|")
    with Pool(1) as workers:
        for name in sys.argv[1:] or KINDS:
            print(compare(name, workers), flush=True)
