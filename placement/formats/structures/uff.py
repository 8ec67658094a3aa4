"""The Universal File Format: numbered datasets between lines of ``-1``, and their units."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from placement.arrays import Floats
from placement.errors import InputError
from placement.formats.structures.source import LARGEST
from placement.formats.text import MEGABYTE, decode, encoding_of, read_bytes

MAX_UFF_BYTES = 1024 * MEGABYTE

_OPENING = re.compile(rb"\s*-1[ \t]*\r?\n *(\d{1,5})([bB]?)([^\n]*)\n")
_CLOSING = re.compile(rb"\n {0,5}-1[ \t]*(?:\r?\n|\Z)")
_BINARY_CLOSING = re.compile(rb"\s*-1[ \t]*(?:\r?\n|\Z)")
_FUNCTION_HEADER = re.compile(rb"(?:[^\n]*\n){11}")
# A negative number fills its field, and then touches the one before.
_TOUCHING = re.compile(r"([eE][+-]\d+)(?=[+-])")


@dataclass(frozen=True)
class Dataset:
    file: Path
    kind: int
    line: int
    """Of its number."""
    text: bytes
    binary: bytes = b""
    byte_order: str | None = None

    @cached_property
    def lines(self) -> list[str]:
        return self.text.decode("latin-1").replace("\r", "").removesuffix("\n").split("\n")

    def error(self, cause: str, index: int = -1) -> InputError:
        return InputError(cause, self.file, f"line {self.line + 1 + index}, dataset {self.kind}")

    def numbers(self, start: int, stop: int | None = None, least: int = 0) -> Floats:
        """All the numbers on these lines."""
        lines = self.lines[start:stop]
        values = _parse(" ".join(lines))
        if values is None:
            bad = next((n for n, line in enumerate(lines) if _parse(line) is None), 0)
            raise self.error("expected finite numbers", start + bad)
        if len(values) < least:
            raise self.error(f"expected {least} numbers, not {len(values)}", start)
        return values

    def record(self, index: int, least: int) -> Floats:
        return self.numbers(index, index + 1, least)

    def table(self, start: int, width: int) -> Floats:
        """[node, value], where each node's values start with its label."""
        values = self.numbers(start)
        labels = values[::width]
        if len(values) % width or (labels % 1).any() or (abs(labels) > 1e10).any():
            raise self.error(f"expected a label and {width - 1} values for each node", start)
        return values.reshape(-1, width)


def _parse(text: str) -> Floats | None:
    text = text.replace("D", "E").replace("d", "E")
    for attempt in range(2):
        try:
            values = np.array((_TOUCHING.sub(r"\1 ", text) if attempt else text).split(), float)
        except ValueError:
            continue
        return values if (abs(values) <= LARGEST).all() else None
    return None


def read_datasets(file: Path) -> list[Dataset]:
    content = read_bytes(file, MAX_UFF_BYTES)
    if encoding_of(content[:400], whole=False) not in ("utf-8", "cp1252"):
        content = decode(content).encode()
    if b"\n" not in content:
        content = content.replace(b"\r", b"\n")
    content = content.rstrip(b"\x1a\0 \t\r\n")
    datasets, at, line = [], 0, 1
    while at < len(content):
        if not (opening := _OPENING.match(content, at)):
            raise InputError("the file is damaged: no dataset starts here", file, f"line {line}")
        own = line + content.count(b"\n", at, opening.start(1))
        start, kind = opening.end(), int(opening[1])
        if opening[2]:
            fields, header = opening[3].split(), _FUNCTION_HEADER.match(content, start)
            ieee = fields[:2] in ([b"1", b"2"], [b"2", b"2"])
            if not (header and ieee and b"".join(fields[3:4]).isdigit()):
                cause = "a binary dataset must be whole, in IEEE 754, with its length stated"
                raise InputError(cause, file, f"line {own}")
            end = header.end() + int(fields[3][:15])
            closing = _BINARY_CLOSING.match(content, end)
            order = "<" if fields[0] == b"1" else ">"
            dataset = Dataset(file, kind, own, header[0], content[header.end() : end], order)
        else:
            closing = _CLOSING.search(content, start - 1)
            dataset = Dataset(
                file, kind, own, content[start : closing.start() + 1 if closing else 0]
            )
        if not closing:
            raise InputError(f"the file is cut short in dataset {kind}", file, f"line {own}")
        datasets.append(dataset)
        at, line = closing.end(), line + content.count(b"\n", at, closing.end())
    return datasets


@dataclass(frozen=True)
class Units:
    """Metres and newtons in one of the file's units."""

    length: float = 1.0
    force: float = 1.0


def units_of(datasets: list[Dataset]) -> Units:
    found = []
    for dataset in datasets:
        if dataset.kind in (156, 164):
            length, force = dataset.numbers(1, least=2)[:2]
            if not (1e-12 < length < 1e12 and 1e-12 < force < 1e12):
                raise dataset.error("the factors of length and force must be positive", 1)
            found.append(Units(1 / length, 1 / force))
            if not np.allclose([1 / length, 1 / force], [found[0].length, found[0].force], atol=0):
                raise dataset.error("the units change within the file; export it in one system")
    return found[0] if found else Units()
