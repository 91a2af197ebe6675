"""The loading `orders`: jobs with release moments, from a finite-capacity schedule on the calendars."""

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading.orders import search, tables
from cellwright.optimise.loading.orders.bound import lower_bound
from cellwright.optimise.loading.orders.hours import Hours
from cellwright.optimise.loading.orders.resources import Resources
from cellwright.optimise.loading.orders.retiming import retimed
from cellwright.optimise.loading.orders.work import Margins
from cellwright.optimise.loading.shop import Loading, Shop
from cellwright.scenarios.checker import jobs as job_rules
from cellwright.scenarios.results.plan import Assignment, Plan

__all__ = ["Margins", "load", "retimed"]


def load(shop: Shop, budget: Budget, *, plain: bool = False, margins: Margins | None = None) -> Loading:
    """An overload is planned late. `plain` is the method `none`: it times the jobs and optimises nothing."""
    plant, margins = shop.plant, margins or Margins()
    resources = Resources(plant, shop.design, _staffing(shop))
    found = search.plain(resources, margins) if plain else search.best(resources, margins, budget)
    book, (releases, schedule), hours = found.book, found.timing, Hours(resources, found.overtime)
    jobs, steps = tables.jobs(book, releases, schedule, hours)
    overtime = tables.overtime_rows(resources, found.overtime)
    if plain:
        return Loading(budget.stage("none", 0.0, 0.0, {}), jobs=jobs, job_steps=steps, overtime=overtime)
    design = shop.design
    draft = Plan(design=design.stage, stations=design.stations, jobs=jobs, job_steps=steps, overtime=overtime)
    terms = job_rules.terms(plant, draft)
    # Lateness without a price is not in the cost, so a bound on the cost would prove nothing about it.
    bound = None if found.late and plant.settings.loading.late_cost is None else lower_bound(book)
    cost = sum(terms.values())
    stage = budget.stage("orders", cost, bound, terms)
    tooling = tables.mounts(shop, book, schedule, hours)
    return Loading(stage, tooling=tooling, jobs=jobs, job_steps=steps, overtime=overtime)


def _staffing(shop: Shop) -> tuple[Assignment, ...] | None:
    if shop.plant.operators_method == "given":
        return shop.given_staffing
    return shop.design.staffing if shop.design.stage.method == "dynamic" else None
