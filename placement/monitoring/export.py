"""Writing a chosen layout for ``monitor``, or for another tool."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from placement.errors import InputError, unknown
from placement.formats.atomic import prepare_folder, write_file
from placement.monitoring.config import Configuration, config_text, is_as_exported
from placement.monitoring.configure import linear_configuration
from placement.study.learned import is_learned
from placement.study.study import PathName, read_study
from placement.study.workers import one_blas_thread

FORMATS = ("monitor",)


@dataclass(frozen=True)
class Export:
    path: Path
    channels: list[dict[str, Any]]
    targets: list[dict[str, Any]]


def export(
    study: PathName,
    layout: PathName,
    out: PathName,
    *,
    format: str = "monitor",
    estimator: str | None = None,
    force: bool = False,
) -> Export:
    """Write the layout in a table as a monitoring configuration, or in another tool's ``format``.

    Without ``force``, only a configuration that nobody has edited is replaced.
    """
    path, name = Path(out), format.strip().casefold()
    if name not in FORMATS:
        raise InputError(unknown("format", format, FORMATS))
    prepare_folder(path.parent)
    with one_blas_thread():
        config = configure(study, layout, estimator)
    _write(path, config_text(config).encode(), force)
    listed = config.model_dump(mode="json", include={"channels", "targets"})
    return Export(path, listed["channels"], listed["targets"])


def configure(study: PathName, layout: PathName, estimator: str | None) -> Configuration:
    if is_learned(study, estimator):
        from placement.monitoring.configure_learned import learned_configuration

        return learned_configuration(study, layout, estimator)
    read = read_study(study, estimator)
    return linear_configuration(read, read.layout(layout))


def _write(path: Path, content: bytes, force: bool) -> None:
    old = path.read_bytes() if path.is_file() else b""
    write_file(
        path,
        content,
        force or old in (b"", content) or is_as_exported(old.decode(errors="replace")),
    )
