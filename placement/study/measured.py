"""The fatigue of channels that were measured or simulated."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from placement.errors import InputError, unknown
from placement.fatigue.rainflow import equivalent_range
from placement.fatigue.spectral import METHODS, Method, signal_del
from placement.formats.records import find_records, read_record
from placement.records import Record


@dataclass(frozen=True)
class MeasuredFatigue:
    results: list[dict[str, Any]]
    """One a record and channel: ``record``, ``channel``, ``unit``, ``samples``, ``dt``, ``mean``,
    ``std`` and ``del``. They are dictionaries, since ``del`` cannot be an attribute."""


def measure_fatigue(
    records: Iterable[str | PathLike[str]] | str | PathLike[str],
    channel: Sequence[str | int] | str | int,
    slope: float,
    method: str = "rainflow",
) -> MeasuredFatigue:
    """The 1 Hz damage-equivalent range of channels, each in its own unit.

    ``records`` are files, folders or patterns. A channel is a name or a number. ``method`` is
    ``rainflow``, or a spectral method such as ``dirlik``.
    """
    if not 0.1 <= slope <= 100:
        raise InputError(
            f"the slope must lie between 0.1 and 100 (steel has 3 to 5), not {slope:g}"
        )
    name = method.strip().casefold()
    spectral = next((one for one in METHODS if one == name), None)
    if spectral is None and name != "rainflow":
        raise InputError(unknown("method", method, ("rainflow", *METHODS)))
    channels = [channel] if isinstance(channel, str | int) else list(channel)
    paths = find_records(records)
    return MeasuredFatigue(
        [row for one in paths for row in _measure(one, channels, slope, spectral)]
    )


def _measure(
    path: Path, channels: list[str | int], slope: float, spectral: Method | None
) -> Iterator[dict[str, Any]]:
    record: Record | None = None
    for channel in channels:
        if record is None or not record.has(channel):  # it may be sampled at another rate
            record = read_record(path, channel)
        signal, at = record.column(channel), record.index(channel)
        if np.abs(signal).max() > 1e150:
            raise InputError(f"channel {record.channels[at]!r} holds values beyond 1e150", path)
        if spectral is None:
            found = equivalent_range(signal, slope, record.duration)
        elif not np.isfinite(found := signal_del(signal, record.dt, slope, spectral)):
            raise InputError(f"{spectral} does not hold at a slope of {slope:g}", path)
        yield {
            "record": str(path),
            "channel": record.channels[at],
            "unit": record.units[at],
            "samples": record.samples,
            "dt": record.dt,
            "mean": float(signal.mean()),
            "std": float(signal.std()),
            "del": found,
        }
