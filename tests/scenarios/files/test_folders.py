"""A result is replaced as a whole or not at all, by one run at a time."""

import errno
import itertools
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

from cellwright.scenarios import folders
from cellwright.scenarios.errors import CellwrightWarning, InputError
from cellwright.scenarios.reading import read_plan
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.writing import sheets, write_result
from tests.scenarios.files.test_results import PLAN

MINE = {"mine.txt": b"mine", "journal/a.jsonl": b"work"}
OLD = {"a": b"old", "b": b"old", "stale": b"old"}
NEW = {"a": b"new", "b": b"new", "fresh": b"new"}


def filled(folder):
    (folder / "journal").mkdir(parents=True)
    for name, data in (MINE | OLD).items():
        (folder / name).write_bytes(data)
    return folder


def content(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def before_each_step(patch, act):
    """The steps that change the disk."""
    for name in ("replace", "rename", "fsync"):
        real = getattr(os, name)
        patch.setattr(os, name, lambda *given, real=real: (act(), real(*given))[1])


@pytest.mark.parametrize(
    "trouble", [PermissionError(errno.EACCES, "in use"), OSError(errno.ENOSPC, "full"), KeyboardInterrupt()]
)
def test_trouble_at_any_step_leaves_the_old_files(tmp_path, monkeypatch, trouble):
    monkeypatch.setattr(folders, "RETRY_SECONDS", ())

    def act():
        if next(steps) == failing:
            raise trouble

    filled(tmp_path)
    # Three files are written, three move out, one rename, three move in.
    for failing in range(10):  # noqa: B007
        steps = itertools.count()
        with pytest.MonkeyPatch.context() as patch, pytest.raises((InputError, KeyboardInterrupt)):
            before_each_step(patch, act)
            folders.replace_files(tmp_path, NEW, ["stale"])
        assert content(tmp_path) == MINE | OLD
    folders.replace_files(tmp_path, NEW, ["stale"])
    assert content(tmp_path) == MINE | NEW


def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    refusals, replace = itertools.cycle([True, False]), os.replace

    def held_at_first(source, target):
        if next(refusals):
            raise PermissionError
        replace(source, target)

    monkeypatch.setattr(folders, "RETRY_SECONDS", (0,))
    monkeypatch.setattr(os, "replace", held_at_first)
    folders.replace_files(filled(tmp_path), NEW, ["stale"])
    assert content(tmp_path) == MINE | NEW


def killed_at_each_step(folder, write):
    """A kill leaves the disk as it is at that moment."""
    copies = []
    with pytest.MonkeyPatch.context() as patch:
        unlocked = shutil.ignore_patterns(folders.LOCK_FILE)
        before_each_step(
            patch, lambda: copies.append(shutil.copytree(folder, f"{folder}{len(copies)}", ignore=unlocked))
        )
        write()
    return [Path(copy) for copy in copies]


def test_a_kill_at_any_step_mixes_nothing_and_is_mended(tmp_path):
    out, ends = filled(tmp_path / "out"), []
    for left in killed_at_each_step(out, lambda: folders.replace_files(out, NEW, ["stale"])):
        assert not {b"old", b"new"} <= {path.read_bytes() for path in left.iterdir() if path.is_file()}
        folders.settle(left)
        ends.append(content(left))
    assert ends == 7 * [MINE | OLD] + 3 * [MINE | NEW]


def test_a_plan_is_read_whole_after_a_kill(tmp_path):
    out, other = tmp_path / "out", PLAN.model_copy(update={"scenario": "other"})
    write_result(Document(plan=PLAN), out)
    left = killed_at_each_step(out, lambda: write_result(Document(plan=other), out))
    assert read_plan(left[len(left) // 2]) == PLAN
    assert read_plan(left[-3] / "plan.json") == other


def test_a_folder_in_the_place_of_a_file_is_kept(tmp_path):
    filled(tmp_path)
    with pytest.raises(InputError, match="it is a folder"):
        folders.replace_files(tmp_path, NEW | {"journal": b""})
    assert content(tmp_path) == MINE | OLD


def test_another_thread_is_kept_out_and_an_unused_folder_goes_again(tmp_path):
    out = tmp_path / "a" / "b"
    with folders.locked(out), ThreadPoolExecutor() as other, pytest.raises(InputError, match="another run"):
        other.submit(folders.replace_files, out, NEW).result()
    assert not list(tmp_path.iterdir())


def test_another_process_is_kept_out_until_it_is_killed(tmp_path):
    code = (
        "import pathlib, sys; from cellwright.scenarios.folders import locked\n"
        "with locked(pathlib.Path(sys.argv[1])): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, tmp_path], **pipes) as first:
        first.stdout.readline()
        with pytest.raises(InputError, match="another run"):
            folders.replace_files(tmp_path, NEW)
        first.kill()
    folders.replace_files(tmp_path, NEW)
    assert content(tmp_path) == NEW


def test_rows_past_the_last_go_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "_LAST_ROW", 2)
    with pytest.warns(CellwrightWarning, match="go on in jobs_2"):
        data = sheets.workbook_bytes([sheets.Sheet("jobs", ["n"], [{"n": n} for n in range(5)])])
    (tmp_path / "a.xlsx").write_bytes(data)
    found = {
        page.title: [cell.value for cell in page["A"]] for page in openpyxl.load_workbook(tmp_path / "a.xlsx")
    }
    assert found == {"jobs": ["n", 0, 1], "jobs_2": ["n", 2, 3], "jobs_3": ["n", 4]}
