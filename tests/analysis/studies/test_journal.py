import os
import subprocess
import sys

import pytest

from cellwright.analysis.pool import Pool
from cellwright.analysis.pool.journal import fingerprint
from cellwright.scenarios.errors import CellwrightWarning, InputError
from cellwright.scenarios.results.plan import Stage
from tests.analysis.studies import jobs

THIRDS = [(number / 3, float("inf")) for number in range(8)]

pytestmark = pytest.mark.filterwarnings("ignore:One is odd")


def study(folder, items=range(8)):
    with Pool(1, journal=folder / "journal") as pool:
        return pool.map(jobs.logged_third, str(folder / "calls"), items)


def calls(folder):
    return [int(number) for number in (folder / "calls").read_text().split()]


def test_an_interrupted_study_resumes_where_it_stopped_and_repeats_its_warnings(tmp_path):
    (tmp_path / "stop").touch()
    with pytest.raises(KeyboardInterrupt):
        study(tmp_path)
    assert calls(tmp_path) == [0, 1, 2, 3, 4]
    (tmp_path / "stop").unlink()
    with pytest.warns(CellwrightWarning, match="One is odd"):
        assert study(tmp_path) == THIRDS
    assert calls(tmp_path) == list(range(8))


def test_a_torn_last_record_is_done_again_once(tmp_path):
    study(tmp_path)
    (path,) = (tmp_path / "journal").iterdir()
    path.write_bytes(path.read_bytes()[:-9])
    assert study(tmp_path) == study(tmp_path) == THIRDS
    assert calls(tmp_path) == [*range(8), 7]


def test_items_are_known_by_content_not_by_place(tmp_path):
    study(tmp_path, [2, 4])
    assert study(tmp_path, [4, 3, 2]) == [THIRDS[4], THIRDS[3], THIRDS[2]]
    assert calls(tmp_path) == [2, 4, 3]


def test_other_shared_input_is_other_work(tmp_path):
    pool = Pool(1, journal=tmp_path / "journal")
    for log in ("other", "calls"):
        pool.map(jobs.logged_third, str(tmp_path / log), [2])
    assert calls(tmp_path) == [2]


def test_a_single_call_is_journalled_until_the_study_finishes(tmp_path):
    pool = Pool(1, journal=tmp_path / "journal")
    for _ in range(2):
        assert pool.call(jobs.logged_third, str(tmp_path / "calls"), 2) == THIRDS[2]
    assert calls(tmp_path) == [2]
    pool.finish()
    assert not (tmp_path / "journal").exists()


def test_finishing_spares_files_that_are_not_the_journals(tmp_path):
    study(tmp_path)
    (tmp_path / "journal" / "notes.txt").touch()
    Pool(journal=tmp_path / "journal").finish()
    assert [path.name for path in (tmp_path / "journal").iterdir()] == ["notes.txt"]


def test_a_folder_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "journal").touch()
    with pytest.raises(InputError, match="cannot write in"):
        study(tmp_path)


def test_keys_ignore_timings_but_not_results():
    stage = Stage(method="given", status="optimal", objective=1, seconds=0.1)
    assert fingerprint(stage) == fingerprint(stage.model_copy(update={"seconds": 9.0}))
    assert fingerprint(stage) != fingerprint(stage.model_copy(update={"objective": 2.0}))


def test_keys_are_the_same_in_a_run_that_orders_sets_otherwise():
    code = "from cellwright.analysis.pool.journal import fingerprint; print(fingerprint(set('abcdefgh')))"
    other = subprocess.check_output([sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": "7"})
    assert other.decode().strip() == fingerprint(set("abcdefgh"))
