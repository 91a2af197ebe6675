"""Bytes -> text. Unicode declares or proves itself; a legacy code page must make sense of the words."""

import codecs
import re
import unicodedata
from collections.abc import Sequence

from cellwright.scenarios.errors import warn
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
# Code page -> the letters that are usual in it, for the pages with a Latin alphabet. The commonest is first.
_LATIN = {
    "cp1252": ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúñüçãõâêôà", "àèéìòù", "åäöæøé"),
    "cp1254": ("çğıöşüâîûİ",),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäľôĺŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
}
_ALPHABETS = {"cp1251": "CYRILLIC", "cp1253": "GREEK"}
# The everyday characters of each double-byte page: kana, hangul and first-level ideographs.
_EVERYDAY = {
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1-\xc6].",
}
_SYMBOLS = set("°µ€£®©™§±²³¼½¾Øø№«»\xd7\xa0\u2013\u2014\u2018\u2019\u201c\u201d\u201e")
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
    if _declared(data) or _decoded(data, "utf-8") is not None:
        return []
    words: dict[bytes, None] = {}
    for word in _WORD.finditer(data):
        if not word[0].isascii():
            words[word[0][:200]] = None
            if len(words) == _SAMPLE_WORDS:
                break
    return list(words)


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _code_page(name: str, data: bytes, siblings: Sequence[bytes]) -> str:
    own = _words(data)
    words = list(dict.fromkeys(word for other in (*siblings, data) for word in _words(other)))
    line = data.count(b"\n", 0, data.find(next((w for w in own if not _decoded(w, "utf-8")), own[0]))) + 1
    if 2 * sum(_decoded(word, "utf-8") is not None for word in own) >= len(own):
        raise refuse(name, f"line {line} is not in UTF-8, as the rest is", "Type that line's accents again.")
    pages = _likely_pages(b" ".join(words))
    if len(pages) != 1:
        readings = " or ".join(f"{quoted(own[0].decode(page, 'replace'))} ({page})" for page in pages)
        problem = f"line {line} is not UTF-8, and the encoding is unclear"
        raise refuse(name, f"{problem}: it could read {readings}" if pages else problem, _SAVE_AS_UTF8)
    sample = quoted(own[0].decode(pages[0], "replace"))
    warn(
        f"{name} was read as code page {pages[0]}. If {sample} on line {line} looks wrong, save it as UTF-8."
    )
    return pages[0]


def _likely_pages(sample: bytes) -> list[str]:
    texts = {page: text for page in (*_LATIN, *_ALPHABETS, *_EVERYDAY) if (text := _decoded(sample, page))}
    for page, languages in _LATIN.items():
        if page in texts and _is_latin(texts[page], languages):
            return [page]
    pages = [page for page, script in _ALPHABETS.items() if page in texts and _is_script(texts[page], script)]
    pages += [page for page in _EVERYDAY if page in texts and _is_everyday(texts[page], page)]
    if not pages and "cp1252" in texts and _is_latin(texts["cp1252"], ["".join(_LATIN["cp1252"])]):
        return ["cp1252"]
    return _most_fluent(pages, texts) if len(pages) > 1 else pages


def _is_latin(text: str, languages: Sequence[str]) -> bool:
    """Accents of one language, among a majority of plain letters, and no symbol inside a word."""
    accents = [c for c in text if not c.isascii() and c not in _SYMBOLS]
    inside = set(re.findall(r"(?<=[a-zA-Z])[£®©§±²³¼½¾](?=[a-z])|£(?=[a-z])", text))
    one_language = any(all(c in letters or c.lower() in letters for c in accents) for letters in languages)
    return one_language and not inside and len(accents) <= len(re.findall("[A-Za-z]", text))


def _is_script(text: str, script: str) -> bool:
    """Whole words of one alphabet, with capitals where words have them."""
    words = re.findall(r"[^\W\d_]+", "".join(" " if c in _SYMBOLS else c for c in text))
    foreign = [word for word in words if not word.isascii()]
    return (
        all(c.isascii() or c.isalpha() or c in _SYMBOLS for c in text)
        and all(unicodedata.name(c, "").startswith(script) for word in foreign for c in word)
        and all(word.islower() or word.isupper() or word.istitle() for word in foreign)
        and not any("\N{GREEK SMALL LETTER FINAL SIGMA}" in word[:-1] for word in foreign)
    )


def _is_everyday(text: str, page: str) -> bool:
    characters = [c.encode(page, "replace") for c in text if not c.isascii()]
    everyday = sum(bool(re.fullmatch(_EVERYDAY[page], c, re.DOTALL)) for c in characters)
    return everyday >= 0.9 * len(characters)


def _most_fluent(pages: Sequence[str], texts: dict[str, str]) -> list[str]:
    """The pages whose reading has the largest share of its language's commonest letters."""
    from charset_normalizer.constant import FREQUENCIES

    languages = {"cp1251": "Russian", "cp1253": "Greek", "cp932": "Japanese", "cp949": "Korean"}
    shares = {}
    for page in pages:
        letters = [c for c in texts[page].lower() if not c.isascii()]
        common = FREQUENCIES[languages.get(page, "Chinese")][: 12 if page in _ALPHABETS else None]
        shares[page] = sum(c in common for c in letters) / len(letters)
    return [page for page in pages if shares[page] > max(shares.values()) - 0.1]
