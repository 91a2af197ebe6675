"""Small plants for the floor's tests, with plans written out in full so that no solver is needed."""

from collections import defaultdict

from cellwright.analysis.experiment import simulate_plan, trace
from cellwright.scenarios.results.plan import Plan, Stage
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

MONDAY = "2027-01-04"
DAYS = [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}]


def step(part, machine, time, **more):
    return {"part": part, "machine": machine, "time": time, **more}


def shop(routings, demand, length=100, planned=None, loading=None, start=None, **rest):
    """(scenario, plan). `demand` maps a part to a quantity, or to one for each period; or is a table.

    Other keywords are tables or simulation settings. `planned` replaces tables of the plan, which
    otherwise makes net demand on first routes and lets workers serve their cell.
    """
    tables = {name: rest.pop(name) for name in list(rest) if name in Scenario.model_fields}
    if isinstance(demand, dict):
        demand = [
            {"part": part, "period": period, "quantity": quantity}
            for part, row in demand.items()
            for period, quantity in enumerate(row if isinstance(row, list) else [row], start=1)
        ]
    dates = {"start": start, "time_unit": "hours"} if start else {}
    scenario = Scenario(
        routings=routings,
        demand=demand,
        settings={"period_length": length, "simulation": rest, "loading": loading or {}} | dates,
        **tables,
    )
    return scenario, plan_for(scenario, **(planned or {}))


def plan_for(scenario, cells=None, **tables):
    """`cells` maps (period, machine) to a cell other than the machine's own."""
    plant = Plant(scenario)
    homes = {(p, name): row.cell or "A" for p in plant.periods for name, row in plant.machines.items()}
    homes |= cells or {}
    if jobs := tables.get("jobs"):
        tables |= _job_tables(plant, homes, jobs)
    tables.setdefault(
        "production",
        [
            {"period": p, "part": part, "route": plant.routes(part, p)[0].name, "quantity": quantity}
            for p in plant.periods
            for part in plant.parts
            if (quantity := plant.net_demand(part, p))
        ],
    )
    tables.setdefault(
        "staffing",
        [
            {"period": p, "worker": name, "person": person + 1, "cell": cell, "machine": machine}
            for name, worker in plant.workers.items()
            for person in range(worker.count)
            for (p, machine), cell in homes.items()
            if worker.cell in (None, cell)
        ],
    )
    loads = defaultdict(float)
    for row in tables["production"]:
        for operation in plant.route(row["part"], row["route"], row["period"]).steps:
            loads[row["period"], operation.machine] += operation.time * row["quantity"]
    tables.setdefault(
        "stations",
        [
            {
                "period": p,
                "machine": m,
                "cell": cell,
                "count": plant.machines[m].count,
                "workload": loads[p, m],
            }
            for (p, m), cell in homes.items()
        ],
    )
    return Plan(**{"design": stage("given"), "loading": stage("none")} | tables)


def job(part, quantity, due=100, first=1, on=(), **more):
    """For `planned={"jobs": [...]}`. `on` are its machines from step `first` on, if not the first listed."""
    usual = {"part": part, "route": "1", "quantity": quantity, "batch": quantity, "period": 1, "release": 0}
    return usual | {"due": due, "in_progress": first > 1, "first": first, "on": on} | more


def _job_tables(plant, homes, wanted):
    jobs, steps, made = [], [], defaultdict(int)
    for number, row in enumerate(wanted, start=1):
        jobs.append({"job": f"J{number}"} | {key: row[key] for key in row if key not in ("first", "on")})
        route, period = plant.route(row["part"], row["route"], row["period"]), row["period"]
        machines = row["on"] or [step.machine for step in route.steps[row["first"] - 1 :]]
        steps += [
            {
                "job": f"J{number}",
                "step": n,
                "machine": m,
                "cell": homes[period, m],
                "period": period,
                "workload": 0,
            }
            for n, m in enumerate(machines, start=row["first"])
        ]
        made[row["part"], period, row["route"]] += row["quantity"]
    production = [make(part, units, period, route) for (part, period, route), units in made.items()]
    return {"jobs": jobs, "job_steps": steps, "production": production}


def stage(method, **terms):
    return Stage(method=method, status="optimal", objective=sum(terms.values()), terms=terms)


def mount(machine, tool, copies=1, period=1, cell="A"):
    return {"period": period, "machine": machine, "cell": cell, "tool": tool, "copies": copies}


def make(part, quantity, period=1, route="1"):
    return {"period": period, "part": part, "route": route, "quantity": quantity}


class Run:
    """The first replication of a shop, to be read as a timeline."""

    def __init__(self, *arguments, **keywords):
        self.scenario, self.plan = shop(*arguments, **keywords)
        self.trace = trace(self.scenario, self.plan)
        self.result = simulate_plan(self.scenario, self.plan)

    def __getitem__(self, metric):
        return self.result.metrics[metric].mean

    def rows(self, kind, **wanted):
        wanted["kind"] = kind
        return [row for row in self.trace if all(getattr(row, key) == value for key, value in wanted.items())]

    def spans(self, kind, show="what", **wanted):
        return [(round(r.start, 9), round(r.end, 9), getattr(r, show)) for r in self.rows(kind, **wanted)]

    def states(self, machine):
        return self.spans("state", machine=machine)

    def ends(self, **wanted):
        """When the lots finished, in the order that they entered."""
        return [round(row.end, 9) for row in self.rows("lot", **wanted)]

    def order(self, machine):
        return "".join(row.part for row in self.rows("operation", machine=machine))
