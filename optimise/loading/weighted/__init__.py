"""Route choice on five terms, after Bozoklar and Yilmaz: `build` the model, `solve` it, `read` the routes."""

from cellwright.optimise.loading.weighted.decisions import read
from cellwright.optimise.loading.weighted.model import build, solve

__all__ = ["build", "read", "solve"]
