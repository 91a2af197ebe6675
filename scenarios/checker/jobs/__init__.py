"""The rules on jobs, and the stock and costs that follow from them."""

from collections.abc import Iterator

from cellwright.scenarios.checker.jobs import hours, quantities, timing
from cellwright.scenarios.checker.jobs.form import structure
from cellwright.scenarios.checker.jobs.prices import stock, terms
from cellwright.scenarios.checker.jobs.routed import routed
from cellwright.scenarios.errors import Violation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant

__all__ = ["stock", "structure", "terms", "violations"]


def violations(plant: Plant, plan: Plan) -> Iterator[Violation]:
    """For a plan that passes `structure`."""
    jobs = routed(plant, plan)
    for rules in (quantities, timing, hours):
        yield from rules.violations(plant, plan, jobs)
