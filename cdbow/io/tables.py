"""Open a file of rows in any format. `read_columns` is the easy call, and `open_table` the full one."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from cdbow.errors import InputError, OptionError
from cdbow.io.compression import ZIP
from cdbow.io.decoding import FilePath, Source, open_source
from cdbow.io.delimited import read_delimited
from cdbow.io.json_rows import is_json_object, read_json
from cdbow.io.rows import Row, Table, as_text, find_columns

FORMATS = ("text", "csv", "tsv", "xlsx", "json", "jsonl")
_SUFFIXES = {f".{format}": format for format in FORMATS} | {
    ".txt": "text",
    ".tab": "tsv",
    ".xlsm": "xlsx",
    ".ndjson": "jsonl",
    ".js": "json",
}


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
        format = _choose_format(path, source, wanted, options, expect_columns)
        if format == "xlsx":
            from cdbow.io.workbooks import read_workbook

            table = read_workbook(source, wanted, options.header, options.sheet, stack)
        elif format in ("json", "jsonl"):
            table = read_json(source, format, wanted)
        elif format == "text":
            table = Table(source.name, format, _text_rows(source), "line", ["text"])
        else:
            table = read_delimited(source, format, wanted, options.header, options.delimiter)
        table.source = source
        yield table


def list_names(columns: Sequence[str]) -> str:
    shown = ", ".join(repr(column[:40]) for column in columns[:20])
    return f"{shown} and {len(columns) - 20} more" if len(columns) > 20 else shown


def _choose_format(
    path: FilePath | None, source: Source, wanted: Sequence[str], options: ReadOptions, expect_columns: bool
) -> str:
    if source.start.startswith(ZIP):
        return "xlsx"
    format = options.format or (format_of(path) if path else None)
    if format == "xlsx":
        if not source.head:
            raise InputError(f"{source.name} is empty")
        expect_columns = True  # some exporters give a CSV this name
    elif options.format or format not in (None, "text"):
        return format or "text"
    first_line = source.head.lstrip().partition("\n")[0]
    if expect_columns or options.delimiter:
        return "json" if first_line.startswith(("{", "[")) else "tsv" if "\t" in first_line else "csv"
    if path and is_json_object(first_line):
        return "jsonl"
    # Excel saves "Unicode Text" as .txt.
    return "tsv" if path and "\t" in first_line and find_columns(first_line.split("\t"), wanted) else "text"


def _text_rows(source: Source) -> Iterator[Row]:
    for number, line in enumerate(source.lines(), 1):
        yield Row(number, {"text": line.removesuffix("\n").removesuffix("\r")}, source.fault_in(line))


def _trimmed(value: Any) -> Any:
    return value if isinstance(value, list | dict) else as_text(value).strip()
