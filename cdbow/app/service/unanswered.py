"""A CSV of the questions that the FAQ could not answer, for its owner to read. It holds no sender."""

import codecs
import csv
import io
import os
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path

from cdbow.app.service.conversation.understanding import Miss
from cdbow.errors import OutputError
from cdbow.io.spreadsheets import DelimitedGrid
from cdbow.model.atomic import write_atomically

_COLUMNS = ("time", *Miss._fields)
_FIRST_HEADER = b"time,question,normalized,nearest"  # the header is the format's version


class Unanswered:
    """The file is opened for each row, so it may be moved or emptied while the server runs."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.add(())

    def add(self, misses: Iterable[Miss]) -> None:
        time = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        try:
            self._add_the_chosen_column()
            self._append(*((time, *miss) for miss in misses))
        except (OSError, csv.Error) as error:
            raise OutputError(f"cannot write {self._path}: {getattr(error, 'strerror', None) or error}") from error

    def _add_the_chosen_column(self) -> None:
        """A file of the first format has none. Latin-1 carries any bytes through as they are."""
        if not self._path.is_file():
            return
        with open(self._path, "rb") as file:
            if file.readline(100).removeprefix(codecs.BOM_UTF8).rstrip() != _FIRST_HEADER:
                return
            rows = list(csv.reader(io.StringIO(file.read().decode("latin-1"), newline="")))
        widened = io.StringIO()
        csv.writer(widened).writerows([_COLUMNS, *([*row, ""] for row in rows if row)])
        with write_atomically(self._path) as new:
            new.write(codecs.BOM_UTF8 + widened.getvalue().encode("latin-1"))

    def _append(self, *rows: tuple[str, ...]) -> None:
        """In one write, so that the rows of several workers do not mix."""
        lines = io.BytesIO()
        grid = DelimitedGrid(lines, ",")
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
