"""The cheapest plan that survives the floor."""

from cellwright.analysis.studies.harden.study import harden

__all__ = ["harden"]
