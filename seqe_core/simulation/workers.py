"""Worker processes that callers share, and that none of them can take from another.

`joblib.Parallel` kills its process-wide pool when one caller leaves early, as a page does on every
click. Here the workers are killed only if nobody else is using them.
"""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from seqe_core.errors import InputError

_Value = TypeVar("_Value")
_IDLE_SECONDS = 300
_ATTEMPTS = 2
# The workers fill the cores already.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass
class _Pool:
    executor: Any
    users: int = 0


_pools: dict[int, _Pool] = {}
_lock = threading.Lock()


def run_in_order(
    function: Callable[..., _Value], calls: Sequence[tuple[Any, ...]], workers: int | None
) -> Generator[_Value, None, None]:
    """`function(*arguments)` for each call, by default on all cores. Close it to leave early."""
    from joblib import effective_n_jobs  # slow to import

    size = effective_n_jobs(workers or -1)
    if size == 1:
        yield from (function(*arguments) for arguments in calls)
        return
    n_done = 0
    for _ in range(_ATTEMPTS):
        try:
            with _executor(size) as executor:
                for future in _submitted(executor, function, calls[n_done:], 2 * size):
                    yield future.result()
                    n_done += 1
            return
        except BrokenExecutor:
            continue
    raise InputError(
        "A worker process was ended twice, probably for lack of memory. Try again with fewer "
        "tests or fewer workers."
    )


def _submitted(
    executor: Any, function: Callable[..., _Value], calls: Sequence[tuple[Any, ...]], ahead: int
) -> Iterator[Future[_Value]]:
    """Only a few calls are queued at a time, so that callers take turns and leave little behind."""
    queued: deque[Future[_Value]] = deque()
    for arguments in calls:
        queued.append(executor.submit(function, *arguments))
        if len(queued) > ahead:
            yield queued.popleft()
    yield from queued


@contextmanager
def _executor(size: int) -> Iterator[Any]:
    # Unlike the standard library's workers, these do not run the caller's script again.
    from joblib.externals.loky import ProcessPoolExecutor

    with _lock:
        if size not in _pools:
            _pools[size] = _Pool(ProcessPoolExecutor(size, timeout=_IDLE_SECONDS, env=_ONE_THREAD))
        pool = _pools[size]
        pool.users += 1
    finished = broken = False
    try:
        yield pool.executor
        finished = True
    except BrokenExecutor:
        broken = True
        raise
    finally:
        with _lock:
            pool.users -= 1
            abandoned = not finished and not pool.users
            if (broken or abandoned) and _pools.get(size) is pool:
                del _pools[size]
        if abandoned:
            pool.executor.shutdown(kill_workers=True)
