"""What only a real process shows: imports, signals, and the wheel."""

import json
import os
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from cellwright.scenarios import examples

ROOT = Path(__file__).parents[2]
HEAVY = {"numpy", "pandas", "scipy", "pyomo", "highspy", "simpy", "plotly", "distributed"}


@pytest.mark.parametrize("line", ["--help", "run shop.json --set gap=x", "stress nowhere", "check shop.json"])
def test_help_and_input_errors_load_no_heavy_library(folder, line):
    command = [sys.executable, "-X", "importtime", "-m", "cellwright", *line.split()]
    said = subprocess.run(command, capture_output=True, text=True).stderr
    loaded = {row.rpartition("|")[2].strip() for row in said.splitlines()}
    assert "typer" in loaded
    assert not loaded & HEAVY


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_exits_with_130_and_no_traceback(folder, shop):
    # With no period length, a warning shows that the work has begun.
    endless = {"simulation": {"process_cv": 1, "replications": 1_000_000}}
    Path("long.json").write_text(
        json.dumps({"routings": shop["routings"], "demand": shop["demand"], "settings": endless})
    )
    with subprocess.Popen(
        [sys.executable, "-m", "cellwright", "run", "long.json"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "Warning" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130


def test_the_wheel_works_outside_the_checkout(tmp_path):
    source, site, work = tmp_path / "source", tmp_path / "site", tmp_path / "work"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__", "tests")
    )
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.name.partition("-")[0] for path in site.iterdir()} == {"cellwright"}
    work.mkdir()
    (work / "analysis.py").write_text("raise SystemExit('a module of the user was imported')")
    script = (
        "import cellwright; from cellwright.scenarios import examples;"
        "cellwright.run('flexible', out='out'); print(cellwright.__file__, *examples.names(), sep='\\n')"
    )
    environment = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=work, env=environment, capture_output=True, text=True
    )
    assert done.stdout.splitlines() == [str(site / "cellwright" / "__init__.py"), *examples.names()], (
        done.stderr
    )
    assert (work / "out" / "report.html").exists()


@pytest.mark.parametrize("module", ["cellwright.__main__", "cellwright.cli"])
def test_either_way_in_loads_no_library_before_it_has_taken_charge_of_ctrl_c(module):
    script = f"import sys; from {module} import main; sys.exit('typer' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize(
    ("words", "spared"),
    [(["--help"], {"pydantic", "rich"}), (["run", "nothing.xlsx"], {"rich", "numpy", "pandas", "pyomo"})],
)
def test_the_help_and_an_input_error_load_no_library_that_they_do_not_need(words, spared, tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "cellwright", *words]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in said.splitlines()}
    assert loaded & {"typer", *spared} == {"typer"}
