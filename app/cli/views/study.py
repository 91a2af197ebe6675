"""What the views of the studies share."""

from collections.abc import Iterator, Sequence

from rich.console import RenderableType

from cellwright.cli.views.parts import plain


def closing(sentence: str, notes: Sequence[str], method: str = "") -> Iterator[RenderableType]:
    yield ""
    yield plain(sentence, "bold")
    yield from (plain(f"Note: {note}", "dim") for note in notes)
    if method:
        yield plain(method, "dim")
