"""A CSV of the questions that the FAQ could not answer, for its owner to read. It holds no sender."""

import codecs
import io
import os
from collections import deque
from datetime import UTC, datetime
from pathlib import Path

from cdbow.answering import Reply
from cdbow.errors import OutputError
from cdbow.io.spreadsheets import DelimitedGrid

_COLUMNS = ("time", "question", "normalized", "nearest")
_REMEMBERED = 1_000  # Twilio tries again within seconds


class Unanswered:
    """The file is opened for each row, so it may be moved or emptied while the server runs."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._seen: deque[str] = deque(maxlen=_REMEMBERED)
        self._append()

    def add(self, message_id: str | None, question: str, reply: Reply) -> None:
        if message_id not in self._seen:
            nearest = reply.ranked[0].question if reply.ranked else ""
            self._append((datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"), question, reply.normalized, nearest))
            if message_id:
                self._seen.append(message_id)

    def _append(self, *rows: tuple[str, ...]) -> None:
        """In one write, so that the rows of several workers do not mix."""
        lines = io.BytesIO()
        grid = DelimitedGrid(lines, ",")
        try:
            with open(self._path, "a+b", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
                if not (size := file.tell()):
                    lines.write(codecs.BOM_UTF8)  # or Excel garbles emoji and accents
                    grid.append(_COLUMNS)
                else:
                    file.seek(size - 1)
                    lines.write(b"" if file.read(1) == b"\n" else b"\n")  # an editor may have dropped it
                for row in rows:
                    grid.append(row)
                file.write(lines.getvalue())
        except OSError as error:
            raise OutputError(f"cannot write {self._path}: {error.strerror or error}") from error
