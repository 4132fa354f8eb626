"""How far a feed has been printed, kept in a file between runs."""

import os
import time
from collections.abc import Iterable
from typing import Any

from cdbow.errors import OptionError
from cdbow.io.decoding import FilePath
from cdbow.model.format import load_part, save_part

Position = dict[str, Any]  # in the terms of the feed

_KIND, _VERSION = "stream cursor", 1
# Services repeat only what came just before a break: at most a page of 100 from X, a few events from Jetstream.
_REMEMBERED = 2_000
_SAVE_EVERY = 1.0  # seconds; a save waits for the disk, and Bluesky sends dozens of posts a second


class RecentIds:
    def __init__(self, ids: Iterable[str] = ()) -> None:
        self.ids = dict.fromkeys(ids)

    def add(self, post_id: str) -> bool:
        """Whether the id is new."""
        if post_id in self.ids:
            return False
        self.ids[post_id] = None
        if len(self.ids) > _REMEMBERED:
            del self.ids[next(iter(self.ids))]
        return True


class Cursor:
    """With no path, nothing is kept."""

    def __init__(self, path: FilePath | None, feed: str) -> None:
        self.position: Position = {}
        self.printed = RecentIds()
        self._path = path
        self._feed = feed
        self._saved_at = 0.0
        self._is_saved = False
        if path and os.path.exists(path) and os.path.getsize(path):
            meta = load_part(path, _KIND, _VERSION).meta
            if meta["feed"] != feed:
                raise OptionError(f"{path} is the cursor of {meta['feed']}, not of {feed}: name another file")
            self.position, self.printed = meta["position"], RecentIds(meta["printed"])
        self.save()  # a path that cannot be written should fail before any post is paid for

    def advance(self, post_id: str | None, position: Position | None) -> None:
        if post_id:
            self.printed.add(post_id)
        if position is not None:
            self.position = position
        self._is_saved = False

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at >= _SAVE_EVERY:
            self.save()

    def save(self) -> None:
        if self._path and not self._is_saved:
            meta = {"feed": self._feed, "position": self.position, "printed": list(self.printed.ids)}
            save_part(self._path, _KIND, _VERSION, meta, {})
            self._saved_at, self._is_saved = time.monotonic(), True
