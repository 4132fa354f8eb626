"""CSV and TSV, with any usual separator, where one stray quote costs one row and not the rest of the file."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from cdbow.io.decoding import MAX_ROW_LENGTH, Source
from cdbow.io.headers import SAMPLE_ROWS, Record, fill_table, find_header, first_full_row
from cdbow.io.rows import MAX_COLUMNS, Table

_DELIMITERS = ",;\t|"
_EXCEL_HINT = re.compile(r'"?sep=([^"\r\n])"?[\r\n]', re.IGNORECASE)


def read_delimited(
    source: Source, format: str, wanted: Sequence[str], header: bool | None, delimiter: str | None
) -> Table:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_ROW_LENGTH))
    lines, rest = source.split_lines(source.head)
    lines.append(rest)
    if hint := _EXCEL_HINT.match(source.head):
        delimiter = delimiter or hint[1]
    choices = delimiter or ("\t" if format == "tsv" else "") + _DELIMITERS
    trials = {choice: _try(source, lines, choice, wanted) for choice in choices}
    delimiter = max(trials, key=lambda choice: trials[choice][0])
    names = trials[delimiter][1]
    padded = header is not False and len(names) > 1 and all(name.startswith(" ") for name in names[1:])
    records = _parse(source, source.lines(), delimiter, padded)
    return fill_table(Table(source.name, format, iter(()), delimiter=delimiter), records, wanted, header)


def _try(source: Source, lines: list[str], delimiter: str, wanted: Sequence[str]) -> tuple[tuple[int, ...], list[str]]:
    """How well a separator fits the first lines, and the header that it gives."""
    sample = [cells for cells, _ in islice(_parse(source, lines, delimiter, False), SAMPLE_ROWS)]
    if not sample:
        return (), []
    found = find_header(sample, wanted)
    index = first_full_row(sample) if found is None else found
    width = len(sample[index])
    even_rows = sum(len(cells) == width for cells in sample[index:]) if width > 1 else 0
    return (found is not None, even_rows), sample[index]


class _Lines:
    """Feeds the csv module, and can take back the lines that an open quote swallowed."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._lines = iter(lines)
        self._returned: deque[str] = deque()
        self._taken: list[str] = []
        self._length = 0
        self._replaying = False
        self._one_line_rows = 0

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        if self._taken and (self._one_line_rows or self._length > MAX_ROW_LENGTH):
            raise csv.Error
        if not self._taken:
            self._replaying = bool(self._returned)
        line = self._returned.popleft() if self._returned else next(self._lines)
        self._taken.append(line)
        self._length += len(line)
        return line

    def end_row(self) -> list[str]:
        """The lines of the row just read."""
        taken, self._taken, self._length = self._taken, [], 0
        self._one_line_rows = max(self._one_line_rows - 1, 0)
        return taken

    def take_back(self, lines: list[str]) -> None:
        self._returned.extendleft(reversed(lines))
        if self._replaying and len(lines) > SAMPLE_ROWS:  # reading them again and again would take quadratic time
            self._one_line_rows = len(lines)


def _parse(source: Source, lines: Iterable[str], delimiter: str, padded: bool) -> Iterator[Record]:
    feed = _Lines(lines)
    reader = csv.reader(feed, delimiter=delimiter, skipinitialspace=padded, strict=True)
    while True:
        try:
            cells: list[str] | None = next(reader)
        except StopIteration:
            return
        except csv.Error:
            cells = None
        taken, fault = feed.end_row(), None
        if cells is None or (delimiter == "\t" and _are_rows(taken, len(cells))):
            feed.take_back(taken[1:])
            taken = taken[:1]
            cells, fault = _parse_loosely(taken[0].rstrip("\r\n"), delimiter)
        if len(cells) > MAX_COLUMNS:
            cells, fault = ["".join(taken).rstrip("\r\n")], f"more than {MAX_COLUMNS:,} cells"
        yield cells, source.fault_in("".join(taken)) or fault


def _are_rows(lines: list[str], width: int) -> bool:
    """Most programs write TSV with no quoting, so two messages' quotes may pair up across whole rows."""
    return len(lines) > 1 and width > 1 and all(line.count("\t") == width - 1 for line in lines)


def _parse_loosely(line: str, delimiter: str) -> Record:
    """A line that breaks the rules of quoting. A cell that is not properly quoted keeps its quotes."""
    end = re.escape(delimiter)
    pieces = re.findall(rf'{end}(?:"((?:[^"]++|"")*+)"(?={end}|\Z)|([^{end}]*))', delimiter + line)
    is_open = delimiter != "\t" and any(bare.startswith('"') and bare.count('"') % 2 for _, bare in pieces)
    cells = [bare or quoted.replace('""', '"') for quoted, bare in pieces]
    return cells, "a quote is opened and never closed" if is_open else None
