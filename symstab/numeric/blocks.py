"""Long work, cut into blocks: on threads or on a Dask cluster, with a progress bar and checkpoints."""

import errno
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from typing import Any

from ..errors import ModelError
from . import loops
from .inputs import count

CHECKPOINT_SECONDS = 10.0


@contextmanager
def progress_bar(total: int, unit: str, shown: bool | None, done: int = 0) -> Iterator[Callable[[int], Any]]:
    """A function that counts work. If `shown` is None, the bar appears after a second, on a terminal."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (watched if shown is None else shown):
        yield lambda amount: None
        return
    from tqdm import tqdm

    with tqdm(
        total=total, initial=done, unit=f" {unit}", unit_scale=True, delay=shown is None, leave=False
    ) as bar:
        yield bar.update


def in_order(jobs: Iterable[Callable[[], Any]], workers: int | None, client: Any) -> Iterator[Any]:
    """The results of the jobs, in order. Only a few are under way at a time, so memory stays level.

    Closing the iterator stops them. Dask runs a job again if its worker is lost.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = cores if workers is None else count(workers, "workers", 1, 4096)
    if client is not None:
        if not hasattr(client, "get_executor"):
            raise ModelError(f"client must be a dask.distributed.Client, not a {type(client).__name__}")
        yield from _on_cluster(jobs, client)
    elif workers == 1:
        yield from (job() for job in jobs)
    else:
        stop = threading.Event()
        with ThreadPoolExecutor(workers, "symstab", setattr, (loops.current, "stop", stop)) as executor:
            try:
                yield from _windowed(jobs, executor, lambda: 3 * workers)
            finally:
                stop.set()


def _on_cluster(jobs: Iterable[Callable[[], Any]], client: Any) -> Iterator[Any]:
    from distributed import KilledWorker
    from distributed.comm import CommClosedError

    address, executor = client.scheduler.address, client.get_executor(pure=False)
    try:
        yield from _windowed(jobs, executor, lambda: 3 * max(2, sum(client.nthreads().values())))
    except (CancelledError, CommClosedError, KilledWorker) as error:
        cause = "the Dask cluster was lost, or one block killed several of its workers"
        raise ConnectionError(errno.ECONNABORTED, cause, address) from error


def _windowed(jobs: Iterable[Callable[[], Any]], executor: Any, window: Callable[[], int]) -> Iterator[Any]:
    running: deque[Any] = deque()
    waiting = iter(jobs)
    try:
        while True:
            for _, job in zip(range(window() - len(running)), waiting, strict=False):
                running.append(executor.submit(job))
            if not running:
                return
            while not wait([running[0]], timeout=0.25).done:  # An endless wait would be deaf to Ctrl-C.
                pass
            yield running.popleft().result()
    finally:
        for future in running:
            future.cancel()


def gather(results: Iterator[Any], store: Callable[[Any], None], save: Callable[[], None] | None) -> None:
    """Store each result. Save now and then, at the end, and when the work is cut short."""
    due, unsaved = time.monotonic() + CHECKPOINT_SECONDS, False
    try:
        with closing(results):  # type: ignore[type-var]
            for result in results:
                store(result)
                unsaved = True
                if save and (now := time.monotonic()) > due:
                    unsaved = False
                    save()
                    due = time.monotonic() + max(CHECKPOINT_SECONDS, 20 * (time.monotonic() - now))
    finally:
        if save and unsaved:
            save()
