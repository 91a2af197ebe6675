"""Which legacy code pages make sense of some words.

A general detector needs running text. A table has a few names among its numbers, so we judge their spelling.
"""

import re
import unicodedata
from collections.abc import Sequence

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
CODE_PAGES = (*_LATIN, *_ALPHABETS, *_EVERYDAY)
# Fewer characters than this may lack a mark of their language by chance.
_TELLING = 10


def decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def likely_pages(words: Sequence[bytes]) -> list[str]:
    """One page if the words settle it; else none, or several."""
    texts = {page: text for page in CODE_PAGES if (text := decoded(b" ".join(words), page))}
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
    accents = [c for c in text if not c.isascii() and c not in _SYMBOLS] + re.findall(
        "[Øø](?=[^\\W\\d])", text
    )
    inside = set(re.findall(r"(?<=[a-zA-Z])[£®©§±²³¼½¾](?=[a-z])|£(?=[a-z])", text))
    one_language = any(all(c in letters or c.lower() in letters for c in accents) for letters in languages)
    return one_language and not inside and len(accents) <= len(re.findall("[A-Za-z]", text))


def _is_script(text: str, script: str) -> bool:
    """Whole words of one alphabet, with capitals where words have them."""
    words = [word.strip("".join(_SYMBOLS) + "_[]") for word in text.split()]
    letters = [word for whole in words for word in re.split("[_\xa0]", whole) if not word.isascii()]
    return (
        all(c.isalpha() and unicodedata.name(c, "").startswith(script) for word in letters for c in word)
        and all(word.islower() or word.isupper() or word.istitle() for word in letters)
        and (script != "GREEK" or all(map(_is_spelt_as_greek, letters)))
    )


def _is_spelt_as_greek(word: str) -> bool:
    """A longer word has one accent, unless it is in capitals, and a final sigma only at its end."""
    accents = unicodedata.normalize("NFD", word).count("\N{COMBINING ACUTE ACCENT}")
    expected = (0,) if word.isupper() else (1,) if len(word) > 3 else (0, 1)
    return accents in expected and "\N{GREEK SMALL LETTER FINAL SIGMA}" not in word[:-1]


def _is_everyday(text: str, page: str) -> bool:
    """Hangul's codes lie within Chinese's, and most of Big5's within GBK's: the wider must show its width."""
    codes = {c.encode(page, "replace") for c in text if not c.isascii()}
    everyday = sum(bool(re.fullmatch(_EVERYDAY[page], code, re.DOTALL)) for code in codes)
    if page == "gbk" and len(codes) >= _TELLING and max(codes) < b"\xc9":
        return False
    if page == "cp950" and min(code[-1] for code in codes) > 0x7F:
        return False
    return everyday >= (1 if page == "cp949" else 0.8) * len(codes)


def _most_fluent(pages: Sequence[str], texts: dict[str, str]) -> list[str]:
    """The page whose reading has clearly more of its language's commonest letters; else all of them."""
    from charset_normalizer.constant import FREQUENCIES

    languages = {"cp1251": "Russian", "cp1253": "Greek", "cp932": "Japanese", "cp949": "Korean"}
    hits = {p: len(set(texts[p].lower()) & set(FREQUENCIES[languages.get(p, "Chinese")])) for p in pages}
    return [page for page in pages if hits[page] > max(hits.values()) - 3]
