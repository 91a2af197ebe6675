import csv
import json

import pytest
from typer.testing import CliRunner

from cellwright.cli import app


@pytest.fixture
def shop():
    """Ten units through a saw (2 each) and a lathe (3 each): the last is done at 2 + 10 x 3 = 32."""
    return {
        "settings": {"period_length": 40},
        "routings": [
            {"part": "P", "route": "1", "machine": "Saw", "time": 2},
            {"part": "P", "route": "1", "machine": "Lathe", "time": 3},
            {"part": "P", "route": "2", "machine": "Saw", "time": 2},
            {"part": "P", "route": "2", "machine": "Mill", "time": 1},
        ],
        "demand": [{"part": "P", "quantity": 10}],
        "machines": [
            {"machine": "Saw", "cell": "A", "capacity": 40},
            {"machine": "Lathe", "cell": "A", "capacity": 40},
            {"machine": "Mill", "cell": "B", "capacity": 40},
        ],
    }


@pytest.fixture
def folder(tmp_path, monkeypatch, shop):
    """An empty working folder, but for shop.json."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    (tmp_path / "shop.json").write_text(json.dumps(shop))
    return tmp_path


@pytest.fixture
def cli(folder):
    def call(line, code=0):
        done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert done.exit_code == code, done.output
        return done

    return call


@pytest.fixture
def read_csv():
    def read(path):
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return read
