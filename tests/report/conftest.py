import json

import pytest

import placement

STUDY = r"""
format: 1
title: "<script>document.title = 'ran'</script> $x_1$ 海上 Ветер"
structure: iea15-clamped
loads:
  cases: [{name: "<b>=1+1</b>", wind_speed: 12, hs: 2, tp: 7}]
frequencies: {count: 24, highest: 1.5}
sensors:
  "<script>": {like: accelerometer}
  "=1+1": {like: strain-ring, price: 5000}
  "$x_1$": {like: inclinometer, price: 900}
candidates: [{levels: [20, 140]}]
targets: [{levels: [-30, 0, 60], name: "$\\frac{ <i>"}]
costs: {logger: {z: 15}, cable_per_metre: 10}
constraints: {max_sensors: 3}
compare: {"</table>$y$": [{sensor: "<script>", z: 100}]}
"""


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The folder of a small run, whose names would all break a careless page."""
    home = tmp_path_factory.mktemp("report")
    (home / "study.yaml").write_text(STUDY, encoding="utf-8")
    (home / "mine.csv").write_text("sensor,z\n$x_1$,50\n<script>,130\n", encoding="utf-8")
    placement.run(home / "study.yaml", home / "out", jobs=1, compare=home / "mine.csv")
    return home / "out"


@pytest.fixture
def result(finished):
    return json.loads((finished / "result.json").read_text(encoding="utf-8"))


@pytest.fixture
def bare():
    """The least that a result may hold."""

    def layout(rank, names, **scores):
        sensors = [{"sensor": name, "position": None} for name in names]
        return {"rank": rank, "front": 1, "found_by": "", "sensors": sensors, "scores": scores}

    return {
        "format": 1,
        "objectives": {"cost": "min", "error": "min"},
        "study": {"currency": "EUR"},
        "layouts": [
            layout(1, ["gnss", "imu"], cost=3000, error=0.02, condition=None),
            layout(2, ["imu"], cost=1000, error=None, condition=None),
        ],
    }
