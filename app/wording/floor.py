"""The floor's measures, under the names and in the units that engineers use."""

from cellwright.scenarios.results.performance import MachineStatistics, Simulation
from cellwright.scenarios.wording import Times, amount, share
from cellwright.wording.estimates import whole_percent
from cellwright.wording.names import spelt

METRICS = {
    "on_time": "Units on time",
    "orders_on_time": "Orders on time",
    "nothing_late": "Runs with nothing late",
    "flow_time": "Lead time",
    "wip": "WIP",
    "moves": "Moves between cells",
    "setup_time": "Setups and changeovers",
}
SHARES = ("on_time", "orders_on_time", "nothing_late", "vehicle_utilisation")
IN_UNITS = ("late_units", "wip", "finished", "unfinished", "rerouted", "scrapped")


def metric_name(metric: str) -> str:
    return METRICS.get(metric) or spelt(metric)


def measured(times: Times, metric: str, value: float) -> str:
    """A value of the metric, with its unit."""
    if metric in SHARES:
        return share(value)
    if metric in ("flow_time", "makespan"):
        return times.elapsed(value)
    if metric == "setup_time":
        return times.duration(value)
    if metric == "throughput" and times.clock:
        return f"{amount(value * times.clock.week, 3)} units per week"
    unit = times.rate if metric == "throughput" else "units" if metric in IN_UNITS else ""
    return f"{amount(value, 3)} {unit}".strip()


def bottleneck(simulation: Simulation) -> MachineStatistics | None:
    stations = (row for row in simulation.machines if row.machine == simulation.bottleneck)
    return max(stations, key=lambda row: (row.occupancy, row.utilisation.mean), default=None)


def busy_and_down(machine: MachineStatistics) -> str:
    """Both as shares of its open hours. Results from before `occupancy` have down time by the clock."""
    down = max(machine.occupancy - machine.utilisation.mean, 0.0) if machine.occupancy else machine.down_share
    busy = f"busy {whole_percent(machine.utilisation.mean)}"
    return f"{busy}, down {whole_percent(down)}" if down >= 0.005 else busy


def more_runs(simulation: Simulation) -> int:
    """Four times the runs halve the interval."""
    return int(float(f"{4 * max(simulation.replications, 8):.2g}"))
