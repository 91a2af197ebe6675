"""YAML -> lists, dicts and text, with no value guessed at and with bounds on nesting and aliases."""

import re
from typing import Any

import yaml

from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.delimited import plain_lines
from cellwright.scenarios.reading.limits import enforce, refuse
from cellwright.scenarios.values import quoted

_NULLS = {"", "~", "null", "Null", "NULL"}
_COLON = re.compile(r"\s*:")


def parse_yaml(name: str, text: str) -> Any:
    text = plain_lines(text).replace("\N{NO-BREAK SPACE}", " ")
    enforce(name, sum(1 for _ in re.finditer(r"(?m)^ *- ", text)), limits.ROWS, "rows")
    enforce(name, text.count(",") + text.count("\n"), limits.CELLS, "values")
    try:
        return _Builder(name, text).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        tab = "\t" in "".join(text.split("\n")[line : line + 1])
        remedy = "Indent with spaces, not tabs." if tab else "Check indents and brackets; quote odd names."
        raise refuse(name, f"line {line + 1} is not valid YAML ({error.problem})", remedy) from None
    except (yaml.YAMLError, UnicodeError):
        raise refuse(name, "it holds characters that YAML does not allow", "Save it as UTF-8 text.") from None


class _Builder:
    """Builds from the parser's events. The library's loaders bound neither nesting nor aliases."""

    def __init__(self, name: str, text: str) -> None:
        self.name, self.text = name, text
        self.next_event = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(text).get_event
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = self.aliased = 0

    def document(self) -> Any:
        self.next_event()
        if isinstance(self.next_event(), yaml.StreamEndEvent):
            return None
        document = self._node(self.next_event(), 0)
        self.next_event()
        if not isinstance(event := self.next_event(), yaml.StreamEndEvent):
            raise self._refusal(event, "a second document begins", "Delete the --- line.")
        return document

    def _node(self, event: Any, depth: int) -> Any:
        kind, before = type(event), self.values
        self.values += 1
        if kind is yaml.ScalarEvent:
            value = None if event.value in _NULLS and not event.style else event.value
        elif kind is yaml.AliasEvent:
            return self._alias(event)
        else:
            enforce(self.name, depth + 1, limits.NESTING, "levels of nesting")
            value = self._mapping(event, depth) if kind is yaml.MappingStartEvent else self._list(depth)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise self._refusal(
                event, f"the alias {quoted(event.anchor)} is not defined yet", "Quote a name with *."
            )
        value, size = self.anchors[event.anchor]
        self.values += size
        self.aliased += size
        enforce(self.name, self.aliased, limits.ALIASED_VALUES, "values behind its aliases")
        return value

    def _list(self, depth: int) -> list[Any]:
        items = []
        while type(event := self.next_event()) is not yaml.SequenceEndEvent:
            items.append(self._node(event, depth + 1))
        return items

    def _mapping(self, start: Any, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while (kind := type(key := self.next_event())) is not yaml.MappingEndEvent:
            if kind is not yaml.ScalarEvent:
                raise self._refusal(key, "a key is not a plain name", "Check the brackets and colons.")
            if key.value in mapping:
                raise self._refusal(key, f"the key {quoted(key.value)} is given twice", "Keep one of them.")
            value = mapping[key.value] = self._node(self.next_event(), depth + 1)
            if value is None and start.flow_style and not _COLON.match(self.text, key.end_mark.index):
                remedy = 'Put a space after each colon, and quote a value that has a comma ("1,5").'
                raise self._refusal(key, f"{quoted(key.value)} stands alone between the braces", remedy)
        return self._merged(start, mapping) if "<<" in mapping else mapping

    def _merged(self, start: Any, mapping: dict[str, Any]) -> dict[str, Any]:
        bases = mapping.pop("<<")
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, dict):
                raise self._refusal(start, "<< is not followed by a mapping", "Write <<: *name.")
            mapping = base | mapping
        return mapping

    def _refusal(self, event: Any, problem: str, remedy: str) -> Exception:
        return refuse(self.name, f"on line {event.start_mark.line + 1}, {problem}", remedy)
