"""Files of format 1 must go on working, and a folder must go on accepting its configuration."""

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import placement

SAMPLES = Path(__file__).with_name("samples")


def test_a_stored_configuration_adds_to_a_stored_ledger(tmp_path):
    """The ledger holds one record like the new one: 60 cycles of 200 microstrain in 600 s."""
    with closing(sqlite3.connect(tmp_path / "ledger.sqlite")) as database:
        database.executescript((SAMPLES / "ledger-1.sql").read_text())
    time, file = np.arange(6000) / 10, tmp_path / "new.csv"
    rows = np.c_[time, -50 * np.cos(2 * np.pi * 0.1 * time)]
    np.savetxt(file, rows, delimiter=",", header="time,SG1", comments="")
    summary = placement.monitor(SAMPLES / "configuration-1.yaml", file, tmp_path)
    assert (summary.records, summary.processed, summary.ok) == (2, 1, 2)
    assert summary.targets[0]["del"] == pytest.approx(4e6 * 0.1 ** (1 / 3), rel=0.002)
    assert summary.targets[0]["damage"] == pytest.approx(120 * 40**3 / 1e12, rel=0.005)
