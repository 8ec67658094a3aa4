"""Where batches of layouts are scored."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import scipy.linalg  # noqa: F401  (its own BLAS must be loaded before it can be limited)
from threadpoolctl import threadpool_limits

from placement.criteria.scorer import Engine, Spread
from placement.errors import InputError

_MOST_THREADS = 4
"""By default. Beyond that the search's own Python code is what limits the speed."""


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS's own threads slow small matrices down, and would tie the last digits to the machine."""
    with threadpool_limits(1):
        yield


@contextmanager
def workers(engine: Engine, jobs: int | None) -> Iterator[Spread | None]:
    """Threads share the engine's tables, and NumPy lets go of the interpreter while it works."""
    if jobs is not None and jobs < 1:
        raise InputError(f"the number of jobs must be at least 1, not {jobs}")
    jobs = jobs or min(os.cpu_count() or 1, _MOST_THREADS)
    if jobs == 1:
        yield None
        return
    pool = ThreadPoolExecutor(jobs)
    try:
        yield lambda kind, batches: pool.map(partial(engine.measure, kind), batches)
    finally:
        pool.shutdown(cancel_futures=True)
