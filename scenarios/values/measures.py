"""Units as headings and unit columns give them: "min", "pcs/h", "hours per 100", "shifts a day", "%"."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from cellwright.scenarios.values import Cell
from cellwright.scenarios.values.durations import SECONDS, UNIT_WORDS

DAYS_IN = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "quarters": 365.25 / 4, "years": 365.25}
UNKNOWN = "unknown"


def _by_word(groups: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in groups.items() for word in words.split()}


_TIMES = UNIT_WORDS | _by_word(
    {
        "months": "month months mo mth monat monate",
        "quarters": "quarter quarters qtr quartal",
        "years": "year years yr yrs annum jahr jahre",
    }
)
_PIECES = "pc pcs piece pieces unit units ea each part parts item items nos st stk stck stuck stueck pce"
_COUNTED = (
    _TIMES
    | _by_word({"units": _PIECES, "shifts": "shifts schichten", "share": "share fraction"})
    | _by_word({"percent": "percent pct percentage prozent", "money": "money eur usd gbp chf"})
    | _by_word({"working days": "workdays workday wd arbeitstage at", "date": "date"})
    | _by_word({UNKNOWN: "kg lb lbs dozen dozens doz dz box boxes cases carton cartons pallet pallets packs"})
)
_PER = _TIMES | _by_word(
    {
        "units": _PIECES,
        "lot": "lot lots batch batches order job run load setup los charge auftrag",
        "shift": "shift schicht",
        "period": "period periode bucket",
        "": "machine copy person worker operator head maschine",
    }
)
_MANY = {"c": 100, "hundred": 100, "k": 1000, "thousand": 1000, "thousands": 1000, "dozen": 12, "doz": 12}
_SPELT_OUT = {
    re.compile(rf"\b(?:{short})\b"): long
    for short, long in {
        "^c per t": "cycle time",
        "^c per o": "changeover",
        "uph|pph|jph": "units per hour",
        "upm": "units per minute",
        "spm": "units per minute",
        "hpu": "hours per unit",
        "mpu": "minutes per unit",
        "pro|je": "per",
        r"(?<=\w )(?:a|an)(?= (?:hour|minute|day|week|month|year|shift|period|lot|unit|piece)\b)": "per",
        "(?:working|work|business) days": "workdays",
        "calendar days": "days",
        "(?:hours|hrs) per m": "hours per 1000",
        "(?:1 per 100|0 01) (?:h|hr|hrs|hours?|std)|centi ?hours?|industrie ?minuten": "chr",
        "(?:1 per 100|0 01) (?:min|mins|minutes?)|centi ?minutes?": "cmin",
        "milli ?seconds?|millis|msec": "ms",
        "smv|sam": "time minutes",
        "hur": "hours",
        "(?:^|for |fur )(?=10+ (?:pcs?|pieces|units|parts|ea|stk|stuck)$)": "per ",
        "^k(?= (?:pcs|pieces|units)$)|^k$": "thousands",
        r"std(?= per)|(?<=per )std|(?<=zeit )std": "hours",
        "daily": "per day",
        "weekly": "per week",
        "monthly": "per month",
        "annual|annually|yearly|p a": "per year",
        "fixed ?(?:hrs|hours|hr)": "hours per lot",
        "^fixed$": "per lot",
        "^variable$": "per unit",
        "fixed ?(?:min|mins|minutes)": "minutes per lot",
        "000s?|000 s|x 1000|thousands|tsd": "thousands",
    }.items()
}
# Units of work study, as a share of a common one.
_FRACTIONS = {
    "ms": ("seconds", 0.001),
    "cmin": ("minutes", 0.01),
    "chr": ("hours", 0.01),
    "tmu": ("hours", 1e-5),
}
_GLUED = re.compile(
    r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[A-Za-z])(?=\d)|(?<=\d)(?=[A-Za-z])"
)
# What database columns are run together from: SETUPHRS, QTYSHIP.
_STEMS = (
    "run|setup|set|time|duration|hours?|hrs?|minutes|mins?|secs?|per|pcs?|qty|shipped|ship|rem|open|bal|base"
    "|std|est|cycle|lot|units?|days?|week|shifts?|capacity|cap|order|ord|due|date|cancel|scrap|pct"
)
_STEM = re.compile(f"(?:{_STEMS})(?=(?:{_STEMS})*$)")
_LONGEST_WORD = 24
_REMARK = re.compile(r"\((.*?)\)|\[(.*?)\]")
_SIGNS = str.maketrans({"/": " per ", "%": " percent "} | dict.fromkeys("$€£", " money "))


class Measure(NamedTuple):
    """`scale` of `of`, for each `many` of `per`. A blank is not stated."""

    of: str = ""
    per: str = ""
    many: float = 1
    scale: float = 1

    @property
    def is_rate(self) -> bool:
        return self.of in ("", "units") and self.per in ("seconds", "minutes", "hours")

    @property
    def time_unit(self) -> str | None:
        """The unit of time that it names, be it of a time or of a rate."""
        unit = "days" if self.of == "working days" else self.of
        return self.per if self.is_rate else unit if unit in SECONDS else None

    def over(self, other: "Measure") -> "Measure":
        """With what it leaves unsaid taken from the other."""
        if self.is_rate or (other.is_rate and self.of):
            return self
        top, bottom = self if self.of else other, self if self.per else other
        return Measure(top.of, bottom.per, bottom.many, top.scale)

    def __str__(self) -> str:
        of = f"{f'{self.scale:g} ' * (self.scale != 1)}{self.of or 'units' * self.is_rate}"
        per = self.per.removesuffix("s") if self.many == 1 else f"{self.many:g} {self.per}"
        return f"{of} per {per}".strip() if self.per else of


PLAIN = Measure()


def words_of(text: str) -> list[str]:
    """In lower case and without accents. "EstSetHours" and "est_set_hours" are three words."""
    spaced = _GLUED.sub(" ", re.sub(r"(?<=\d)[,.'](?=000\b)", "", text).replace("UoM", "Uom"))
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced.translate(_SIGNS).casefold()))
    return [stem for word in re.findall(r"[^\W_]+", bare) for stem in _stems(word)]


def _stems(word: str) -> list[str]:
    found = _STEM.findall(word) if len(word) <= _LONGEST_WORD and _STEM.match(word) else []
    return found or [word]


@lru_cache(maxsize=4096)
def read_measure(cell: Cell) -> Measure | None:
    """None unless all of it is a unit."""
    text = re.sub(r"(?<=[a-z])\(s\)$", "", str(cell)[:100]).strip("()[] ")
    if re.fullmatch(r"mm?:ss", text.lower()):
        return Measure("mm:ss")
    words = ["hours"] if text.lower().rstrip(".") == "std" else _spelt_out(text)
    rest, measure = _taken_out(words, alone=True)
    return measure if measure != PLAIN and set(rest) <= {"in"} else None


@lru_cache(maxsize=4096)
def split_heading(heading: str) -> tuple[tuple[str, ...], Measure, Measure]:
    """(the words that name the column, the unit among them, the unit in brackets)."""
    remarked = PLAIN
    for remark in ("".join(pair) for pair in _REMARK.findall(heading)):
        # Std. is an hour in German, and a standard in English.
        standard = remark.lower().rstrip(".") == "std" and re.search("run|time|set|cycle", heading.lower())
        found = PLAIN if standard else read_measure(remark) or _within(remark)
        remarked = remarked.over(found) if remarked != PLAIN else found
    rest, measure = _taken_out(_spelt_out(_REMARK.sub(" ", heading)), alone=False)
    return tuple(rest), measure, remarked


def _within(remark: str) -> Measure:
    """A factor that is left over ("x100") makes the unit unknown, as it may work either way."""
    rest, measure = _taken_out(_spelt_out(remark), alone=False)
    factor = re.search(r"\bx 10+\b|\b10+ (x|s)\b|^100+$", " ".join(rest))
    return Measure(UNKNOWN) if factor else measure


def _spelt_out(text: str) -> list[str]:
    text = " ".join(words_of(text))
    for short, long in _SPELT_OUT.items():
        text = short.sub(long, text)
    return text.split()


def _taken_out(words: list[str], alone: bool) -> tuple[list[str], Measure]:
    """(the other words, the unit). `alone`: nothing but a unit is expected."""
    rest: list[str] = []
    measure, at = PLAIN, 0
    while at < len(words):
        word, following = words[at], words[at + 1 : at + 2]
        at += 1
        if word == "per" and following:
            measure, at = _denominator(words, at, measure)
        elif word == "thousands":
            measure = measure._replace(of=measure.of or "units", scale=1000)
            at += _COUNTED.get("".join(following)) == "units"
        elif word in _FRACTIONS and (alone or not following) and not measure.of:
            measure = measure._replace(of=_FRACTIONS[word][0], scale=_FRACTIONS[word][1])
        elif word in _COUNTED and not measure.of and (alone or _is_unit(word, bool(rest), following)):
            measure = measure._replace(of=_COUNTED[word])
            rest = rest[:-1] if rest[-1:] == ["in"] else rest
        else:
            rest.append(word)
    return rest, measure


def _is_unit(word: str, follows_a_name: bool, following: list[str]) -> bool:
    """Within a heading, "part", "week" and a leading "min" more often name something."""
    meaning = _COUNTED[word]
    if following == ["per"]:
        return meaning not in ("date", "share")
    if meaning in ("percent", "money"):
        return word != "money" or follows_a_name
    if meaning in SECONDS or meaning == "working days":
        return (len(word) > 2 or word == "hr" or not following) and (
            follows_a_name or not following or word in ("hours", "hrs", "minutes", "mins", "seconds")
        )
    return False


def _denominator(words: list[str], at: int, measure: Measure) -> tuple[Measure, int]:
    """Of several ("per unit per year"), the one that is not a single unit or machine counts."""
    word = words[at]
    count = int(word[:9]) if word.isdecimal() else _MANY.get(word)
    if count:
        unit = _PER.get(" ".join(words[at + 1 : at + 2]))
        return measure._replace(per=unit or "units", many=count), at + 1 + (unit is not None)
    per = _PER.get(word, UNKNOWN)
    if not per or (per == "units" and measure.per):
        return measure, at + 1
    return measure._replace(per=per), at + 1
