"""The FAQ file as it stands: read again when it changes, and kept as it was when an edit is broken."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cdbow
from cdbow.app.service.conversation.small_talk import words_of
from cdbow.app.service.guard import log
from cdbow.errors import CdbowError

POLL_SECONDS = 0.5
_WARM_UP = "hw do i chnge my ordr"  # reaches the parts of the matcher that load on first use


class Edition:
    """One reading of the file. A request keeps to one, whatever is reloaded meanwhile."""

    def __init__(self, faq: "cdbow.FAQ") -> None:
        self.faq = faq
        entries = faq._entries
        self.answers = {entry.id: (entry.answer or "").strip() for entry in entries}
        self._ids: dict[str, list[str]] = {}
        for entry in entries:
            for wording in entry.wordings:
                self._ids.setdefault(words_of(wording), []).append(entry.id)

    def answer_to(self, wording: str) -> str:
        """The answer of the entry with these very words, or ""."""
        return self.answer_of("", wording)

    def answer_of(self, entry_id: str, wording: str) -> str:
        """An id alone will not do: where the file has none, ids are places, and an edit moves them."""
        ids = self._ids.get(words_of(wording))
        return self.answers[entry_id if entry_id in ids else ids[0]] if ids else ""


class LiveFAQ:
    def __init__(self, path: Path, options: dict[str, Any]) -> None:
        self._path, self._options = path, options
        self._read_at = self._seen_at = self._stamp()
        self.edition = self._read()
        self.on_reload: Callable[[Edition], None] = lambda edition: None

    def poll(self) -> None:
        """A change counts once it has stood for a whole poll, so that a file is not read while it is being written."""
        stamp, before = self._stamp(), self._seen_at
        self._seen_at = stamp
        if stamp == self._read_at or stamp != before:
            return
        self._read_at = stamp
        try:
            edition = self._read()
        except (CdbowError, OSError) as error:
            log.error("The FAQ was not reloaded, and the last good one keeps serving: %s", error)
            return
        if self._stamp() == stamp:
            self.edition = edition
            print(f"Reloaded {self._path}: {len(edition.faq):,} entries", file=sys.stderr, flush=True)
            self.on_reload(edition)

    def _read(self) -> Edition:
        faq = cdbow.FAQ.from_file(self._path, **self._options)
        faq.ask(_WARM_UP)
        return Edition(faq)

    def _stamp(self) -> tuple[int, ...] | None:
        """A pipe cannot be read twice, so it never changes."""
        try:
            status = self._path.stat()
        except OSError:
            return None
        return (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns) if self._path.is_file() else ()
