"""Where cells begin to pay as changeovers grow: the floor beside queueing theory.

    python benchmarks/design_break_even.py [--changeovers 0 0.2 ...] [--hours 5000]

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
        "replications": 8,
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


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--changeovers", type=float, nargs="+", default=[0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2])
    parser.add_argument("--hours", type=float, default=2_500, help="the length of a run")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    departments = ("Departments, theory", "Departments, fifo", "Departments, tuned")
    heading("Changeover, h", *departments, "Cells, theory", "Cells, floor", "Advice")
    as_it_is, tuned = [], []
    for changeover in options.changeovers:
        study = cellwright.redesign(shop(changeover, options.hours)).redesign
        today, best, *others = (each for each in study.layouts if each.flow_time)
        cells = min(each.flow_time.mean for each in others if each.cells == FAMILIES)
        as_it_is.append(today.flow_time.mean - cells)
        tuned.append(best.flow_time.mean - cells)
        theory = in_departments(changeover)
        floor = (today.flow_time.mean, f"{best.flow_time.mean:.1f} ({best.dispatch})")
        row(
            float(changeover),
            theory if theory < math.inf else "overloaded",
            *floor,
            in_cells(),
            cells,
            study.recommendation,
        )
    theory = brentq(lambda changeover: in_departments(changeover) - in_cells(), 0, 0.88)
    fifo, best = (crossing(options.changeovers, gaps) for gaps in (as_it_is, tuned))
    print(f"\nBreak-even: theory {theory:.2f} h; floor under fifo {fifo}; floor tuned {best}.")


if __name__ == "__main__":
    main()
