"""How commands print: results on standard output, everything else on standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated

import typer

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def print_json(value: object) -> None:
    from placement.formats.strict_json import dumps

    print(dumps(value))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Cells are shown as they are: a user's ``[red]`` is not markup."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for title in header:
        table.add_column(Text(title), overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console()
    if not console.is_terminal:
        console.width = 160
    console.print(table)


def percent(share: float | None) -> str:
    return "-" if share is None or not abs(share) < float("inf") else f"{100 * share:.1f} %"


@contextmanager
def progress_line() -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal. In a log, a line for each stage (the text before a colon)."""
    from rich.console import Console
    from rich.text import Text

    console, stages = Console(stderr=True), set()

    def log(text: str) -> None:
        if (stage := text.partition(":")[0]) not in stages:
            stages.add(stage)
            print(stage, file=sys.stderr)

    if not console.is_terminal:
        yield log
        return
    with console.status("Reading the input") as status:
        yield lambda text: status.update(Text(text))
