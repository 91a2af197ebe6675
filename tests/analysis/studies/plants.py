"""Plants small enough to work out by arithmetic."""

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.reading import read_scenario


def side_by_side(demands, simulation=None, periods=1, steps=None, **tables):
    """Machine Mn alone makes part Pn, at one time unit a piece, in periods of 100."""
    numbers = range(1, len(demands) + 1)
    extras = steps or {}
    settings = {"period_length": 100, "loading": {"method": "none"}, "simulation": simulation or {}}
    return read_scenario(
        {
            "routings": [
                {"part": f"P{n}", "machine": f"M{n}", "time": 1} | extras.get(n, {}) for n in numbers
            ],
            "demand": [
                {"part": f"P{n}", "period": period + 1, "quantity": quantity}
                for n, quantity in zip(numbers, demands, strict=True)
                for period in range(periods)
            ],
            "machines": [{"machine": f"M{n}", "cell": f"C{n}"} for n in numbers],
            "settings": settings,
        }
        | tables
    )


def planned(scenario):
    return scenario, make_plan(scenario)


def breaking_down(replications=6):
    return side_by_side([80], {"mtbf": 30, "mttr": 5, "replications": replications})
