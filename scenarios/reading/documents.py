"""YAML and JSON -> lists, dicts and text. Every value stays as it was typed, so 007, 1.0 and NO are safe."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.delimited import plain_lines
from cellwright.scenarios.reading.encodings import decode
from cellwright.scenarios.reading.files import read_bytes
from cellwright.scenarios.reading.limits import enforce, refuse
from cellwright.scenarios.values import quoted


def read_document(path: Path) -> Any:
    data = read_bytes(path)
    if path.suffix.lower() == ".json":
        return parse_json(path.name, decode(path.name, data))
    # A comment in some legacy code page is no reason to doubt the rest.
    from cellwright.scenarios.reading.yaml_text import parse_yaml

    return parse_yaml(path.name, decode(path.name, re.sub(rb"(?m)^#[^\0\r\n]*(?=\r?\n)", b"#", data)))


def parse_json(name: str, text: str, numbers_as_text: bool = True) -> Any:
    def unique(pairs: Sequence[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise refuse(name, f"the key {quoted(twice)} is given twice in one object", "Keep one of them.")
        return mapping

    enforce(name, text.count(",") + text.count("["), limits.CELLS, "values")
    number = str if numbers_as_text else None
    try:
        return json.loads(
            plain_lines(text),
            parse_float=number,
            parse_int=number,
            parse_constant=number,
            object_pairs_hook=unique,
        )
    except json.JSONDecodeError as error:
        if not text.strip():
            raise refuse(name, "the file is empty", "Save it again.") from None
        problem = f"line {error.lineno}, column {error.colno} is not valid JSON ({error.msg})"
        raise refuse(name, problem, "Look for a comment, or a missing or surplus comma or quote.") from None
    except (RecursionError, ValueError):
        raise refuse(
            name, "it is nested too deeply, or holds a huge number", "Flatten it to tables."
        ) from None
