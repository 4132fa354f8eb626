"""Work that a worker does between requests, such as looking whether the FAQ has changed."""

import threading
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from cdbow.app.service.guard import log_fault


class Chores:
    def __init__(self) -> None:
        self._chores: list[tuple[float, Callable[[], None]]] = []

    def every(self, seconds: float, chore: Callable[[], None]) -> None:
        self._chores.append((seconds, chore))

    @asynccontextmanager
    async def running(self, app: object) -> AsyncIterator[None]:
        """An app's lifespan. The threads are daemons, since a large FAQ may be half read when the server stops."""
        stopping = threading.Event()
        for seconds, chore in self._chores:
            threading.Thread(target=_repeat, args=(seconds, chore, stopping), daemon=True).start()
        try:
            yield
        finally:
            stopping.set()


def _repeat(seconds: float, chore: Callable[[], None], stopping: threading.Event) -> None:
    while not stopping.wait(seconds):
        try:
            chore()
        except Exception as error:
            log_fault(chore.__qualname__, error)
