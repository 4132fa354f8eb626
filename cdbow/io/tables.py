"""Open a file of rows in any format. `read_columns` is the easy call, and `open_table` the full one."""

import os
import re
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import PurePath
from typing import Any

from cdbow.errors import InputError, OptionError
from cdbow.io.compression import PARQUET, ZIP
from cdbow.io.decoding import FilePath, Source, open_source
from cdbow.io.delimited import read_delimited
from cdbow.io.exports import x_archive
from cdbow.io.json_rows import is_json_object, read_json
from cdbow.io.rows import Row, Table, as_text, find_columns, list_names

FORMATS = ("text", "csv", "tsv", "xlsx", "json", "jsonl", "parquet", "whatsapp", "sms-backup")
_SUFFIXES = {f".{format}": format for format in ("text", "csv", "tsv", "xlsx", "json", "jsonl", "parquet")} | {
    ".txt": "text",
    ".tab": "tsv",
    ".xlsm": "xlsx",
    ".ndjson": "jsonl",
    ".js": "json",
    ".pq": "parquet",
    ".zip": "zip",
    **dict.fromkeys((".xml", ".html", ".htm"), "sms-backup"),  # its reader refuses the rest by name
}
_XML_START = re.compile(r"\s*<(?:\?xml\s|smses\b|!DOCTYPE\s)", re.IGNORECASE)
_CLOCK = re.compile(r"\d(?:[:.]| h )\d\d")


@dataclass(frozen=True)
class ReadOptions:
    """What settles an ambiguous file. Whatever is None is worked out from the file."""

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None
    header: bool | None = True  # None: there is a header only if a familiar name shows it

    def __post_init__(self) -> None:
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise OptionError(f"a delimiter is one character, and not a quote or a line end; got {self.delimiter!r}")


def format_of(path: FilePath) -> str | None:
    """The format that a file's name claims."""
    return _SUFFIXES.get(PurePath(PurePath(path).name.lower().removesuffix(".gz")).suffix)


def read_columns(
    path: FilePath, columns: Mapping[str, Sequence[str]], required: Sequence[str], options: ReadOptions | None = None
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each row's number and values, for a file that is of use only whole: a bad row raises, a blank one is skipped.

    `columns` maps each key of the result to the names that its column goes by. A value is a trimmed string, empty
    where it is missing, or the list or object that JSON held. A table with no header gives its columns in order.
    """
    with open_table(path, [name for key in required for name in columns[key]], options, expect_columns=True) as table:
        if table.columns and table.header is None:
            columns = {key: table.columns[place : place + 1] for place, key in enumerate(columns)}
        for row in table:
            if row.fault:
                raise InputError(f"{table.place(row)}: {row.fault}")
            if not row.fields:
                continue
            present = table.columns or list(row.fields)
            for key in required:
                if not find_columns(present, columns[key]):
                    place = f"{table.name}, row {len(table.titles) + 1}" if table.columns else table.place(row)
                    expected = f" (named {' or '.join(columns[key][:4])})" if columns[key] else ""
                    raise InputError(f"{place}: no {key} column{expected} among {list_names(present)}")
            yield row.number, {key: _trimmed(row.get(*names)) for key, names in columns.items()}


@contextmanager
def open_table(
    path: FilePath | None, wanted: Sequence[str], options: ReadOptions | None = None, *, expect_columns: bool = False
) -> Iterator[Table]:
    """Open a file, or standard input for None. The `wanted` column names show where the header is.

    Plain text is a table with the one column `text`, unless the caller expects columns of the file's own.
    """
    options = options or ReadOptions()
    with ExitStack() as stack:
        source = stack.enter_context(open_source(path, options.encoding))
        if source.start.startswith(ZIP):
            table = _read_zip(source, wanted, options, stack, expect_columns)
        elif source.start.startswith(PARQUET):
            from cdbow.io.parquet import read_parquet

            table = read_parquet(source)
        else:
            table = _read_text(source, [path] if path else [], wanted, options, expect_columns)
        table.source = source
        yield table


def _read_text(
    source: Source, paths: list[FilePath], wanted: Sequence[str], options: ReadOptions, expect_columns: bool
) -> Table:
    """`paths` are the names that the text goes by: its own, then that of the zip file around it."""
    format = _choose_format(paths[0] if paths else None, source, wanted, options, expect_columns)
    if format in ("json", "jsonl"):
        return read_json(source, format, wanted)
    if format == "text":
        return Table(source.name, format, _text_rows(source), "line", ["text"])
    if format == "whatsapp":
        from cdbow.io.exports.whatsapp import read_chat

        return read_chat(source, [os.fspath(path) for path in paths])
    if format == "sms-backup":
        from cdbow.io.exports.sms_backup import read_backup

        return read_backup(source)
    return read_delimited(source, format, wanted, options.header, options.delimiter)


def _read_zip(
    source: Source, wanted: Sequence[str], options: ReadOptions, stack: ExitStack, expect_columns: bool
) -> Table:
    from cdbow.io.archives import Archive, is_workbook, open_archive

    file = source.seekable(ZIP)
    zip_file = stack.enter_context(open_archive(file, source.name))
    if is_workbook(zip_file):
        from cdbow.io.workbooks import read_workbook

        return read_workbook(file, zip_file, source.name, wanted, options.header, options.sheet, stack)
    archive = Archive(zip_file, source, options.sheet, options.encoding)

    def tables(names: list[str]) -> Generator[Table, None, None]:
        for name in names:
            with archive.open(name) as member:
                yield _read_text(member, [name, source.name], wanted, options, expect_columns)

    members = stack.enter_context(closing(tables(archive.names)))
    first = next(members)
    rows = _rows_of(chain([first], members))
    if archive.long_posts:
        rows = x_archive.with_long_posts(rows, _rows_of(tables(archive.long_posts)))
    return replace(first, name=source.name, rows=rows)


def _rows_of(tables: Iterable[Table]) -> Iterator[Row]:
    for table in tables:
        for row in table:
            row.origin = table.name
            yield row


def _choose_format(
    path: FilePath | None, source: Source, wanted: Sequence[str], options: ReadOptions, expect_columns: bool
) -> str:
    format = options.format or (format_of(path) if path else None)
    if not options.format and _XML_START.match(source.head):
        return "sms-backup"
    if format in ("parquet", "zip"):
        refuse = "is empty" if not source.head else f"is not a {format} file: name its format with --format"
        raise InputError(f"{source.name} {refuse}")
    if format == "xlsx":
        if not source.head:
            raise InputError(f"{source.name} is empty")
        expect_columns = True  # some exporters give a CSV this name
    elif options.format or format not in (None, "text"):
        return format or "text"
    if not options.delimiter and _is_chat(source):
        return "whatsapp"
    first_line = source.head.lstrip().partition("\n")[0]
    if expect_columns or options.delimiter:
        return "json" if first_line.startswith(("{", "[")) else "tsv" if "\t" in first_line else "csv"
    if path and is_json_object(first_line):
        return "jsonl"
    # Excel saves "Unicode Text" as .txt.
    return "tsv" if path and "\t" in first_line and find_columns(first_line.split("\t"), wanted) else "text"


def _is_chat(source: Source) -> bool:
    if not _CLOCK.search(source.head, 0, 1000):  # spares most files the time that the patterns take to compile
        return False
    from cdbow.io.exports.whatsapp import is_chat

    return is_chat(source.head, source.name)


def _text_rows(source: Source) -> Iterator[Row]:
    for number, line in enumerate(source.lines(), 1):
        yield Row(number, {"text": line.removesuffix("\n").removesuffix("\r")}, source.fault_in(line))


def _trimmed(value: Any) -> Any:
    return value if isinstance(value, list | dict) else as_text(value).strip()
