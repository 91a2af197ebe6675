"""Suggested commands, for each shell."""

import shlex

import pytest

from cellwright.wording.commands import command_line, users_shell


@pytest.mark.parametrize(
    ("word", "cmd", "powershell"),
    [
        (r"C:\plans\week-1.xlsx", r"C:\plans\week-1.xlsx", r"C:\plans\week-1.xlsx"),
        ("R&D shop.xlsx", '"R&D shop.xlsx"', '"R&D shop.xlsx"'),
        ("machines.M1.count=1,2", '"machines.M1.count=1,2"', '"machines.M1.count=1,2"'),
        ("Bob's $5", '"Bob\'s $5"', "'Bob''s $5'"),
        ("a%TEMP%b", '"a"^%"TEMP"^%"b"', '"a%TEMP%b"'),
        ('3" saw', '"3"" saw"', "'3\" saw'"),
    ],
)
def test_a_word_is_quoted_for_its_shell(word, cmd, powershell):
    assert shlex.split(command_line([word], "posix")) == ["cellwright", word]
    assert command_line([word], "cmd") == f"cellwright {cmd}"
    assert command_line([word], "powershell") == f"cellwright {powershell}"


def test_the_shell_is_told_from_the_environment():
    windows = [users_shell("nt", names) for names in ({"PROMPT": "$P$G"}, {}, {"MSYSTEM": "MINGW64"})]
    assert windows == ["cmd", "powershell", "posix"]
    assert users_shell("posix", {"PROMPT": "%"}) == "posix"
