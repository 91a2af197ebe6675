"""An XES event log (IEEE 1849) -> one record for each event."""

import gzip
import zlib
from pathlib import Path
from xml.parsers import expat

from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.files import unreadable
from cellwright.scenarios.reading.limits import enforce, refuse

_CHUNK = 1 << 20
_NUMBERS = {"int": int, "float": float}
_EXPORT_AGAIN = "Export it again, as XES or CSV."
Event = dict[str, str | float]


def is_xes(path: Path) -> bool:
    return path.name.lower().endswith((".xes", ".xes.gz"))


def read_xes(path: Path) -> list[Event]:
    """A trace's attributes are repeated on its events. One that the events have too is named case:KEY."""
    reader, parser = _Reader(path.name), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = reader.open, reader.close
    parser.StartDoctypeDeclHandler = reader.refuse_doctype
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
            while chunk := file.read(_CHUNK):
                enforce(path.name, file.tell(), limits.UNPACKED_BYTES, "bytes")
                parser.Parse(chunk)
        parser.Parse(b"", True)
    except (expat.ExpatError, gzip.BadGzipFile, zlib.error, EOFError, LookupError, ValueError) as error:
        raise refuse(path.name, f"it is not a readable XES file ({error})", _EXPORT_AGAIN) from None
    except OSError as error:
        raise unreadable(path, error) from None
    own = {"concept:name"} | {key for _, event in reader.events for key in event}
    return [
        {f"case:{key}" if key in own else key: value for key, value in trace.items()} | event
        for trace, event in reader.events
    ]


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.events: list[tuple[Event, Event]] = []
        self._open: list[str] = []
        self._trace: Event = {}

    def open(self, tag: str, attributes: dict[str, str]) -> None:
        tag, inside = tag.rpartition(":")[2], self._open[1:4]
        self._open.append(tag)
        if tag == "trace" and not inside:
            self._trace = {}
        elif tag == "event" and inside == ["trace"]:
            self.events.append((self._trace, {}))
            enforce(self.name, len(self.events), limits.ROWS, "events")
        elif inside in (["trace"], ["trace", "event"]) and {"key", "value"} <= attributes.keys():
            owner = self._trace if inside == ["trace"] else self.events[-1][1]
            owner[attributes["key"]] = _NUMBERS.get(tag, str)(attributes["value"])

    def close(self, _tag: str) -> None:
        self._open.pop()

    def refuse_doctype(self, *_declaration: object) -> None:
        """XES has none, and its entities could expand without bound."""
        raise refuse(self.name, "it has a DOCTYPE, which an XES file does not", _EXPORT_AGAIN)
