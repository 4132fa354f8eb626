"""A job turns messages into results. It runs in this process or in several, and results keep their order."""

import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol

from cdbow.errors import CdbowError, InputError
from cdbow.io.writers import Addition, to_json


class Result(NamedTuple):
    """What a job makes of one message."""

    columns: Mapping[str, Any]  # added to the row of a table
    line: str  # printed for a line of text
    record: Mapping[str, Any] | None = None  # added to the object that --json prints; `columns` if None
    detail: Any = None  # never written: for the command's own use


class Job(Protocol):
    """Must pickle, for --jobs."""

    @property
    def columns(self) -> Sequence[str]: ...

    def __call__(self, texts: list[str]) -> Iterable[Result]: ...


Outcome = tuple[Addition, Any] | str  # an addition and its detail, or why the job refused the message
Deliver = Callable[[list[Outcome]], None]


class Workers:
    """Runs each batch at once, in this process."""

    def __init__(self, job: Job) -> None:
        self._job = job

    def submit(self, texts: list[str], deliver: Deliver) -> None:
        deliver(_work(self._job, texts))

    def drain(self) -> None:
        """Deliver everything that was submitted."""


class _Processes(Workers):
    def __init__(self, pool: Any, count: int) -> None:
        self._pool = pool
        self._backlog = 2 * count  # one batch at work and one waiting for each process, which keeps memory flat
        self._waiting: deque[tuple[Any, Deliver]] = deque()

    def submit(self, texts: list[str], deliver: Deliver) -> None:
        _hold_signals(True)  # this may fork, and a new worker has our handlers until it sets its own
        try:
            self._waiting.append((self._pool.submit(_work_in_process, texts), deliver))
        finally:
            _hold_signals(False)
        while self._waiting and (len(self._waiting) > self._backlog or self._waiting[0][0].done()):
            self._deliver_oldest()

    def drain(self) -> None:
        while self._waiting:
            self._deliver_oldest()

    def _deliver_oldest(self) -> None:
        future, deliver = self._waiting.popleft()
        deliver(future.result())


@contextmanager
def start_workers(job: Job, count: int) -> Iterator[Workers]:
    if count == 1:
        yield Workers(job)
        return
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    pool = ProcessPoolExecutor(count, initializer=_start_process, initargs=(job,))
    try:
        yield _Processes(pool, count)
    except BrokenProcessPool as error:
        raise CdbowError("a worker process died, perhaps for want of memory: try fewer --jobs") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _work(job: Job, texts: list[str]) -> list[Outcome]:
    try:
        return [(_addition(result), result.detail) for result in job(texts)] if texts else []
    except InputError as error:
        if len(texts) == 1:
            return [str(error)]
        return [outcome for text in texts for outcome in _work(job, [text])]


def _addition(result: Result) -> Addition:
    """JSON is encoded here, by the worker, since the parent would otherwise be what limits --jobs."""
    members = result.record and {name: to_json(value) for name, value in result.record.items()}
    return Addition(result.columns, result.line, members)


_process_job: Job


def _start_process(job: Job) -> None:
    import multiprocessing
    import threading

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    global _process_job
    _process_job = job
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _hold_signals(False)
    threading.Thread(target=follow_parent, daemon=True).start()  # a killed parent leaves no workers behind


def _hold_signals(held: bool) -> None:
    if hasattr(signal, "pthread_sigmask"):  # Windows lacks it, and does not fork
        signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, {signal.SIGINT, signal.SIGTERM})


def _work_in_process(texts: list[str]) -> list[Outcome]:
    return _work(_process_job, texts)
