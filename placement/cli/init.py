"""``placement init``."""

import re
from pathlib import Path
from typing import Annotated

import typer


def command(
    source: Annotated[
        str,
        typer.Argument(
            metavar="NAME|FILE",
            help="A name from 'placement list', or a structure: a model file, windIO, OpenFAST, "
            "HAWC2, a Universal File, modes or matrices. Of a study, its structure is taken.",
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The study. Default: <name>-study.yaml.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that exists.")] = False,
) -> None:
    """Write a commented study to edit, for your own structure or a bundled one."""
    from placement.study.init import init

    path = str(init(source, out, force=force))
    typed = path if re.fullmatch(r"[\w./\\:-]+", path) else f'"{path}"'
    print(f"Wrote {path}. Edit it as its comments say, then: placement run {typed}")
