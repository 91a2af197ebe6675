"""The values of a sweep, as they are typed."""

from decimal import Decimal, InvalidOperation

from cellwright.scenarios.errors import Fault, InputError

Value = int | float | str

MOST_VALUES = 1_000
HOW = "Write a list such as 10,20,50 or a range such as 50:150:10."
TOO_MANY = Fault(f"a sweep takes at most {MOST_VALUES:,} values", "Use a larger step.")


def parse_values(text: str) -> list[Value]:
    """Read "a,b,c", or "FROM:TO:STEP" with both ends included, or a mix. "*0.8:1.2:0.1" gives multiples."""
    values: list[Value] = []
    for word in (word.strip() for word in text.split(",")):
        if not word:
            raise InputError(Fault(f"a value is missing in '{text}'", HOW))
        values += _range(word) if ":" in word else [_number_or_text(word)]
    if len(values) > MOST_VALUES:
        raise InputError(TOO_MANY)
    return list(dict.fromkeys(values))


def _range(word: str) -> list[Value]:
    """In decimals, so that 0:1:0.1 meets 0.3 and 1 exactly."""
    try:
        start, stop, step = (Decimal(part.strip().removeprefix("*")) for part in word.split(":"))
        steps = abs(stop - start) / abs(step)
        if not (steps.is_finite() and step.is_finite()):
            raise InvalidOperation
    except (ValueError, ArithmeticError):
        raise InputError(Fault(f"cannot read '{word}' as FROM:TO:STEP with a step above 0", HOW)) from None
    if steps >= MOST_VALUES:
        raise InputError(TOO_MANY)
    levels = (start + count * step.copy_sign(stop - start) for count in range(int(steps) + 1))
    texts = (f"{level.normalize():f}" for level in levels)
    return [f"*{text}" if word.startswith("*") else _number_or_text(text) for text in texts]


def _number_or_text(word: str) -> Value:
    """A number only where nothing is lost, since 007 and 1.10 may be names."""
    for kind in (int, float):
        try:
            if str(number := kind(word)) == word and Decimal(word).is_finite():
                return number
        except ValueError:
            continue
    return word
