"""A suggested command, quoted so that it can be pasted into the user's shell."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Literal

Shell = Literal["posix", "cmd", "powershell"]

_BARE_ON_WINDOWS = re.compile(r"[\w.:/\\=+*-]+")
# PowerShell takes curly quotes for straight ones.
_SINGLE_QUOTES = re.compile("['\u2018-\u201b]")
_LIVE_IN_DOUBLE_QUOTES = re.compile('[$`"\u201c-\u201e]')


def users_shell(system: str = os.name, environment: Mapping[str, str] = os.environ) -> Shell:
    """On Windows, Git Bash sets MSYSTEM and cmd sets PROMPT; PowerShell sets neither."""
    if system != "nt" or "MSYSTEM" in environment:
        return "posix"
    return "cmd" if "PROMPT" in environment else "powershell"


def command_line(words: Iterable[str], shell: Shell | None = None) -> str:
    """`words` are what follows `cellwright`."""
    quote = {"posix": shlex.quote, "cmd": _for_cmd, "powershell": _for_powershell}[shell or users_shell()]
    return " ".join(["cellwright", *map(quote, words)])


def _for_cmd(word: str) -> str:
    if _BARE_ON_WINDOWS.fullmatch(word):
        return word
    # Quotes do not keep cmd from reading %NAME%, so each % stands outside them, escaped.
    pieces = (re.sub(r'(\\+)(?="|$)', r"\1\1", piece).replace('"', '""') for piece in word.split("%"))
    return "^%".join(piece and f'"{piece}"' for piece in pieces) or '""'


def _for_powershell(word: str) -> str:
    """Double quotes where they will do, since that line works in cmd too."""
    if _BARE_ON_WINDOWS.fullmatch(word):
        return word
    if _LIVE_IN_DOUBLE_QUOTES.search(word):
        return "'" + _SINGLE_QUOTES.sub(r"\g<0>\g<0>", word) + "'"
    return f'"{word}"'
