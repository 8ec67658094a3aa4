"""``placement select``."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from placement.cli.output import JsonFlag, print_json
from placement.errors import InputError

if TYPE_CHECKING:
    from placement.search.select import Selection

_ROWS = typer.Option(metavar="ROWS", help="Rows from 0 that must be chosen, such as 3,10-14.")
_NOT_ROWS = typer.Option(metavar="ROWS", help="Rows that must not be chosen.")
_GROUPS = typer.Option(
    metavar="N|FILE",
    help="Rows that enter and leave together: N consecutive rows a sensor, "
    "or a file with each row's sensor number.",
)
_COLUMNS = typer.Option(metavar="LIST", help="Use these columns alone, from 0, such as 1-6.")
_FREQUENCY = typer.Option(metavar="INDEX|worst", help="Choose at one frequency alone.")
_METHOD = typer.Option(
    help="auto, reduction, exchange or exact; or a baseline: qr, effective-independence."
)


def command(
    matrix: Annotated[Path, typer.Argument(help=".npy, .npz, .mat, .mtx, CSV or .xlsx.")],
    count: Annotated[int, typer.Option(help="How many rows, or groups, to choose.")],
    criterion: Annotated[str, typer.Option(help="condition, determinant or mac.")] = "condition",
    method: Annotated[str, _METHOD] = "auto",
    seed: Annotated[int, typer.Option(help="The same seed gives the same rows.")] = 0,
    groups: Annotated[str | None, _GROUPS] = None,
    include: Annotated[list[str] | None, _ROWS] = None,
    exclude: Annotated[list[str] | None, _NOT_ROWS] = None,
    columns: Annotated[list[str] | None, _COLUMNS] = None,
    frequency: Annotated[str | None, _FREQUENCY] = None,
    variable: Annotated[str | None, typer.Option(help="Which array or sheet of the file.")] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for the method exact.")] = 60.0,
    json: JsonFlag = False,
) -> None:
    """Pick rows of a bare mode-shape or FRF matrix."""
    from placement.formats.matrix import read_matrix
    from placement.search.select import select

    array = read_matrix(matrix, variable)
    size = array.shape[-2]
    if columns:
        array = array[..., sorted(set(_indices(columns, "--columns", array.shape[-1])))]
    index = _number(frequency)
    height = _number(groups)
    result = select(
        array,
        count,
        criterion,
        method,
        seed,
        groups=read_matrix(height).ravel() if isinstance(height, str) else height,
        include=_indices(include, "--include", size),
        exclude=_indices(exclude, "--exclude", size),
        frequency=index,
        time_limit=time_limit,
    )
    if json:
        print_json(result)
    else:
        _show(result)


def _number(text: str | None) -> int | str | None:
    return int(text) if text and re.fullmatch(r"\s*-?\d{1,18}\s*", text) else text


def _indices(texts: list[str] | None, flag: str, size: int) -> list[int]:
    rows: list[int] = []
    for part in re.findall(r"[^,;\s]+", ",".join(texts or ())):
        span = re.fullmatch(r"(\d{1,18})(?:-(\d{1,18}))?", part)
        if not span or (last := int(span[2] or span[1])) < int(span[1]):
            raise InputError(f"{flag} takes numbers from 0, such as 3,10-14, not {part!r}")
        if last >= size:
            raise InputError(f"{flag} names {last}, but the last is {size - 1}, counted from 0")
        rows += range(int(span[1]), last + 1)
    return rows


def _show(result: "Selection") -> None:
    lines = {
        "rows (from 0)": " ".join(map(str, result.rows)),
        "condition number": f"{result.condition:.6g}",
        "log determinant": f"{result.log_determinant:.6g}",
        "largest MAC": f"{result.mac:.3f}",
    }
    if result.efficiency is not None and not result.proved_optimal:
        lines["no choice exceeds"] = f"{result.bound:.6g}"
        lines["D-efficiency"] = f"{int(1000 * result.efficiency) / 10} % or more"
    lines["proved optimal"] = "yes" if result.proved_optimal else "no"
    for name, value in lines.items():
        print(f"{name:<19}{value}")
