"""Records from loggers and simulations, one module a format. The content tells the format."""

import glob
import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from placement.errors import InputError
from placement.formats import universal
from placement.formats.records import delimited, hawc2, outb, parquet, tdms, uff58
from placement.formats.text import read_head
from placement.records import Record

# What is taken from a folder. A file that is named outright may have any name.
SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".out", ".outb", ".sel", ".tdms", ".uff", ".unv"}
SUFFIXES |= {".parquet", ".pq"}

_NOT_READ = {
    b"\x89HDF": "HDF5 (such as HAWC2's gtsdf) is not read; write hawc_binary, CSV or Parquet",
    b'"TOB': "Campbell's binary tables are not read; convert the file to TOA5 with CardConvert",
    b"MATLAB": "a MATLAB file is not read as a record; write CSV or Parquet",
    b"TDSh": "this is the index of a TDMS file; name the .tdms file itself",
}


def read_record(path: str | PathLike[str], channel: str | int | None = None) -> Record:
    """The record in a file of any format.

    A TDMS or Universal File may hold channels of several rates or lengths. The record is then of
    those that are sampled like ``channel``, or else of the largest such set.
    """
    path = Path(path)
    head = read_head(path)
    if not head:
        raise InputError("the file is empty", path)
    for mark, cause in _NOT_READ.items():
        if head.startswith(mark):
            raise InputError(cause, path)
    if head.startswith(b"TDSm"):
        return tdms.read(path, channel)
    if head.startswith(b"PAR1"):
        return parquet.read(path)
    if outb.recognises(head):
        return outb.read(path)
    if universal.recognises(head):
        return uff58.read(path, channel)
    if header := hawc2.header_of(path, head):
        return hawc2.read(header, path)
    return delimited.read(path, head)


def find_records(paths: Iterable[str | PathLike[str]] | str | PathLike[str]) -> list[Path]:
    """The files that paths, folders (with their subfolders) and patterns stand for, each once.

    Patterns are expanded here because Windows shells leave them alone. A HAWC2 pair counts once.
    """
    found: dict[Path, Path] = {}
    for given in [paths] if isinstance(paths, str | PathLike) else paths:
        for path in _expand(Path(given)):
            found.setdefault(path.resolve(), path)
    if not found:
        raise InputError("name at least one record")
    headers = {real.with_suffix("") for real in found if real.suffix.lower() == ".sel"}
    return [
        path
        for real, path in found.items()
        if real.suffix.lower() != ".dat" or real.with_suffix("") not in headers
    ]


def _expand(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    if path.is_dir():
        files = sorted(file for file in path.rglob("*") if _is_record(file, path))
        if not files:
            raise InputError(f"the folder holds no record ({' '.join(sorted(SUFFIXES))})", path)
        return files
    if not re.search(r"[*?\[]", str(path)):
        raise InputError("no such file", path)
    # Brackets are more often part of a folder's name than a pattern, so that is tried first.
    for pattern in (str(path).replace("[", "[[]"), str(path)):
        matches = sorted(map(Path, glob.glob(pattern, recursive=True)))  # noqa: PTH207
        if files := [match for match in matches if match.is_file()]:
            return files
    raise InputError("no file matches this pattern", path)


def _is_record(file: Path, folder: Path) -> bool:
    hidden = any(part.startswith((".", "~$")) for part in file.parts[len(folder.parts) :])
    suffix = Path(file.name.lower().removesuffix(".gz")).suffix
    return suffix in SUFFIXES and not hidden and file.is_file()
