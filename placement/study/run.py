"""The main job: from a study to ranked layouts."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from placement.criteria.scorer import Engine, Scorer
from placement.errors import InputError
from placement.formats.result import claim_folder
from placement.study.assess import Assessor, with_layouts
from placement.study.learned import is_learned
from placement.study.problem import build_problem
from placement.study.redraw import write_run
from placement.study.result import Result, result_content
from placement.study.search import checked_rules, search_layouts
from placement.study.study import PathName, read_study
from placement.study.workers import one_blas_thread, workers


def run(
    study: PathName,
    out: PathName | None = None,
    *,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    estimator: str | None = None,
    max_sensors: int | None = None,
    budget: float | None = None,
    compare: PathName | Iterable[PathName] = (),
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Search for the best layouts of a study, given by its path or bundled name.

    With ``out``, the result, the layout tables and the report are written into that folder.
    ``seed``, ``estimator``, ``max_sensors`` and ``budget`` override the study. ``jobs`` changes
    nothing but the time. ``progress`` is told, in a few words, what is being done.
    ``scheduler`` is the address of a Dask cluster to score on, with the same result.
    ``compare`` are layout tables to set beside the recommendation, after the study's own.
    """
    say = progress or (lambda _: None)
    folder = None if out is None else Path(out)
    if seed is not None and seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    if jobs is not None and jobs < 1:
        raise InputError(f"the number of jobs must be at least 1, not {jobs}")
    if is_learned(study, estimator):
        from placement.study.learned.run import learned_result

        if scheduler is not None:
            raise InputError("a learned study is trained on this machine; leave out --scheduler")
        overrides = seed, jobs, estimator, max_sensors, budget
        content = learned_result(study, folder, *overrides, partial(_named, compare), say)
        return _delivered(content, folder, say)
    with one_blas_thread():
        read = read_study(study, estimator)
        seed = read.spec.search.seed if seed is None else seed
        rules = checked_rules(read, max_sensors, budget)
        compared = read.comparisons()
        compared |= {name: read.layout(path) for name, path in _named(compare, compared).items()}
        if folder is not None:
            claim_folder(folder)
        say(f"Computing the responses of {len(read.candidates):,} candidates")
        sensors, others = with_layouts(read.candidates, list(compared.values()))
        problem = build_problem(read, sensors)
        with read.document.locating("estimator"):
            engine = Engine(problem, read.estimator)
        with workers(engine, jobs, scheduler) as spread:
            scorer = Scorer(engine, spread)
            ranked = search_layouts(
                read, scorer, rules, seed, lambda _, done, __: say(f"Searching: {done:,} layouts")
            )
            say(f"Assessing the best {len(ranked)} layouts")
            entries = Assessor(read, sensors, scorer).assess(
                [one.layout for one in ranked] + others
            )
    layouts = [
        {"rank": one.rank, "front": one.front, "found_by": one.found_by} | entry
        for one, entry in zip(ranked, entries, strict=False)
    ]
    named = zip(compared, entries[len(ranked) :], strict=True)
    settings = {
        "seed": seed,
        "max_sensors": rules.max_count,
        "budget": rules.budget and rules.budget.limit,
    }
    content = result_content(
        read, engine, settings, layouts, [{"name": name} | entry for name, entry in named]
    )
    return _delivered(content, folder, say)


def _delivered(content: dict[str, Any], folder: Path | None, say: Callable[[str], None]) -> Result:
    if folder is not None:
        say("Writing the report")
        write_run(folder, content)
    currency = content["study"]["currency"]
    return Result(content["format"], content["objectives"], content["layouts"], currency, folder)


def _named(tables: PathName | Iterable[PathName], taken: Iterable[str]) -> dict[str, Path]:
    """By their files' names, or by their paths where those would clash."""
    paths = [Path(tables)] if isinstance(tables, str | PathLike) else list(map(Path, tables))
    uses = Counter([*taken, *(path.name for path in set(paths))])
    return {path.name if uses[path.name] == 1 else str(path.absolute()): path for path in paths}
