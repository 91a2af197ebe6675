"""Users' names, sorted and cut to fit."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import groupby

LONGEST_LABEL = 26


def labels(names: Iterable[str], longest: int = LONGEST_LABEL) -> list[str]:
    """Short enough for an axis, and still all different."""
    split = [name.split() for name in names]
    uses = Counter(word for words in split for word in set(words))
    seen: Counter[str] = Counter()
    found = []
    for label in (_telling(words, uses, longest) for words in split):
        seen[label] += 1
        found.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return found


def _telling(words: list[str], uses: Counter[str], longest: int) -> str:
    """Keeps the words that fewest other names have, since those tell it from the rest."""

    def with_only(kept: set[int]) -> str:
        runs = groupby(enumerate(words), key=lambda pair: pair[0] in kept)
        return "".join(" ".join(word for _, word in run) if keep else "…" for keep, run in runs)

    if len(whole := " ".join(words)) <= longest:
        return whole
    rarest, *others = sorted(range(len(words)), key=lambda index: uses[words[index]])
    kept = {rarest}
    for index in others:
        if len(with_only(kept | {index})) <= longest:
            kept.add(index)
    return shortened(with_only(kept), longest)


def shortened(name: str, longest: int = LONGEST_LABEL) -> str:
    """The middle goes, since long ids tend to differ at their ends."""
    name = " ".join(name.split())
    return name if len(name) <= longest else f"{name[: longest // 2]}…{name[-((longest - 1) // 2) :]}"


def short_forms(names: Iterable[str], longest: int) -> dict[str, str]:
    distinct = list(dict.fromkeys(names))
    return dict(zip(distinct, labels(distinct, longest), strict=True))


def natural(name: str) -> tuple[str, str]:
    """A key that sorts as a person would: M2 before M10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name), name


def in_order(names: Iterable[str]) -> list[str]:
    return sorted(names, key=natural)
