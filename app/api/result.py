"""The result that the verbs return: the stored document, and what can be drawn from it."""

from collections.abc import Iterable
from pathlib import Path

from pydantic import PrivateAttr

from cellwright.scenarios.incidence import Incidence
from cellwright.scenarios.result import Document, Provenance
from cellwright.scenarios.scenario import Scenario


class Result(Document):
    """Has the fields of result.json. `frames()` gives its tables, and `figures()` its charts."""

    _source: Scenario | Incidence | None = PrivateAttr(None)
    _inputs: tuple[Path, ...] = PrivateAttr(())


def result_of(
    document: Document,
    source: Scenario | Incidence | None,
    inputs: Iterable[Path] = (),
    warnings: Iterable[str] = (),
) -> Result:
    from importlib.metadata import version

    sections = dict(document)
    if source and not document.provenance:
        sections["provenance"] = Provenance(
            version=version("cellwright"),
            scenario=source.name,
            fingerprint=source.fingerprint(),
            settings=source.settings,
            warnings=tuple(warnings),
        )
    result = Result(**sections)
    result._source, result._inputs = source, tuple(inputs)
    return result


def write(result: Result, folder: Path) -> list[Path]:
    from cellwright.scenarios.writing import write_result

    return list(write_result(result, folder, result._inputs))
