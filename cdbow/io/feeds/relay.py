"""Carries posts from a feed's own thread to the caller: through a bounded queue, each once, up to a limit."""

import json
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from cdbow.errors import MAX_MESSAGE_LENGTH, CdbowError
from cdbow.io.feeds.cursor import Cursor, Position, RecentIds

_QUEUE_SIZE = 1_000  # when it is full the feed stops reading, and the service holds the rest
_BATCH_SIZE = 200
_TICK = 0.2  # seconds between looks at whether to stop, or to save
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 64.0  # seconds; X's advice starts at the same quarter of a second

Output = TypeVar("Output")


class FeedError(CdbowError):
    """A service refused us in a way that trying again cannot mend."""


class _Stopped(Exception):
    """Unwinds the feed's thread."""


@dataclass(frozen=True, slots=True)
class Post:
    id: str
    time: str | None
    text: str


class Feed(Protocol):
    @property
    def name(self) -> str:
        """Tells this feed's cursors from those of others."""

    def run(self, relay: "Relay") -> None:
        """Send posts to the relay until it raises, reconnecting as needed."""


def follow(
    feed: Feed,
    prepare: Callable[[list[Post]], Output],
    write: Callable[[Output], None],
    cursor: Cursor,
    limit: int | None,
    report: Callable[[str], None],
) -> None:
    """Prepare and write posts as they come. The cursor passes a post only once it has been written."""
    relay = Relay(cursor, limit, report)
    # A daemon, because a client may be asleep in its back-off for minutes when Ctrl-C comes.
    thread = threading.Thread(target=relay.carry, args=(feed,), daemon=True)
    thread.start()
    try:
        while thread.is_alive() or not relay.queue.empty():
            items = relay.take()
            output = prepare([post for post, _ in items if post])
            try:
                write(output)
            except OSError:
                items = []
                raise
            finally:  # Ctrl-C just as the posts go out must not make the next run repeat them
                for post, position in items:
                    cursor.advance(post.id if post else None, position)
            cursor.save_if_due()
    finally:
        relay.stopping.set()
        cursor.save()
    if relay.error:
        raise relay.error


class Relay:
    """What a feed is given. `position` is where to resume, and `remaining` how many more posts are wanted."""

    def __init__(self, cursor: Cursor, limit: int | None, report: Callable[[str], None]) -> None:
        self.position = cursor.position
        self.remaining = limit
        self.report = report
        self.queue: queue.Queue[tuple[Post | None, Position | None]] = queue.Queue(_QUEUE_SIZE)
        self.stopping = threading.Event()
        self.error: Exception | None = None
        self._seen = RecentIds(cursor.printed.ids)
        self._pause = _FIRST_PAUSE
        self._retried_at = time.monotonic()

    def send(self, post: Post | None, position: Position | None = None) -> None:
        """Pass on a post, a new position, or both. With neither, it only says that the connection is alive."""
        if post and len(post.text) > MAX_MESSAGE_LENGTH:
            self.report(f"skipped post {post.id}: longer than {MAX_MESSAGE_LENGTH:,} characters")
            post = None
        if post and not self._seen.add(post.id):
            post = None
        if post or position not in (None, self.position):
            self._put(post, position)
            self._pause = _FIRST_PAUSE
            self.position = self.position if position is None else position
        if post and self.remaining is not None:
            self.remaining -= 1
        if self.remaining == 0 or self.stopping.is_set():
            raise _Stopped

    def parse(self, line: str | bytes) -> dict[str, Any]:
        """The object on a line; an empty one, and a report, for a bad line."""
        with suppress(ValueError, RecursionError):
            if isinstance(value := json.loads(line), dict):
                return value
        self.report(f"skipped {len(line):,} bytes that are not a JSON object")
        return {}

    def back_off(self, cause: str, at_least: float = 0.0) -> None:
        """Wait twice as long each time, until something new has come or a connection has lasted."""
        if time.monotonic() - self._retried_at > _LONGEST_PAUSE:
            self._pause = _FIRST_PAUSE
        pause = max(self._pause, at_least)
        self._pause = min(self._pause * 2, _LONGEST_PAUSE)
        self.report(f"{cause}; trying again in {pause:.3g} s")
        self.wait(pause)
        self._retried_at = time.monotonic()

    def wait(self, seconds: float) -> None:
        if self.stopping.wait(seconds):
            raise _Stopped

    def carry(self, feed: Feed) -> None:
        try:
            feed.run(self)
        except _Stopped:
            pass
        except Exception as error:
            self.error = error

    def take(self) -> list[tuple[Post | None, Position | None]]:
        items = []
        with suppress(queue.Empty):
            items.append(self.queue.get(timeout=_TICK))
            while len(items) < _BATCH_SIZE:
                items.append(self.queue.get_nowait())
        return items

    def _put(self, post: Post | None, position: Position | None) -> None:
        while not self.stopping.is_set():
            with suppress(queue.Full):
                return self.queue.put((post, position), timeout=_TICK)
        raise _Stopped
