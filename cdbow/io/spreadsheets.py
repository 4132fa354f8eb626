"""Rows of cells as CSV, TSV or xlsx, in which no text can run as a formula."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date, time, timedelta
from typing import Any, BinaryIO, Protocol

from cdbow.errors import OutputError
from cdbow.io.rows import MAX_COLUMNS, as_text
from cdbow.io.sinks import encode_json, encode_text

_FORMULA = re.compile(
    r"""\s*+(?:
        =.
      | (?! \+\d[\d ().~+-]{6,}+ \Z )   # not a phone number, or the several of a group
        [-+] (?! [\d\s.,]*+ (?:[eE][-+]?\d+)? %? \Z )   # but not a number, or the sign alone
      | @ (?: [^\w\s] | [\w.]++ (?: \( | \s*+ [-+*/^&=<>|!] .*? (?: \w\( | \|[^|]*!\w ) ) )   # but not a mention
    )""",
    re.VERBOSE | re.DOTALL,
)
# What XML cannot hold, and the underscore that starts a text which would read as such an escape.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}[_\x00-\x1f\ufffe\uffff])")
_MAX_CELL_LENGTH = 32_767  # Excel's own limit; openpyxl cuts a longer text without a word
_MAX_EXACT_INTEGER = 10**15  # Excel keeps 15 digits, and the id of a post has 19


class Grid(Protocol):
    def append(self, cells: Iterable[Any]) -> None: ...


class DelimitedGrid:
    """Quotes by itself, because the csv module would double every quote in a TSV, which few readers undo."""

    def __init__(self, file: BinaryIO, delimiter: str) -> None:
        self._file = file
        self._delimiter = delimiter
        quote = '^"' if delimiter == "\t" else '"'
        self._needs_quotes = re.compile(rf"{quote}|[\r\n{re.escape(delimiter)}]").search

    def append(self, cells: Iterable[Any]) -> None:
        self._file.write(encode_text(self._delimiter.join(map(self._cell, cells)) + "\n"))

    def _cell(self, value: Any) -> str:
        text = as_text(value)
        if _FORMULA.match(text):
            text = "'" + text
        return '"' + text.replace('"', '""') + '"' if self._needs_quotes(text) else text


@contextmanager
def open_sheet(file: BinaryIO, title: str | None) -> Iterator[Grid]:
    """openpyxl keeps the rows in a temporary file, and the workbook is written as the block ends."""
    sheet = _Sheet(title)
    try:
        yield sheet
    except BaseException:
        sheet.discard()
        raise
    sheet.save(file)


class _Sheet:
    def __init__(self, title: str | None) -> None:
        from openpyxl import Workbook
        from openpyxl.cell import WriteOnlyCell

        from cdbow.io.workbooks import MAX_SHEET_ROWS

        self._book = Workbook(write_only=True)
        self._sheet = self._book.create_sheet(title)
        self._new_cell = WriteOnlyCell
        self._max_rows = MAX_SHEET_ROWS
        self._rows = 0

    def append(self, cells: Iterable[Any]) -> None:
        self._rows += 1
        if self._rows > self._max_rows:
            raise OutputError(f"a sheet holds at most {self._max_rows:,} rows: write CSV instead")
        row = [self._cell(value) for value in cells]
        if len(row) > MAX_COLUMNS:
            raise OutputError(f"row {self._rows}: a sheet holds at most {MAX_COLUMNS:,} columns: write JSON instead")
        self._sheet.append(row)

    def save(self, file: BinaryIO) -> None:
        from zipfile import ZIP_DEFLATED, ZipFile

        from openpyxl.writer.excel import ExcelWriter

        # Workbook.save leaves its archive open when the disk is full, to fail again in the garbage collector.
        with ZipFile(file, "w", ZIP_DEFLATED) as archive:
            try:
                ExcelWriter(self._book, archive).write_data()
            finally:
                self.discard()

    def discard(self) -> None:
        with suppress(Exception):  # whatever ended the block is the fault to report
            self._sheet.close()

    def _cell(self, value: Any) -> Any:
        is_inexact = isinstance(value, int) and abs(value) >= _MAX_EXACT_INTEGER
        is_infinite = isinstance(value, float) and not math.isfinite(value)
        has_zone = getattr(value, "tzinfo", None) is not None  # Excel's times have none
        if isinstance(value, int | float | date | time | timedelta | None) and not (
            is_inexact or is_infinite or has_zone
        ):
            return value
        text = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", encode_json(as_text(value)).decode())
        if len(text) > _MAX_CELL_LENGTH:
            raise OutputError(
                f"row {self._rows}: a cell of a sheet holds at most {_MAX_CELL_LENGTH:,} characters: write CSV instead"
            )
        cell = self._new_cell(self._sheet, text or None)
        cell.data_type = "s"
        return cell
