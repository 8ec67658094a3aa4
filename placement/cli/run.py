"""``placement run``."""

from collections import defaultdict
from pathlib import Path
from typing import Annotated, Any

import typer

from placement.cli.arguments import EstimatorName, SchedulerAddress, StudyName
from placement.cli.output import percent, print_table, progress_line


def command(
    study: StudyName,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="By default results/<study>.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Of the search.")] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Cores to use. It changes only the time.")
    ] = None,
    scheduler: SchedulerAddress = None,
    estimator: EstimatorName = None,
    max_sensors: Annotated[
        int | None, typer.Option(metavar="N", help="Instead of the study's.")
    ] = None,
    budget: Annotated[
        float | None, typer.Option(metavar="X", help="Instead of the study's.")
    ] = None,
    compare: Annotated[
        list[Path] | None,
        typer.Option(metavar="LAYOUT", help="A layout table to compare with. May be repeated."),
    ] = None,
) -> None:
    """Search for the best layouts, and write a report."""
    from placement.study.run import run

    folder = out or Path("results", Path(study).stem)
    with progress_line() as progress:
        result = run(
            study,
            folder,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            estimator=estimator,
            max_sensors=max_sensors,
            budget=budget,
            compare=compare or (),
            progress=progress,
        )
    sizes = sorted({len(layout["sensors"]) for layout in result.layouts})
    small = filter(None, map(result.best, sizes))
    best = {one["rank"]: one for one in (result.layouts[0], *small)}
    print("The recommended layout (rank 1), then the most accurate of each size:\n")
    header = [
        "Rank",
        "Sensors",
        f"Cost, {result.currency}",
        "Error",
        "Worst",
        "Fatigue",
        "After loss",
    ]
    print_table(header, map(_row, best.values()))
    print(
        "\nError: of the estimated signals, over all targets. Worst: at the worst target."
        "\nFatigue: the worst error of a DEL. After loss: the error if the worst sensor dies."
        f"\n\nAll {len(result.layouts)} layouts: {folder / 'report.html'}"
        f"\nEach as a table: {folder / 'layouts' / '<rank>.csv'}"
    )


def _row(layout: dict[str, Any]) -> list[str]:
    scores, places = layout["scores"], defaultdict(list)
    for sensor in layout["sensors"]:
        places[sensor["sensor"]].append(sensor["label"].removeprefix(sensor["sensor"]).strip())
    lines = []
    for kind, where in places.items():
        heights = [place.removeprefix("at ").removesuffix(" m") for place in where]
        if all(height.replace(".", "").lstrip("-").isdecimal() for height in heights):
            where = [f"at {', '.join(heights)} m"]
        lines += [f"{kind} {place}".strip() for place in where]
    shown = ("error", "worst_error", "fatigue_error", "error_after_loss")
    cost = f"{scores['cost']:,.0f}"
    return [str(layout["rank"]), "\n".join(lines), cost, *(percent(scores[key]) for key in shown)]
