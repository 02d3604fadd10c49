"""Analyses many files on several cores, in order, with only a few under way at a time."""

import os
import signal
from collections import deque
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from pcgweb.cli.results import Analyzer, FileResult, Input
from pcgweb.errors import PcgError
from pcgweb.language import english

if TYPE_CHECKING:
    from concurrent.futures import Future

# Files sent to a worker at once: enough that passing them costs little beside analysing them.
_CHUNK = 8
_CHUNKS_PER_WORKER = 3


def outcomes(analyzer: Analyzer, inputs: Sequence[Input], jobs: int | None) -> Iterator[FileResult]:
    workers = min(jobs or _cores(), len(inputs) // (2 * _CHUNK))
    return _in_parallel(analyzer, inputs, workers) if workers > 1 else map(analyzer.outcome, inputs)


def _cores() -> int:
    # Windows cannot wait on more than 61 processes.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 61)


def _in_parallel(analyzer: Analyzer, inputs: Sequence[Input], workers: int) -> Iterator[FileResult]:
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, initializer=_start_worker)
    pending: deque[Future[list[FileResult]]] = deque()
    try:
        # The first file is done here, so that forked workers inherit whatever it had to import and compile.
        first = [analyzer.outcome(inputs[0])]
        for start in range(1, len(inputs), _CHUNK):
            pending.append(pool.submit(_work, analyzer, inputs[start : start + _CHUNK]))
            yield from first
            first = []
            if len(pending) >= _CHUNKS_PER_WORKER * workers:
                yield from pending.popleft().result()
        while pending:
            yield from pending.popleft().result()
    except BrokenProcessPool:
        raise PcgError(
            "worker_died", english("A worker was ended, perhaps for lack of memory. Try --jobs 1.")
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    from multiprocessing import parent_process
    from threading import Thread

    def end_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    # Ctrl-C is the parent's to handle. A parent that is killed cannot dismiss its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=end_with_parent, daemon=True).start()


def _work(analyzer: Analyzer, inputs: Sequence[Input]) -> list[FileResult]:
    return [analyzer.outcome(source) for source in inputs]
