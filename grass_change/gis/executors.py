"""Where block work runs. Every executor hands its results back in order."""

import os
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import Any

from ..errors import _, warn
from .source import Source
from .worker import Worker

Call = tuple[Callable[..., Any], tuple[Any, ...]]

# Measured peaks, rounded up: the parent with its sample, and a worker before its first block.
PARENT_MB = 150
WORKER_MB = 65
# A worker holds its block, and about this many blocks' worth of intermediate arrays.
BLOCK_COPIES = 3.5
# With fewer blocks for each, starting the workers takes longer than they save.
BLOCKS_TO_PAY_OFF = 3


class Executor:
    """Runs the calls in this process."""

    def map(self, calls: Iterable[Call]) -> Iterator[Any]:
        return (function(*arguments) for function, arguments in calls)

    def close(self) -> None:
        pass


class ParallelExecutor(Executor):
    """Keeps a bounded number of calls in flight, so memory does not grow with the scene."""

    in_flight: int

    def submit(self, request: bytes) -> Any:
        raise NotImplementedError

    def result(self, future: Any) -> Any:
        return future.result()

    def map(self, calls: Iterable[Call]) -> Iterator[Any]:
        pending: deque[Any] = deque()
        for call in calls:
            pending.append(self.submit(pickle.dumps(call)))
            if len(pending) >= self.in_flight:
                yield self.result(pending.popleft())
        while pending:
            yield self.result(pending.popleft())


class Pool(ParallelExecutor):
    """Worker processes on this machine, each waited on by a thread."""

    def __init__(self, count: int) -> None:
        self.in_flight = 2 * count
        self._workers = [Worker(os.environ) for _index in range(count)]
        self._idle: SimpleQueue[Worker] = SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(count)

    def _call(self, request: bytes) -> Any:
        worker = self._idle.get()
        try:
            return worker.call(request)
        finally:
            self._idle.put(worker)

    def submit(self, request: bytes) -> Any:
        return self._threads.submit(self._call, request)

    def close(self) -> None:
        for worker in self._workers:
            worker.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.close()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def local_executor(source: Source, nprocs: int, memory: int | None) -> Executor:
    """`nprocs` of 0 means all cores and -n all but n; `memory` is in MB, for all processes."""
    grid, bands = source.grid, len(source.names)
    blocks = len(grid.blocks(bands))
    count = min(nprocs, blocks)
    if nprocs <= 0:
        count = min(_cores() + nprocs, blocks // BLOCKS_TO_PAY_OFF)
    if memory is not None:
        cells = min(grid.block_rows(bands), grid.rows) * grid.cols
        cell_bytes = max(bands, 8) * (4 if source.dtype == "float32" else 8)
        block_mb = BLOCK_COPIES * cells * cell_bytes / 2**20
        count = min(count, int((memory - PARENT_MB) // (WORKER_MB + block_mb)))
        if memory < PARENT_MB + block_mb:
            warn(
                _(
                    "memory={memory} is below the {least:.0f} MB or so that one process "
                    "can need. Running in one process."
                ).format(memory=memory, least=PARENT_MB + block_mb)
            )
    return Pool(count) if count > 1 else Executor()
