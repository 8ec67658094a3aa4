"""Files that a release wrote must open in every later one. Add to ``stored``; never regenerate."""

import csv
import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import placement


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("stored") / "1", tmp_path / "copy"))


def text(path):
    return Path(path).read_text(encoding="utf-8")


def table(path):
    return list(csv.DictReader(text(path).splitlines()))


def test_a_model():
    steel = 7850 * 100 * np.pi * (6 - 0.06) * 0.06
    assert placement.modes("model.yaml").mass_kg == pytest.approx(steel + 350e3, rel=1e-3)


def test_a_model_of_imported_modes():
    omega = np.sqrt(1000 * (3 + np.array([-1, 1]) * 5**0.5) / 2)
    found = placement.modes("modes/model.yaml", count=2).frequencies_hz
    assert found == pytest.approx(omega / (2 * np.pi), rel=1e-5)


@pytest.mark.parametrize(
    ("study", "layout", "cost"),
    [("study.yaml", "layout.csv", 8500), ("learned/study.yaml", "learned/layout.csv", 100)],
)
def test_a_study_and_its_layout(cli, study, layout, cost):
    done = cli("score", study, layout, "--json")
    assert done.status == 0, done.err
    scores = json.loads(done.out)
    assert scores["cost"] == cost and 0 < scores["error"] < 0.2


@pytest.mark.parametrize("folder", ["run", "learned/run"])
def test_a_result_is_redrawn(cli, folder):
    assert cli("report", folder).status == 0
    for layout in json.loads(text(f"{folder}/result.json"))["layouts"]:
        for sensor in layout["sensors"]:
            assert sensor["sensor"] in text(f"{folder}/report.html")


def test_a_results_folder_takes_another_run(cli):
    first = json.loads(text("run/result.json"))["layouts"][0]
    scored = cli("score", "study.yaml", "run/layouts/1.csv", "--json")
    assert json.loads(scored.out)["cost"] == first["scores"]["cost"]
    assert cli("run", "study.yaml", "--out", "run", "--max-sensors", 1).status == 0
    assert {len(one["sensors"]) for one in json.loads(text("run/result.json"))["layouts"]} == {1}
    assert not list(Path("run").rglob("*edited*"))


def test_a_monitoring_folder_is_resumed():
    """The new record is the stored one doubled, so its ranges are twice as large."""
    before = table("fatigue/fatigue.csv")
    header = text("logs/first.csv").partition("\n")[0]
    values = np.loadtxt("logs/first.csv", delimiter=",", skiprows=1)
    values[:, 1:] *= 2
    np.savetxt("second.csv", values, delimiter=",", header=header, comments="")
    summary = placement.monitor("linear.yaml", "second.csv", "fatigue")
    assert (summary.records, summary.processed, summary.ok) == (2, 1, 2)
    rows = table("fatigue/fatigue.csv")
    assert [row for row in rows if row["record"] == "first.csv"] == before
    new = [float(row["del"]) for row in rows if row["record"] == "second.csv"]
    assert new == pytest.approx([2 * float(row["del"]) for row in before], rel=0.02)


def test_a_configuration_with_a_known_law_adds_to_its_ledger():
    """The ledger holds one record like the new one: 60 cycles of 200 microstrain in 600 s."""
    with closing(sqlite3.connect("gauge/ledger.sqlite")) as database:
        database.executescript(text("gauge/ledger.sql"))
    time = np.arange(6000) / 10
    rows = np.c_[time, -50 * np.cos(2 * np.pi * 0.1 * time)]
    np.savetxt("new.csv", rows, delimiter=",", header="time,SG1", comments="")
    summary = placement.monitor("gauge/configuration.yaml", "new.csv", "gauge")
    assert (summary.records, summary.processed, summary.ok) == (2, 1, 2)
    assert summary.targets[0]["del"] == pytest.approx(4e6 * 0.1 ** (1 / 3), rel=0.002)
    assert summary.targets[0]["damage"] == pytest.approx(120 * 40**3 / 1e12, rel=0.005)


@pytest.mark.parametrize("name", ["ridge", "lstm", "lstm-del", "cnn-del"])
def test_a_trained_configuration(cli, name):
    record = "learned/records/4.csv"
    true = cli("fatigue", record, "--channel", "tension", "--slope", 3, "--json")
    summary = placement.monitor(f"learned/{name}.yaml", record, "out")
    expected = json.loads(true.out)["results"][0]["del"] * 1e3
    assert summary.targets[0]["del"] == pytest.approx(expected, rel=0.2 if "del" in name else 0.05)


@pytest.mark.parametrize(
    ("file", "command"),
    [
        ("model.yaml", "modes model.yaml"),
        ("model.yaml", "run study.yaml"),
        ("modes/model.yaml", "modes modes/model.yaml"),
        ("study.yaml", "run study.yaml"),
        ("learned/study.yaml", "run learned/study.yaml"),
        ("run/result.json", "report run"),
        ("run/result.json", "run study.yaml --out run"),
        ("linear.yaml", "monitor linear.yaml logs --out fatigue"),
        ("learned/lstm.yaml", "monitor learned/lstm.yaml learned/records --out out"),
        ("fatigue/ledger.sqlite", "monitor linear.yaml logs --out fatigue"),
    ],
)
def test_a_newer_format_is_refused_and_kept(cli, file, command):
    path = Path(file)
    if path.suffix == ".sqlite":
        with closing(sqlite3.connect(path)) as ledger:
            ledger.execute("PRAGMA user_version = 99")
    else:
        newer = r'"format": 99, "novel": 1' if path.suffix == ".json" else r"format: 99\nnovel: 1"
        path.write_text(re.sub(r'"?format"?: ?1', newer, text(path), count=1), encoding="utf-8")
    before = path.read_bytes()
    done = cli(*command.split())
    assert done.status == 2
    assert re.search(rf"{path.name}.*format 99.*upgrade placement", done.err.splitlines()[-1])
    assert path.read_bytes() == before
