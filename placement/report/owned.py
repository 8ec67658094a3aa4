"""Telling a page and its figures from a user's files, by a signature inside each."""

import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from placement.errors import InputWarning
from placement.formats.atomic import prepare_folder, write_files


@dataclass(frozen=True)
class Owner:
    signature: str
    figures: str
    """Their folder."""
    names: re.Pattern[str]
    """Of the figures. A copy under another name is the user's."""

    def wrote(self, path: Path) -> bool:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            head = stream.read(2048)
        marks = ('name="generator" content="{}"', "Software\0{}", "<dc:title>{}</dc:title>")
        return any(mark.format(self.signature).encode() in head for mark in marks)

    def write(self, folder: Path, files: Mapping[str, bytes]) -> None:
        """Each file is replaced whole, and figures that an earlier call left are removed."""
        prepare_folder(folder / self.figures)
        self._keep_others(folder / name for name in files)
        write_files({folder / name: content for name, content in files.items()})
        for path in sorted((folder / self.figures).iterdir()):
            stale = f"{self.figures}/{path.name}" not in files and self.names.fullmatch(path.name)
            if stale and self.wrote(path):
                path.unlink()

    def _keep_others(self, paths: Iterable[Path]) -> None:
        for path in paths:
            if path.is_file() and not self.wrote(path):
                names = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
                kept = path.rename(next(name for name in names if not name.exists()))
                message = f"{path} is not from '{self.signature}', and is kept as {kept.name}"
                warnings.warn(message, InputWarning, stacklevel=3)
