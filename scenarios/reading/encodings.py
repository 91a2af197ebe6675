"""Bytes -> text. Unicode declares or proves itself; a legacy code page must make sense of the words."""

import codecs
import re
from collections.abc import Sequence

from cellwright.scenarios.errors import warn
from cellwright.scenarios.reading.code_pages import CODE_PAGES, decoded, likely_pages
from cellwright.scenarios.reading.files import OLE_SIGNATURE, ZIP_SIGNATURE
from cellwright.scenarios.reading.limits import refuse
from cellwright.scenarios.values import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WORD = re.compile(rb"[@-~\x80-\xff]+")
_SAMPLE_WORDS = 500
_SAVE_AS_UTF8 = "Save it as UTF-8 (in Excel: CSV UTF-8)."


def decode(name: str, data: bytes, siblings: Sequence[bytes] = ()) -> str:
    """`siblings` were saved alongside, so they share a code page and add to the evidence for it."""
    if data.startswith((ZIP_SIGNATURE, OLE_SIGNATURE)):
        raise refuse(
            name, "it is a workbook or an archive, not text", "Give it its own suffix, such as .xlsx."
        )
    encoding = _declared(data)
    if encoding is None and _words(data):
        encoding = _code_page(name, data, siblings)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise refuse(name, f"line {line} is not valid {error.encoding} text", _SAVE_AS_UTF8) from None


def _declared(data: bytes) -> str | None:
    """By a byte-order mark, or by the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > len(data[:200]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _words(data: bytes) -> list[bytes]:
    """A sample of the words outside ASCII, if the data is not Unicode."""
    if _declared(data) or decoded(data, "utf-8") is not None:
        return []
    words: dict[bytes, None] = {}
    for word in _WORD.finditer(data):
        if not word[0].isascii():
            words[word[0][:200]] = None
            if len(words) == _SAMPLE_WORDS:
                break
    return list(words)


def _code_page(name: str, data: bytes, siblings: Sequence[bytes]) -> str:
    own = _words(data)
    words = list(dict.fromkeys(word for other in (*siblings, data) for word in _words(other)))
    line = data.count(b"\n", 0, data.find(next((w for w in own if not decoded(w, "utf-8")), own[0]))) + 1
    if 2 * sum(decoded(word, "utf-8") is not None for word in own) >= len(own):
        raise refuse(name, f"line {line} is not in UTF-8, as the rest is", "Type that line's accents again.")
    pages = _confirmed(max(own, key=len), siblings) or likely_pages(words)
    if len(pages) != 1:
        readings = " or ".join(f"{quoted(own[0].decode(page, 'replace'))} ({page})" for page in pages)
        problem = f"line {line} is not UTF-8, and the encoding is unclear"
        raise refuse(name, f"{problem}: it could read {readings}" if pages else problem, _SAVE_AS_UTF8)
    sample = quoted(own[0].decode(pages[0], "replace"))
    warn(
        f"{name} was read as code page {pages[0]}. If {sample} on line {line} looks wrong, save it as UTF-8."
    )
    return pages[0]


def _confirmed(word: bytes, siblings: Sequence[bytes]) -> list[str]:
    """The page under which the word also stands in a UTF-8 file alongside."""
    readings = ((page, text) for page in CODE_PAGES if len(word) > 2 and (text := decoded(word, page)))
    return [page for page, text in readings if any(text.encode() in other for other in siblings)][:1]
