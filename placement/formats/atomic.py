"""Writing files so that a reader, or a crash, sees either the old content or the new."""

import os
import secrets
from pathlib import Path

from placement.errors import InputError


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.tmp")


def prepare_folder(folder: Path) -> None:
    """Make the folder and prove that it takes a file, before any long work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial = _beside(folder / "trial")
        trial.touch()
        trial.unlink()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"cannot write into this folder: {cause}", folder) from None


def write_file(path: Path, content: str | bytes, overwrite: bool = True) -> None:
    """Text is written as UTF-8, with its line ends as they are."""
    if path.is_dir():
        raise InputError("this is a folder; name a file", path)
    if not overwrite and path.exists():
        raise InputError("this file exists; choose another name, or pass --force", path)
    prepare_folder(path.parent)
    draft = _beside(path)
    try:
        with draft.open("wb") as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
