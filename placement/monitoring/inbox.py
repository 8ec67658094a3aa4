"""Finding logger files as ``find_records`` does, but one at a time: there may be millions."""

import glob
import os
import re
from collections.abc import Iterator
from pathlib import Path

from placement.errors import InputError
from placement.formats.records import SUFFIXES


def walk(given: Path) -> Iterator[Path]:
    """The absolute paths that a file, a folder or a pattern stands for, in no particular order."""
    found = False
    for path in _expand(given):
        found = True
        header = _beside(path, ".sel") if path.suffix.lower() == ".dat" else None
        yield header or path
    if not found and not given.is_dir():
        is_pattern = re.search(r"[*?\[]", str(given))
        raise InputError("no file matches this pattern" if is_pattern else "no such file", given)


def parts_of(path: Path) -> list[Path]:
    """A HAWC2 record is two files."""
    data = _beside(path, ".dat") if path.suffix.lower() == ".sel" else None
    return [path, data] if data else [path]


def stamp_of(path: Path) -> str:
    """What changes when a file does. The time of the last change catches a restored date."""
    try:
        facts = [part.stat() for part in parts_of(path)]
    except OSError:
        return ""
    return " ".join(f"{one.st_size}:{one.st_mtime_ns}:{one.st_ctime_ns}" for one in facts)


def _beside(path: Path, suffix: str) -> Path | None:
    return next(filter(Path.is_file, map(path.with_suffix, (suffix, suffix.upper()))), None)


def _expand(given: Path) -> Iterator[Path]:
    if given.is_file():
        yield given.parent.resolve() / given.name
    elif given.is_dir():
        yield from _below(given.resolve())
    else:
        # Brackets are more often part of a folder's name than a pattern, so that is tried first.
        for pattern in (str(given).replace("[", "[[]"), str(given)):
            matched = False
            for match in map(Path, glob.iglob(pattern, recursive=True)):  # noqa: PTH207
                matched = True
                if match.is_file():
                    yield match.parent.resolve() / match.name
                elif match.is_dir() and "**" not in pattern:
                    yield from _below(match.resolve())
            if matched:
                return


def _below(folder: Path) -> Iterator[Path]:
    try:
        entries = os.scandir(folder)
    except OSError as error:
        raise InputError(f"cannot list this folder: {error.strerror}", folder) from None
    with entries:
        for entry in entries:
            if entry.name.startswith((".", "~$")):
                continue
            path = Path(entry.path)
            if entry.is_dir(follow_symlinks=False):
                yield from _below(path)
            elif (
                Path(entry.name.lower().removesuffix(".gz")).suffix in SUFFIXES and entry.is_file()
            ):
                yield path
