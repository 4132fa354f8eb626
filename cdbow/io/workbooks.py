"""Reading one sheet of an xlsx workbook."""

import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from functools import cache
from io import BufferedIOBase
from itertools import islice
from typing import Any

from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from cdbow.errors import InputError, OptionError
from cdbow.io.archives import check_members
from cdbow.io.code_pages import join_surrogates
from cdbow.io.compression import MAX_HELD_BYTES, as_damage
from cdbow.io.decoding import warn
from cdbow.io.headers import SAMPLE_ROWS, Record, fill_table, find_header
from cdbow.io.rows import Table, find_columns

MAX_SHEET_ROWS = 1_048_576  # Excel's own limit

_STRICT = b"purl.oclc.org/ooxml/spreadsheetml"
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


def read_workbook(
    file: BufferedIOBase,
    archive: zipfile.ZipFile,
    name: str,
    wanted: Sequence[str],
    header: bool | None,
    sheet: str | None,
    stack: ExitStack,
) -> Table:
    with as_damage(name, "workbook"):
        _check_parts(archive, name)
        book = stack.enter_context(closing(_load(file, data_only=True)))
        title = _choose_sheet(book, name, wanted, sheet)
    return fill_table(Table(name, "xlsx", iter(()), sheet=title), _records(file, book[title], name), wanted, header)


def _check_parts(archive: zipfile.ZipFile, name: str) -> None:
    check_members(archive, archive.infolist(), name)
    # A workbook's table of strings has to be held in memory.
    if any(part.file_size > MAX_HELD_BYTES and "worksheets/" not in part.filename for part in archive.infolist()):
        raise InputError(f"{name} holds more text than can be read from a workbook: save it as CSV")
    if "xl/workbook.xml" in archive.NameToInfo:
        with archive.open("xl/workbook.xml") as part:
            if _STRICT in part.read(4096):
                raise InputError(
                    f'{name} is a Strict Open XML workbook: in Excel, save it as an "Excel Workbook (.xlsx)" or as CSV'
                )


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """openpyxl drops the escape from `_x005F_x000D_`, after which typed text would pass for a carriage return."""
        self.shared_strings = []
        if part := self.package.find(SHARED_STRINGS):
            with self.archive.open(part.PartName[1:]) as file:
                for _, node in iterparse(file):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(Text.from_tree(node).content)
                        node.clear()


def _load(file: BufferedIOBase, data_only: bool) -> Any:
    warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which we do not read
    reader = _Reader(file, read_only=True, data_only=data_only, keep_links=False)
    reader.read()
    book = reader.wb
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # many exporters declare a wrong size, which would cut rows off
    return book


def _choose_sheet(book: Any, name: str, wanted: Sequence[str], asked: str | None) -> str:
    titles = [sheet.title for sheet in book.worksheets]
    if asked:
        if not (found := [asked] if asked in titles else find_columns(titles, [asked])):
            raise OptionError(f"{name} has no sheet {asked!r}; its sheets are {', '.join(map(repr, titles))}")
        return found[0]
    ranks = {sheet.title: _rank(sheet, wanted) for sheet in book.worksheets}
    best, *others = sorted(titles, key=lambda title: ranks[title], reverse=True)
    if rivals := [title for title in others if ranks[title][:4] == ranks[best][:4]]:
        warn(f"{name}: only the sheet {best!r} is read; --sheet chooses another, such as {rivals[0]!r}")
    return best


def _rank(sheet: Any, wanted: Sequence[str]) -> tuple[bool, ...]:
    sample = [list(cells) for cells in islice(sheet.values, SAMPLE_ROWS)]
    index = find_header(sample, wanted)
    names = [] if index is None else [str(cell) for cell in sample[index] if cell is not None]
    is_filled = any(map(any, sample))
    return is_filled, sheet.sheet_state == "visible", bool(find_columns(names, wanted)), bool(names), len(names) > 1


def _records(file: BufferedIOBase, sheet: Any, name: str) -> Iterator[Record]:
    @cache
    def formula_rows() -> Iterator[tuple[int, tuple[Any, ...]]]:
        return enumerate(_load(file, data_only=False)[sheet.title].values, 1)

    blank_rows = 0
    with as_damage(name, "workbook"):
        for number, row in enumerate(sheet.rows, 1):
            if number > MAX_SHEET_ROWS:
                raise InputError(f"{name} has more rows than a sheet can hold")
            cells = [cell.value for cell in row]
            if any(cell.value is None and cell is not EMPTY_CELL for cell in row):
                # Programs save a message such as "=) thx" as a formula with no value.
                formulas = next(values for place, values in formula_rows() if place == number)
                cells = [
                    typed if cell is None and isinstance(typed, str) else cell
                    for cell, typed in zip(cells, formulas, strict=True)
                ]
            while cells and cells[-1] is None:
                cells.pop()
            if not cells:  # held back, since formatting alone may stretch a sheet by a million rows
                blank_rows += 1
                continue
            yield from (([], None) for _ in range(blank_rows))
            blank_rows = 0
            yield [_unescape(cell) if isinstance(cell, str) else cell for cell in cells], None


def _unescape(text: str) -> str:
    """Excel saves a carriage return as `_x000D_`, and openpyxl leaves it so."""
    if "_x" not in text:
        return text
    return join_surrogates(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), text))
