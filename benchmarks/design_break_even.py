"""Where cells begin to pay as changeovers grow: the floor beside queueing theory.

    python benchmarks/design_break_even.py [--changeovers 0 0.2 ...] [--hours 2500] [--advice]

Four families each visit a lathe, a mill and a grinder, of which the shop has four each. Lots come at
random, and a step takes an exponential hour. Nothing but changeovers favours cells.
"""

import argparse
import math
import warnings

from designs import heading, row
from scipy.optimize import brentq

import cellwright

FAMILIES, MACHINES, LOAD = 4, ("Lathe", "Mill", "Grinder"), 0.6


def shop(changeover, hours):
    parts = [f"F{number + 1}" for number in range(FAMILIES)]
    floor = {
        "release": "poisson",
        "dispatch": "fifo",
        "process_cv": 1,
        "warm_up": hours / 20,
        "replications": 6,
        "target_on_time": 0,
    }
    return {
        "settings": {
            "time_unit": "hours",
            "period_length": hours,
            "design": {"method": "functional", "max_machines": len(MACHINES)},
            "loading": {"method": "none"},
            "simulation": floor,
        },
        "routings": [{"part": part, "machine": machine, "time": 1} for part in parts for machine in MACHINES],
        "demand": [{"part": part, "quantity": round(LOAD * hours)} for part in parts],
        "parts": [{"part": part, "family": part} for part in parts],
        "machines": [{"machine": machine, "count": FAMILIES, "capacity": hours} for machine in MACHINES],
        "changeovers": [{"time": changeover}],
    }


def in_cells():
    """Three M/M/1 queues in a row, which is exact."""
    return len(MACHINES) / (1 - LOAD)


def in_departments(changeover):
    """Three M/G/4 queues by the Allen-Cunneen formula. Three lots in four follow another family."""
    changes = 1 - 1 / FAMILIES
    service = 1 + changes * changeover
    variability = (1 + (1 + changes * (1 - changes) * changeover**2) / service**2) / 2
    busy, offered = LOAD * service, FAMILIES * LOAD * service
    if busy >= 1:
        return math.inf
    queued = offered**FAMILIES / math.factorial(FAMILIES) / (1 - busy)
    waits = queued / (queued + sum(offered**n / math.factorial(n) for n in range(FAMILIES)))
    return len(MACHINES) * (service + variability * waits * service / (FAMILIES * (1 - busy)))


def crossing(changeovers, gaps):
    """Where departments become slower than cells, by linear interpolation."""
    for low, high, before, after in zip(changeovers, changeovers[1:], gaps, gaps[1:], strict=False):
        if before < 0 <= after:
            return f"{low + (high - low) * before / (before - after):.2f} h"
    return "outside this range"


def lead_time(tables, **settings):
    return cellwright.run(tables, settings=settings).simulation.metrics["flow_time"].mean


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--changeovers", type=float, nargs="+", default=[0, 0.3, 0.6, 0.75, 0.9, 1.2, 1.5])
    parser.add_argument("--hours", type=float, default=2_500, help="the length of a run")
    parser.add_argument("--advice", action="store_true", help="run redesign too, which takes far longer")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    departments = ("Departments, theory", "Departments, fifo", "Departments, same_family")
    heading("Changeover, h", *departments, "Cells, theory", "Cells, floor", *["Advice"] * options.advice)
    # A cell makes one family, so its lead time does not depend on the changeover.
    cells = lead_time(shop(0, 2 * options.hours), **{"design.method": "flow"})
    gaps = {"fifo": [], "same_family": []}
    for changeover in options.changeovers:
        tables, theory = shop(changeover, options.hours), in_departments(changeover)
        floor = [lead_time(tables, **{"simulation.dispatch": rule}) for rule in gaps]
        for found, time in zip(gaps.values(), floor, strict=True):
            found.append(time - cells)
        advice = [cellwright.redesign(tables).redesign.recommendation] if options.advice else []
        row(
            f"{changeover:g}",
            theory if theory < math.inf else "overloaded",
            *floor,
            in_cells(),
            cells,
            *advice,
        )
    theory = brentq(lambda changeover: in_departments(changeover) - in_cells(), 0, 0.88)
    measured = "; ".join(f"{rule} {crossing(options.changeovers, found)}" for rule, found in gaps.items())
    print(f"\nBreak-even: theory {theory:.2f} h; {measured}.")


if __name__ == "__main__":
    main()
