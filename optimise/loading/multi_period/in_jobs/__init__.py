"""The multi-period loading for a plan in jobs: whole units, scrap, assemblies, alternatives and lateness."""

from cellwright.optimise.loading.multi_period.in_jobs.horizon import Horizon
from cellwright.optimise.loading.multi_period.in_jobs.model import build
from cellwright.optimise.loading.multi_period.in_jobs.solving import load

__all__ = ["Horizon", "build", "load"]
