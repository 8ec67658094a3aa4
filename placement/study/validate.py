"""Checking a layout against records that the study's model did not make."""

import warnings
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from placement.arrays import Floats
from placement.criteria.agreement import agreement
from placement.errors import InputError, InputWarning
from placement.estimators.filter import Filter
from placement.fatigue.rainflow import equivalent_range
from placement.formats.channels import read_channels
from placement.formats.logger import write_readings
from placement.formats.records import find_records, read_record
from placement.formats.strict_json import plain
from placement.probes import SI_UNITS, spell_direction
from placement.records import Record
from placement.sensors.channels import Channel, sensor_noise
from placement.sensors.placed import Sensor, name_channels
from placement.study.learned import is_learned
from placement.study.lifetime import Lifetime, lifetimes, read_weights
from placement.study.problem import design_prior
from placement.study.recorded import NotRecordedError, Recipe, Recorded
from placement.study.redraw import validation_page
from placement.study.study import PathName, Study, read_study
from placement.study.targets import Target
from placement.study.workers import one_blas_thread


@dataclass(frozen=True)
class Agreement:
    """One target in one record, about their means and in SI."""

    record: str
    target: str
    quantity: str
    position: list[float]
    direction: str | list[float]
    unit: str
    trac: float
    frac: float
    mae: float
    rmsen: float
    std: float
    """Of the truth."""
    del_true: float
    del_estimate: float


@dataclass(frozen=True)
class Validation:
    estimator: str
    margin: float
    """The seconds left out at each end of a record."""
    results: list[Agreement]
    lifetime: list[Lifetime] = field(default_factory=list)
    """Each target's DEL over all records, if they were given weights."""


@dataclass(frozen=True)
class Trial:
    """A record's targets as they were and as estimated, without the margins."""

    record: str
    start: float
    dt: float
    targets: Sequence[Target]
    truth: Floats
    estimate: Floats
    """[sample, target]"""
    readings: Floats
    """[sample, channel], with the margins."""


def validate(
    study: PathName,
    layout: PathName,
    records: PathName | Iterable[PathName],
    *,
    channels: PathName | None = None,
    estimator: str | None = None,
    seed: int = 0,
    out: PathName | None = None,
    weights: PathName | None = None,
) -> Validation:
    """Make a layout's noisy readings from records, estimate the targets from those, and compare.

    ``channels`` is the records' channel table, unless the study names one. ``seed`` is the noise's.
    With ``out``, ``validation.html`` and its figures are written into that folder, and the
    readings go into ``readings/`` as logger files that ``monitor`` takes.
    ``weights`` is a table of each ``record`` and its ``weight``, its share of the lifetime.
    """
    page, paths = validation_page(out), find_records(records)
    named = dict(zip(_names(paths), paths, strict=True))
    shares = {} if weights is None else read_weights(weights, named)
    if is_learned(study, estimator):
        from placement.study.learned.study import read_learned
        from placement.study.learned.validate import validate_learned

        checked = validate_learned(study, layout, named, channels, estimator, seed, page)
        learned = read_learned(study, estimator).targets if shares else ()
        return _with_lifetime(checked, shares, {one.name: one.slope for one in learned})
    with one_blas_thread():
        read = read_study(study, estimator)
        sensors = read.layout(layout)
        cautions = _warn_if_seen(read, paths)
        done = trials(read, sensors, _table(read, channels), map(read_record, paths), seed)
        results: list[Agreement] = []
        for trial, name, stem in zip(done, _names(paths), _stems(paths), strict=True):
            rows = list(compare(trial, name))
            results += rows
            if page:
                page.add(plain(rows), trial)
                path = page.folder / "readings" / f"{stem}.csv"
                write_readings(path, name_channels(sensors), trial.dt, trial.readings)
        if page:
            labels, margin = [sensor.label for sensor in sensors], read.spec.validation.margin
            page.cautions += cautions
            page.write(read.spec.title or read.name, labels, read.estimator.name, margin, seed)
    checked = Validation(read.estimator.name, read.spec.validation.margin, results)
    return _with_lifetime(checked, shares, {one.name: one.slope for one in read.targets})


def _with_lifetime(
    checked: Validation, weights: dict[str, float], slopes: dict[str, float]
) -> Validation:
    dels = ((row.record, row.target, row.del_true, row.del_estimate) for row in checked.results)
    return replace(checked, lifetime=lifetimes(dels, weights, slopes))


def trials(
    study: Study, sensors: Sequence[Sensor], table: Path, records: Iterable[Record], seed: int = 0
) -> Iterator[Trial]:
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    recorded = Recorded(read_channels(table), study.structure)
    channels = [channel for sensor in sensors for channel in sensor.channels]
    try:
        mounting = np.random.default_rng(seed)
        readings = [_as_mounted(recorded, channel, mounting) for channel in channels]
        truths = _recorded_targets(recorded, study.targets)
    except NotRecordedError as error:
        raise InputError(error.cause, table) from None
    prior = design_prior(study, sensors)
    with study.document.locating("estimator"):
        estimator = study.estimator.prepare(prior)
    designed = Filter.design(estimator, prior, np.arange(len(channels)))
    columns = [study.targets.index(target) for target in truths]
    for record in records:
        margin = round(study.spec.validation.margin / record.dt)
        if record.samples < 2 * margin + 4:
            cause = f"it lasts {record.duration:g} s, and {margin * record.dt:g} s are left out "
            raise InputError(cause + "at each end; lower 'validation.margin'", record.path)
        # From the file's name, so that a record's noise does not depend on the others.
        rng = np.random.default_rng([seed, zlib.crc32(Path(record.name).stem.encode())])
        noisy = recorded.series(record, readings)
        for reading, channel in zip(noisy.T, channels, strict=True):
            reading += sensor_noise(channel, record.samples, record.dt, rng, reading.std())
        kept = slice(margin, record.samples - margin)
        estimate = designed.apply(noisy, record.dt)[kept, columns]
        truth = recorded.series(record, list(truths.values()))[kept]
        start = record.start + margin * record.dt
        yield Trial(record.name, start, record.dt, list(truths), truth, estimate, noisy)


def compare(trial: Trial, name: str) -> Iterator[Agreement]:
    duration = len(trial.truth) * trial.dt
    for target, truth, estimate in zip(trial.targets, trial.truth.T, trial.estimate.T, strict=True):
        probe = target.probe
        yield Agreement(
            name,
            target.name,
            probe.quantity,
            list(probe.position),
            spell_direction(probe.direction),
            SI_UNITS[probe.quantity],
            *agreement(truth, estimate),
            float(truth.std()),
            equivalent_range(truth, target.slope, duration),
            equivalent_range(estimate, target.slope, duration),
        )


def _as_mounted(recorded: Recorded, channel: Channel, rng: np.random.Generator) -> Recipe:
    """With a gain and a misalignment drawn once. What the records lack cannot leak in."""
    gain = 1 + channel.gain_tolerance * rng.standard_normal()
    recipe = [(gain * factor, *rest) for factor, *rest in recorded.recipe(channel.probe)]
    for leak in channel.across:
        angle = channel.misalignment * rng.standard_normal()
        try:
            recipe += [
                (angle * share * factor, *rest)
                for share, probe in leak
                for factor, *rest in recorded.recipe(probe)
            ]
        except NotRecordedError:
            continue
    return [(factor, int(order), int(column)) for factor, order, column in recipe]


def _recorded_targets(recorded: Recorded, targets: Sequence[Target]) -> dict[Target, Recipe]:
    """A truth is never interpolated: a target that the records do not hold is left out."""
    found, missing = {}, []
    for target in targets:
        try:
            found[target] = recorded.recipe(target.probe, between=False)
        except NotRecordedError as error:
            missing.append(error)
    if not found:
        raise NotRecordedError(f"the records hold none of the study's targets: {missing[0].cause}")
    if missing:
        message = f"{len(missing)} of {len(targets)} targets are left out: {missing[0].cause}"
        warnings.warn(message + ", ..." * (len(missing) > 1), InputWarning, stacklevel=2)
    return found


def _table(study: Study, given: PathName | None) -> Path:
    if given is not None:
        return Path(given)
    own = study.spec.validation.channels or (study.spec.records and study.spec.records.channels)
    if not own:
        raise InputError("say what the records' columns measure, with --channels TABLE")
    return study.path(own)


def _names(paths: Sequence[Path]) -> list[str]:
    names = [path.name for path in paths]
    return names if len(set(names)) == len(names) else [str(path) for path in paths]


def _stems(paths: Sequence[Path]) -> list[str]:
    stems = [path.stem for path in paths]
    distinct = len({stem.casefold() for stem in stems}) == len(stems)
    return stems if distinct else [f"{stem}-{number}" for number, stem in enumerate(stems, 1)]


def _warn_if_seen(study: Study, paths: Sequence[Path]) -> list[str]:
    if study.spec.records is not None:
        own = {path.resolve() for path in find_records(map(study.path, study.spec.records.files))}
        if seen := [path.name for path in paths if path.resolve() in own]:
            message = (
                f"the estimator was designed from {', '.join(seen)}, so this check flatters it"
            )
            warnings.warn(message, InputWarning, stacklevel=2)
            return [message]
    return []
