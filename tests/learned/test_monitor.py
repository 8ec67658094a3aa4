import csv

import numpy as np
import pytest
import yaml

import placement
from placement.fatigue.rainflow import equivalent_range

ALL = ("position", "motion", "weather")


@pytest.fixture
def config(line):
    return placement.export(line.study(), line.layout(*ALL), line.folder / "config.yaml").path


def monitored(line, cli, config, **files):
    """Each logger file's row. None of the files holds the tension."""
    for name, columns in files.items():
        readings = {key: values for key, values in columns.items() if key != "tension"}
        line.write(line.folder / f"{name}.log.csv", readings)
    out = line.folder / "out"
    done = cli("monitor", config, line.folder / "*.log.csv", "--out", out, "--series", "--jobs", 1)
    assert done.status == 0, done.err
    with (out / "fatigue.csv").open(encoding="utf-8-sig") as stream:
        return {row["record"].split(".")[0]: row for row in csv.DictReader(stream)}


def test_logger_files_give_the_series_del_and_damage(line, cli, config):
    files = {"same": line.simulate(21), "faster": line.simulate(21, 0.1)}
    for name, row in monitored(line, cli, config, **files).items():
        truth = 1e3 * files[name]["tension"]
        assert row["status"] == "ok"
        assert float(row["del"]) == pytest.approx(equivalent_range(truth, 3, 200), rel=0.02)
        stress = float(row["del"]) / 0.05 / 1e6
        assert float(row["damage"]) == pytest.approx(200 * stress**3 / 1e11, rel=1e-4)
        series = np.loadtxt(line.folder / f"out/{name}.log.csv", delimiter=",", skiprows=1)
        assert np.std(series[:, 1] - truth) < 0.04 * truth.std()


def test_the_remaining_groups_take_over(line, cli, config):
    columns = line.simulate(21)
    flat, nan = np.zeros(400), np.full(400, np.nan)
    rows = monitored(
        line,
        cli,
        config,
        resting=columns | {"pitch": flat},
        calm=columns | {"wind": nan},
        still=columns | {"shake": flat},
        dead=columns | {"offset": flat, "shake": flat, "wind": flat},
        wrong=columns | {"offset": 1e3 * columns["offset"]},
        slow=line.simulate(21, 1.0),
    )
    assert rows["resting"]["status"] == "ok"
    assert "estimated from position, motion" in rows["calm"]["status"]
    assert float(rows["calm"]["del"]) == pytest.approx(float(rows["resting"]["del"]), rel=0.01)
    assert "estimated from position, weather" in rows["still"]["status"]
    series = np.loadtxt(line.folder / "out/still.log.csv", delimiter=",", skiprows=1)[:, 1]
    assert np.std(series - 4e4 * columns["offset"]) < 0.2 * series.std()
    assert "no group has all its channels" in rows["dead"]["status"]
    assert "far outside the training records: offset" in rows["wrong"]["status"]
    assert "sampled at 1 Hz" in rows["slow"]["status"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: content["arrays"].pop("0.weights"),
        lambda content: content["arrays"].update({"1.centre": content["arrays"]["0.centre"]}),
        lambda content: content["estimator"].update(name="lstm"),
        lambda content: content["estimator"]["settings"]["models"].pop(),
        lambda content: content["estimator"]["settings"].update(groups=3),
    ],
)
def test_a_spoilt_configuration_is_refused(line, cli, config, spoil):
    content = yaml.safe_load(config.read_text(encoding="utf-8"))
    spoil(content)
    config.write_text(yaml.safe_dump(content))
    done = cli("monitor", config, line.record(21), "--out", line.folder / "out")
    assert done.status == 2
    assert "export the configuration again" in done.err
