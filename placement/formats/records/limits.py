"""How large a record may be. A day at 20 Hz with 60 channels has 104 million values."""

from pathlib import Path

from placement.errors import InputError
from placement.formats.text import MEGABYTE

MAX_RECORD_BYTES = 4096 * MEGABYTE
MAX_VALUES = 500_000_000


def check_size(values: int, path: Path) -> None:
    if values > MAX_VALUES:
        raise InputError(f"the record has over the limit of {MAX_VALUES:,} values; split it", path)
