"""The base record and the value types that the schema is built from."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints
from pydantic_core import PydanticUndefined

FORMAT = 1
MAX_PERIODS = 1_000
# Beyond this, a solver's tolerances swallow whole units.
MAX_NUMBER = 1e12


class Record(BaseModel):
    """Frozen, and strict about unknown fields. Validators are built on first use, to start quickly."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        validate_by_name=True,
        serialize_by_alias=True,
        defer_build=True,
    )


def about(meaning: str, default: Any = PydanticUndefined, *, unit: str = "", alias: str | None = None) -> Any:
    """A field with the meaning and unit that templates and reference docs show."""
    return Field(default, description=meaning, json_schema_extra={"unit": unit}, alias=alias)


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


AnyCase = BeforeValidator(_lower)
Id = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Period = Annotated[int, Field(ge=1, le=MAX_PERIODS)]
Amount = Annotated[float, Field(ge=0, le=MAX_NUMBER)]
Positive = Annotated[float, Field(gt=0, le=MAX_NUMBER)]
Share = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=0, le=10**9)]
AtLeastOne = Annotated[int, Field(ge=1, le=10**9)]
