"""Finished work on disk, so that an interrupted study resumes. It holds JSON only, never a pickle."""

import dataclasses
import hashlib
import json
from collections.abc import Callable, Mapping, Sequence, Set
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, get_type_hints

from pydantic import BaseModel, ConfigDict, TypeAdapter

from cellwright.analysis.pool.work import Outcome
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.plan import Stage

SUFFIX = ".journal.jsonl"


class Journal:
    """One file for each function and shared input, with a line for each finished item."""

    def __init__(self, folder: Path, function: Callable[..., Any], shared: Any, items: Sequence[Any]) -> None:
        name = fingerprint((_version(), function, shared))
        self._path = folder / f"{name}{SUFFIX}"
        self._keys = [fingerprint(item) for item in items]
        self._line = _line_format(function)

    def read(self) -> dict[int, Outcome]:
        """What is already done, by place among the items. A torn or damaged line is work to do again."""
        found = {}
        with suppress(OSError), self._path.open("rb") as lines:
            for line in lines:
                with suppress(ValueError):
                    key, value, warned = self._line.validate_json(line)
                    found[key] = Outcome(value, warned=tuple(warned))
        return {index: found[key] for index, key in enumerate(self._keys) if key in found}

    def add(self, index: int, outcome: Outcome) -> None:
        if outcome.error or outcome.solver_failed:
            return
        line = self._line.dump_json((self._keys[index], outcome.value, list(outcome.warned)))
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("ab") as file:
                # The break comes first, so that a line never joins a torn one before it.
                file.write(b"\n" + line)
        except OSError as error:
            problem = f"cannot write in {self._path.parent}: {error.strerror}"
            raise InputError(Fault(problem, "Free some space, or choose another output folder.")) from error


def remove(folder: Path) -> None:
    """Only journal files go, and the folder if that empties it."""
    for path in folder.glob(f"*{SUFFIX}"):
        with suppress(OSError):  # The result is safe by now, and a file that stays does no harm.
            path.unlink()
    with suppress(OSError):
        folder.rmdir()


def fingerprint(value: Any) -> str:
    """A hash of content alone: the same in every run, whatever the timings or the order of sets."""
    return hashlib.sha256(_text(value).encode()).hexdigest()[:32]


def _text(value: Any) -> str:
    return json.dumps(_content(value))


def _content(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple | range):
        return [_content(entry) for entry in value]
    if isinstance(value, BaseModel):
        timing = "seconds" if isinstance(value, Stage) else None
        return [type(value).__name__, *(_content(field) for name, field in value if name != timing)]
    if isinstance(value, Mapping):
        return {"mapping": sorted(_text(pair) for pair in value.items())}
    if isinstance(value, Set):
        return {"set": sorted(_text(entry) for entry in value)}
    if dataclasses.is_dataclass(value):
        return [type(value).__name__, *(_content(getattr(value, f.name)) for f in dataclasses.fields(value))]
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "__qualname__") and "<" not in value.__qualname__:
        return f"{value.__module__}.{value.__qualname__}"
    raise TypeError(f"A journal cannot tell one {type(value).__name__} from another.")


@cache
def _version() -> str:
    return metadata.version("cellwright")


@cache
def _line_format(function: Callable[..., Any]) -> TypeAdapter[tuple[str, Any, list[str]]]:
    returned = get_type_hints(function, include_extras=True)["return"]
    line = tuple[str, returned, list[str]]  # type: ignore[valid-type]
    return TypeAdapter(line, config=ConfigDict(ser_json_inf_nan="constants"))
