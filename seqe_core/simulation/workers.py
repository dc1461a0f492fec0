"""Runs calls on worker processes, which several callers can share without harming each other.

`joblib.Parallel` kills its process-wide pool when one caller leaves early, as a page does on every
click. Here the workers are killed only if nobody else is using them.
"""

import atexit
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from seqe_core.errors import InputError

_Value = TypeVar("_Value")
_IDLE_SECONDS = 300
_HANDOVER_SECONDS = 1
_ATTEMPTS = 2
# The workers fill the cores already.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass
class _Pool:
    executor: Any
    users: int = 0
    latest: Future[Any] | None = None

    def submit(self, function: Callable[..., _Value], *arguments: Any) -> Future[_Value]:
        future = self.latest = self.executor.submit(function, *arguments)
        return future

    def kill(self) -> None:
        # Killed before it has passed every call on, loky fails in a thread and prints a traceback.
        deadline = time.monotonic() + _HANDOVER_SECONDS
        while self.latest and time.monotonic() < deadline:
            if self.latest.running() or self.latest.done():
                break
            time.sleep(0.005)
        self.executor.shutdown(kill_workers=True)


_pools: dict[int, _Pool] = {}
_lock = threading.Lock()


def run_in_order(
    function: Callable[..., _Value], calls: Sequence[tuple[Any, ...]], workers: int | None
) -> Generator[_Value, None, None]:
    """Yield `function(*arguments)` for each call, in order. Close the generator to stop early."""
    from joblib import effective_n_jobs  # slow to import

    size = effective_n_jobs(workers or -1)
    if size == 1:
        yield from (function(*arguments) for arguments in calls)
        return
    n_done = 0
    for _ in range(_ATTEMPTS):
        try:
            with _shared_pool(size) as pool:
                for future in _submitted(pool, function, calls[n_done:], 2 * size):
                    yield future.result()
                    n_done += 1
            return
        except BrokenExecutor:
            continue
    raise InputError(
        "A worker process was ended twice, probably for lack of memory. Try again with fewer "
        "tests or fewer workers."
    )


@atexit.register
def shut_down_workers() -> None:
    """End the worker processes that nobody is using, and wait until they are gone.

    They are otherwise kept for the next caller. A pool that is still open while the interpreter
    clears its modules makes loky print a traceback.
    """
    with _lock:
        idle = [_pools.pop(size) for size, pool in list(_pools.items()) if not pool.users]
    for pool in idle:
        pool.executor.shutdown()


def _submitted(
    pool: _Pool, function: Callable[..., _Value], calls: Sequence[tuple[Any, ...]], ahead: int
) -> Iterator[Future[_Value]]:
    """Queue only a few calls at a time, so that callers take turns and leave little behind."""
    queued: deque[Future[_Value]] = deque()
    for arguments in calls:
        queued.append(pool.submit(function, *arguments))
        if len(queued) > ahead:
            yield queued.popleft()
    yield from queued


@contextmanager
def _shared_pool(size: int) -> Iterator[_Pool]:
    """Lend out the pool of this size. If its last user leaves early, its workers are killed."""
    # Unlike the standard library's workers, these do not run the caller's script again.
    from joblib.externals.loky import ProcessPoolExecutor

    with _lock:
        if size not in _pools:
            _pools[size] = _Pool(ProcessPoolExecutor(size, timeout=_IDLE_SECONDS, env=_ONE_THREAD))
        pool = _pools[size]
        pool.users += 1
    finished = broken = False
    try:
        yield pool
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
            pool.kill()
