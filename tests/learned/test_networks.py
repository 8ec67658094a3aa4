import csv
import json
import sys

import numpy as np
import pytest
from scipy.special import expit

import placement
from placement.estimators.learned.networks import KERNEL, forward, loop, shapes
from placement.fatigue.rainflow import equivalent_range

ALL = ("position", "motion", "weather")


def random_layers(kind, rng):
    return {name: rng.normal(0, 0.5, size) for name, size in shapes(kind, 2, 3, 1).items()}


def head(layers, hidden):
    hidden = hidden + np.tanh(hidden @ layers["dense"] + layers["dense_bias"])
    return hidden @ layers["output"] + layers["output_bias"]


def test_the_lstm_follows_the_textbook_equations():
    rng = np.random.default_rng(0)
    layers, inputs = random_layers("lstm", rng), rng.normal(size=(12, 1, 2))
    state, cell, expected = np.zeros(3), np.zeros(3), []
    for (x,) in inputs:
        i, f, o, g = np.split(
            x @ layers["input"] + state @ layers["state"] + layers["input_bias"], 4
        )
        cell = expit(f) * cell + expit(i) * np.tanh(g)
        state = expit(o) * np.tanh(cell)
        expected.append(head(layers, state))
    np.testing.assert_allclose(forward("lstm", layers, inputs, np, loop)[:, 0], expected)
    np.testing.assert_allclose(forward("lstm-del", layers, inputs, np, loop)[0], expected[-1])


def test_the_convolution_is_numpys_correlation():
    rng = np.random.default_rng(0)
    layers, inputs = random_layers("cnn-del", rng), rng.normal(size=(30, 1, 2))
    kernels = layers["input"].reshape(KERNEL, 2, 3)
    maps = [sum(np.correlate(inputs[:, 0, c], kernels[:, c, k]) for c in (0, 1)) for k in range(3)]
    pooled = np.maximum(np.transpose(maps) + layers["input_bias"], 0).mean(axis=0)
    expected = head(layers, np.log(0.1 + pooled))
    np.testing.assert_allclose(forward("cnn-del", layers, inputs, np, loop)[0], expected)


@pytest.mark.parametrize(
    ("name", "tolerance"), [("lstm", 0.15), ("lstm-del", 0.4), ("cnn-del", 0.4)]
)
def test_a_network_learns_and_is_monitored_without_jax(line, cli, monkeypatch, name, tolerance):
    """The two new records' DELs differ by a factor of three or more."""
    pytest.importorskip("optax")
    config = line.folder / "config.yaml"
    placement.export(line.study(), line.layout(*ALL), config, estimator=name)
    monkeypatch.setitem(sys.modules, "jax", None)
    true = {}
    for seed, lost in [(20, {}), (23, {}), (27, {"wind": np.zeros(400)})]:
        columns = line.simulate(seed) | lost
        true[f"new{seed}.csv"] = equivalent_range(1e3 * columns.pop("tension"), 3, 200)
        line.write(line.folder / f"new{seed}.csv", columns)
    assert true["new23.csv"] > 3 * true["new20.csv"]
    done = cli(
        "monitor", config, line.folder / "new*.csv", "--out", line.folder / "out", "--jobs", 1
    )
    assert done.status == 0, done.err
    with (line.folder / "out/fatigue.csv").open(encoding="utf-8-sig") as stream:
        found = {row["record"]: float(row["del"]) for row in csv.DictReader(stream)}
    assert found == pytest.approx(true, rel=tolerance)


def test_an_estimator_of_dels_alone_has_no_error_of_a_series(line, cli):
    pytest.importorskip("optax")
    study, out = line.study("folds: 3", "name: cnn-del"), line.folder / "out"
    assert cli("run", study, "--out", out).status == 0
    result = json.loads((out / "result.json").read_text("utf-8"))
    assert result["objectives"] == {"cost": "min", "fatigue_error": "min"}
    scores = {
        tuple(s["sensor"] for s in one["sensors"]): one["scores"] for one in result["layouts"]
    }
    assert scores["motion",]["error"] is scores["motion",]["error_after_loss"] is None
    assert scores["motion",]["fatigue_error"] < scores["weather",]["fatigue_error"] / 2
    checked = cli("validate", study, line.layout("motion"), line.record(23), "--json")
    (row,) = json.loads(checked.out)["results"]
    assert row["rmsen"] is row["trac"] is None
    assert row["del_estimate"] == pytest.approx(row["del_true"], rel=0.4)
