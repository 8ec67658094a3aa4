"""Time records in the Universal File Format: datasets 58 (text) and 58b (binary), one a channel.

Of a dataset's eleven header lines, the first is its name, the sixth gives the function type and
the measured point, the seventh the storage, and the eighth and ninth the axes with their units.
"""

import re
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np

from placement.arrays import Floats
from placement.errors import InputError
from placement.formats.records.clock import seconds_per
from placement.formats.records.limits import MAX_RECORD_BYTES
from placement.formats.records.series import Series, clock_of, gather
from placement.formats.text import decode, encoding_of, read_bytes
from placement.records import Record

_OPENING = re.compile(rb"\s*-1[ \t]*\r?\n *(\d{1,5})([bB]?)([^\n]*)\n")
_CLOSING = re.compile(rb"^ {0,4}-1[ \t]*\r?$", re.MULTILINE)
_BINARY_CLOSING = re.compile(rb"\s*-1[ \t]*(\r?\n|\Z)")
_HEADER = re.compile(rb"(?:[^\n]*\n){11}")
_GENERAL, _TIME_RESPONSE, _TIME_AXIS = 0, 1, 17
_SINGLE, _DOUBLE = 2, 4
_DIRECTIONS = {"1": "X", "2": "Y", "3": "Z", "4": "RX", "5": "RY", "6": "RZ"}


def _as_bytes(content: bytes) -> bytes:
    """A file that an editor saved with a byte-order mark, as plain bytes again."""
    marked = encoding_of(content[:400], whole=False) in ("utf-8-sig", "utf-16", "utf-32")
    return decode(content).encode() if marked else content


def recognises(head: bytes) -> bool:
    return bool(_OPENING.match(_as_bytes(head)))


def read(path: Path, channel: str | int | None) -> Record:
    content = _as_bytes(read_bytes(path, MAX_RECORD_BYTES)).rstrip(b"\x1a\0 \r\n")
    series = []
    for place, header, body, order in _functions(content, path):
        try:
            if one := _series(header, body, order, path):
                series.append(one)
        except InputError as error:
            raise InputError(error.cause, path, f"{place}, {error.place or 'dataset 58'}") from None
        except (ValueError, IndexError):
            raise InputError("dataset 58 has text where a number belongs", path, place) from None
    if not series:
        raise InputError("no time record (dataset 58 of function type 1) in this file", path)
    return gather(series, path, channel)


def _functions(content: bytes, path: Path) -> Iterator[tuple[str, list[str], bytes, str | None]]:
    """Each dataset 58: its place, its header, its data and, if that is binary, the byte order."""
    at, line = 0, 1
    while at < len(content):
        place = f"line {line}"
        opening = _OPENING.match(content, at)
        if not opening:
            raise InputError(
                "the file is cut short or damaged: no dataset starts here", path, place
            )
        header = _HEADER.match(content, opening.end()) if opening[1] == b"58" else None
        start, order = (header or opening).end(), None
        if opening[2]:
            fields = opening[3].split()
            if (
                fields[:2] not in ([b"1", b"2"], [b"2", b"2"])
                or not b"".join(fields[3:4]).isdigit()
            ):
                raise InputError(
                    "binary data must be IEEE 754, with its length stated", path, place
                )
            order, end = "<" if fields[0] == b"1" else ">", start + int(fields[3][:15])
            closing = _BINARY_CLOSING.match(content, end)
        else:
            closing = _CLOSING.search(content, start)
            end = closing.start() if closing else 0
        if not closing or (opening[1] == b"58" and not header):
            raise InputError("the file is cut short in the dataset that starts here", path, place)
        if header:
            yield place, decode(header[0]).split("\n"), content[start:end], order
        following = closing.end() + (content[closing.end() : closing.end() + 1] == b"\n")
        at, line = following, line + content.count(b"\n", at, following)


def _fields(line: str, widths: list[int]) -> list[float]:
    """Numbers apart, or else run together in Fortran's fixed fields."""
    line = line.rstrip().upper().replace("D", "E")
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        numbers, at = [], 0
        for width in cycle(widths):
            if at >= len(line):
                break
            numbers.append(float(line[at : at + width]))
            at += width
        return numbers


def _label(text: str) -> str | None:
    return None if text.strip().upper() in ("", "NONE") else text.strip()


def _series(header: list[str], body: bytes, order: str | None, path: Path) -> Series | None:
    function, axis = int(header[5].split()[0]), int(header[7].split()[0])
    if function != _TIME_RESPONSE and (function, axis) != (_GENERAL, _TIME_AXIS):
        return None
    kind, count, even, start, dt = _fields(header[6], [10, 10, 10, 13, 13, 13])[:5]
    if kind not in (_SINGLE, _DOUBLE) or not 1 <= count < 2**40:
        raise InputError("a time record must have real values, and at least one")
    points = _points(body, order, kind == _DOUBLE, bool(even), int(count))
    time_unit = _label(header[7][47:67])
    if even:
        start, dt = (value * seconds_per("abscissa", time_unit, path) for value in (start, dt))
    else:
        start, dt = clock_of(points[0], "abscissa", time_unit, path)
    node, direction = header[5][41:51].strip(), header[5][51:55].strip()
    sense = "-" if direction.startswith("-") else "+"
    along = _DIRECTIONS.get(direction.lstrip("-"))
    point = (node if node.strip("0") else _label(header[5][31:41]) or "") + (
        f"{sense}{along}" if along else ""
    )
    name = _label(header[0]) or point or "NONE"
    return Series(name, point, _label(header[8][47:67]), start, dt, points[-1])


def _points(body: bytes, order: str | None, double: bool, even: bool, count: int) -> list[Floats]:
    """The values, after their times if those are uneven. What follows ``count`` is padding."""
    if order:
        value = f"{order}f{8 if double else 4}"
        # The standard keeps an uneven abscissa in single precision; some writers do not.
        time = value if len(body) == 16 * count else f"{order}f4"
        layout = np.dtype([("value", value)] if even else [("time", time), ("value", value)])
        stored = np.frombuffer(body, layout, len(body) // layout.itemsize)
        with np.errstate(invalid="ignore"):
            columns = [stored[name].astype(float) for name in layout.names or ()]
    else:
        widths = [13] * (not even) + [20 if double else 13]
        lines = body.decode("latin-1").split("\n")
        numbers = np.fromiter((x for line in lines for x in _fields(line, widths)), float)
        columns = [numbers[at :: len(widths)] for at in range(len(widths))]
    if not count <= (found := len(columns[-1])) < count + 6:
        raise InputError(f"it holds {found} values, and its header states {count}")
    return [column[:count] for column in columns]
