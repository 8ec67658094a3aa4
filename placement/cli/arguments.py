"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

StudyName = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, or a name from 'placement list'.")
]
LayoutTable = Annotated[
    Path, typer.Argument(metavar="LAYOUT", help="A table with a row a sensor: sensor, z.")
]
RecordFiles = Annotated[
    list[str], typer.Argument(metavar="RECORD...", help="Files, folders or patterns.")
]
EstimatorName = Annotated[
    str | None,
    typer.Option(
        "--estimator",
        metavar="NAME",
        help="Instead of the study's: wiener, kalman, mde, input-state or frf-inverse; "
        "for a learned study, ridge, lstm, lstm-del or cnn-del.",
    ),
]
SchedulerAddress = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster.")
]
