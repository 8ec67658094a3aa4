from typing import Annotated

import typer

from placement.cli.output import JsonFlag, print_json, print_table


def command(
    records: Annotated[
        list[str], typer.Argument(metavar="RECORD...", help="Files, folders or patterns.")
    ],
    channel: Annotated[
        list[str],
        typer.Option(metavar="NAME", help="A channel's name or number. Repeat it for several."),
    ],
    slope: Annotated[float, typer.Option(metavar="M", help="The slope of the S-N curve.")],
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="rainflow, or from the spectrum: dirlik, tovo-benasciutti, narrow-band, "
            "wirsching-light, ortiz-chen or lutes-larsen.",
        ),
    ] = "rainflow",
    json: JsonFlag = False,
) -> None:
    """Give the 1 Hz damage-equivalent range (DEL) of recorded channels."""
    from placement.study.measured import measure_fatigue

    measured = measure_fatigue(records, channel, slope, method)
    if json:
        print_json(measured)
        return
    print_table(
        ["Record", "Channel", "Unit", "Samples", "Step, s", "Mean", "Std", f"DEL, m = {slope:g}"],
        (
            [row["record"], row["channel"], row["unit"] or "", str(row["samples"])]
            + [f"{row[key]:.6g}" for key in ("dt", "mean", "std", "del")]
            for row in measured.results
        ),
    )
