"""The table of design models. Each is imported on demand, since Pyomo is slow to load."""

from collections.abc import Callable
from typing import Protocol

from cellwright.optimise.designs.design import Design
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.settings import DesignMethod


class DesignModel(Protocol):
    """A module. One that optimises also has `model`, for export."""

    def design(self, plant: Plant, /) -> Design: ...


def _given() -> DesignModel:
    from cellwright.optimise.designs import given

    return given


def _functional() -> DesignModel:
    from cellwright.optimise.designs import functional

    return functional


def _families() -> DesignModel:
    from cellwright.optimise.designs import families

    return families


def _flow() -> DesignModel:
    from cellwright.optimise.designs import flow

    return flow


def _tandem() -> DesignModel:
    from cellwright.optimise.designs import tandem

    return tandem


def _dynamic() -> DesignModel:
    from cellwright.optimise.designs import dynamic

    return dynamic


DESIGNS: dict[DesignMethod, Callable[[], DesignModel]] = {
    "given": _given,
    "functional": _functional,
    "families": _families,
    "flow": _flow,
    "tandem": _tandem,
    "dynamic": _dynamic,
}
