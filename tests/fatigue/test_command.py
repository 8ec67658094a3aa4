import json

import numpy as np
import pytest

import placement


@pytest.fixture
def folder(tmp_path):
    time = np.arange(401) / 20
    for name, amplitude in (("a.csv", 1), ("b.csv", 3)):
        table = np.column_stack([time, 7 + amplitude * np.cos(np.pi * time), 0 * time])
        np.savetxt(tmp_path / name, table, delimiter=",", header="time,M [kNm],flat")
    return tmp_path


def test_a_pattern_gives_a_row_a_record_and_channel(cli, folder):
    asked = folder / "*.csv", "--channel", "m", "--channel", "3", "--slope", "4"
    results = json.loads(cli("fatigue", *asked, "--json").out)["results"]
    assert list(results[0]) == ["record", "channel", "unit", "samples", "dt", "mean", "std", "del"]
    assert [(row["channel"], row["unit"]) for row in results] == [("M", "kNm"), ("flat", None)] * 2
    unit_range = 2 * (10 / 20.05) ** 0.25
    assert [row["del"] for row in results] == pytest.approx([unit_range, 0, 3 * unit_range, 0])
    assert placement.measure_fatigue(folder, ["M", 3], 4).results == results
    assert f"{unit_range:.6g}" in cli("fatigue", *asked).out


@pytest.mark.parametrize(
    ("channel", "slope", "cause"),
    [
        ("falt", 4, "did you mean 'flat'"),
        ("9", 4, "2 to 3"),
        ("M", 0, "slope"),
        ("M", "nan", "slope"),
    ],
)
def test_bad_input_gets_one_line(channel, slope, cause, cli, folder):
    outcome = cli("fatigue", folder, "--channel", channel, "--slope", slope, "--json")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err


def test_public_records_give_their_reference_figures(cli, shared):
    entries = json.loads((shared / "files/expected.json").read_text(encoding="utf-8"))
    records = {name: entry for name, entry in entries.items() if entry["kind"] == "record"}
    assert records
    for name, entry in records.items():
        check = entry["check"]
        channel = check.get("number", check["channel"])
        outcome = cli(
            "fatigue", shared / "files" / name, "--channel", channel, "--slope", 4, "--json"
        )
        if entry.get("irregular") and outcome.status:
            assert outcome.status == 2 and "a gap in time" in outcome.err
            continue
        (row,) = json.loads(outcome.out)["results"]
        expected = entry | check | {"del": check["del_m4"]}
        assert (row["channel"], row["unit"]) == (check["channel"], check["unit"])
        for key in ("samples", "dt", "mean", "std", "del"):
            assert row[key] == pytest.approx(expected[key], rel=1e-6), (name, key)


@pytest.mark.parametrize("method", ["narrow-band", "dirlik", "Lutes-Larsen"])
def test_a_spectral_method_takes_a_sine_for_a_rayleigh_process(method, cli, folder):
    asked = folder / "b.csv", "--channel", "M", "--channel", "flat", "--slope", 4
    sine, flat = json.loads(cli("fatigue", *asked, "--method", method, "--json").out)["results"]
    # DEL = 2√2·σ·(f·Γ(1 + m/2))^(1/m), with σ = 3/√2 and f = 0.5 Hz.
    assert (sine["del"], flat["del"]) == pytest.approx((6, 0), rel=0.01)


def test_an_unknown_method_is_named(cli, folder):
    outcome = cli("fatigue", folder, "--channel", "M", "--slope", 4, "--method", "dirlick")
    assert outcome.status == 2 and "did you mean 'dirlik'" in outcome.err


def test_damage_of_a_stress_and_of_its_strain(cli, folder):
    stress = 50 * np.cos(np.pi * np.arange(401) / 20)
    table = np.column_stack([np.arange(401) / 20, stress, stress / 0.21])
    np.savetxt(path := folder / "s.txt", table, delimiter=",", header="time,S [MPa],e [ue]")
    asked = "fatigue", path, "--channel", "S", "--channel", "e", "--slope", 3, "--json", "--curve"
    # Ten cycles of 100 MPa on class D, whose upper line in air is N = 10^12.164 / S³.
    for curve, scf in (("d", 1), ("{detail: D, scf: 2}", 2)):
        found = [row["damage"] for row in json.loads(cli(*asked, curve).out)["results"]]
        assert found == pytest.approx([10 * (100 * scf) ** 3 / 10**12.164] * 2)
    assert "curve: unknown S-N class 'D7'" in cli(*asked, "D7").err
    with pytest.raises(placement.InputError, match="'M' is in kNm"):
        placement.measure_fatigue(folder / "a.csv", "M", 3, curve={"detail": "D"})
