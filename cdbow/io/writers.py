"""Writing each row again with our columns added, in any format."""

import codecs
import json
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date, time
from pathlib import PurePath
from typing import IO, Any, BinaryIO, NamedTuple

from cdbow.errors import OptionError
from cdbow.io.decoding import FilePath, warn
from cdbow.io.rows import Row, Table, as_text
from cdbow.io.sinks import encode_json, encode_text, open_sink
from cdbow.io.spreadsheets import DelimitedGrid, Grid, open_sheet
from cdbow.io.tables import format_of

_UNWRITABLE = (".xls", ".xlsm", ".ods", ".bz2", ".xz", ".zst")
_NEAREST = {"json": "jsonl"} | dict.fromkeys(("xlsx", "parquet", "whatsapp", "sms-backup"), "csv")

to_json = json.JSONEncoder(
    ensure_ascii=False, default=lambda value: value.isoformat() if isinstance(value, date | time) else as_text(value)
).encode


class Addition(NamedTuple):
    """What is added to a row, in each form. The values of `members` are JSON already."""

    columns: Mapping[str, Any]
    line: str
    members: Mapping[str, str] | None = None


def _choose_format(table: Table, path: FilePath | None, as_json: bool, as_report: bool) -> str:
    """The output's name decides; else the input's format, or the nearest that a terminal can show."""
    format = format_of(path) if path else None
    if path and (PurePath(path).suffix.lower() in _UNWRITABLE or format in ("zip", "sms-backup")):
        raise OptionError(
            f"cannot write {path}: name a .csv, .tsv, .xlsx, .parquet, .json, .jsonl or .txt file, or its .gz"
        )
    if as_json and format in ("csv", "tsv", "xlsx", "parquet"):
        raise OptionError(f"--json prints one object a line, which {path} would not be named for: use .jsonl")
    usual = "text" if as_report else _NEAREST.get(table.format, table.format)
    return "jsonl" if as_json else format or usual


@contextmanager
def open_writer(
    table: Table, path: FilePath | None, columns: Sequence[str], as_json: bool, as_report: bool = False
) -> Iterator["Writer"]:
    format = _choose_format(table, path, as_json, as_report)
    with ExitStack() as stack:
        file = stack.enter_context(open_sink(path))
        writer: Writer
        if format == "text":
            writer = _Lines(file, columns, keeps_breaks=as_report or table.format == "text")
        elif format in ("json", "jsonl"):
            writer = _Objects(file, columns, is_list=format == "json", names_faults=as_json)
        elif format == "parquet":
            writer = _Parquet(file, columns, table, _spool(stack))
        else:
            grid = stack.enter_context(open_sheet(file, table.sheet)) if format == "xlsx" else None
            grid = grid or _delimited(file, table, format, to_file=path is not None)
            if table.columns:
                writer = _Cells(file, columns, grid, table)
            else:
                writer = _ObjectsAsCells(file, columns, grid, _spool(stack))
        yield writer
        writer.finish()


def _spool(stack: ExitStack) -> IO[bytes]:
    from tempfile import TemporaryFile

    return stack.enter_context(TemporaryFile())


def _delimited(file: BinaryIO, table: Table, format: str, to_file: bool) -> Grid:
    from_excel = table.format == "xlsx" or (table.source is not None and not table.source.is_plain_utf8)
    if to_file and from_excel:  # without the mark, Excel would read our UTF-8 in a code page
        file.write(codecs.BOM_UTF8)
    own = table.delimiter if format == table.format else None
    return DelimitedGrid(file, own or ("\t" if format == "tsv" else ","))


class Writer:
    def __init__(self, file: BinaryIO, columns: Sequence[str]) -> None:
        self.file = file
        self._columns = columns
        self._renamed: set[str] = set()

    def write(self, row: Row, addition: Addition | None) -> None:
        """A row with no addition is blank or bad, and is passed on as it is."""
        raise NotImplementedError

    def finish(self) -> None:
        """Write what has to come last."""

    def _free_name(self, name: str, taken: Container[str]) -> str:
        """The user's own column always keeps its name and its values."""
        free = name
        while free in taken:
            free = f"cdbow_{free}"
        if free != name and free not in self._renamed:
            self._renamed.add(free)
            warn(f"the input has {name!r} already, so ours is named {free!r}")
        return free

    def _values(self, addition: Addition | None) -> list[Any]:
        return [addition.columns.get(name) if addition else None for name in self._columns]


class _Lines(Writer):
    def __init__(self, file: BinaryIO, columns: Sequence[str], keeps_breaks: bool) -> None:
        super().__init__(file, columns)
        self._keeps_breaks = keeps_breaks

    def write(self, row: Row, addition: Addition | None) -> None:
        line = addition.line if addition else ""  # a notice or a picture has no text
        if row.fault and not addition:
            line = row.raw or "\t".join(map(as_text, row.fields.values()))
        if not self._keeps_breaks:
            line = " ".join(line.splitlines())
        self.file.write(encode_text(line + "\n"))


class _Objects(Writer):
    def __init__(self, file: BinaryIO, columns: Sequence[str], is_list: bool, names_faults: bool) -> None:
        super().__init__(file, columns)
        self._is_list = is_list
        self._names_faults = names_faults
        self._is_empty = True

    def write(self, row: Row, addition: Addition | None) -> None:
        if row.cells is not None and not row.fields:
            return
        if row.raw is not None and not (self._is_list or self._names_faults):
            self.file.write(encode_text(row.raw + "\n"))
            return
        fields = row.fields if row.raw is None else {"raw": row.raw}
        if addition:
            members = addition.members or {name: to_json(value) for name, value in addition.columns.items()}
        elif self._names_faults:
            members = dict.fromkeys(self._columns, "null") | ({"error": to_json(row.fault)} if row.fault else {})
        else:
            members = {}
        parts = [to_json(fields)[1:-1]] if fields else []
        parts += [
            f"{to_json(self._free_name(name, fields))}: {value}"
            for name, value in members.items()
            if name != "text" or name not in fields
        ]
        before, after = ("[\n" if self._is_empty else ",\n", "") if self._is_list else ("", "\n")
        self.file.write(encode_json(f"{before}{{{', '.join(parts)}}}{after}"))
        self._is_empty = False

    def finish(self) -> None:
        if self._is_list:
            self.file.write(b"[]\n" if self._is_empty else b"\n]\n")


class _Cells(Writer):
    def __init__(self, file: BinaryIO, columns: Sequence[str], grid: Grid, table: Table) -> None:
        super().__init__(file, columns)
        self._grid = grid
        self._width = len(table.columns)
        for title in table.titles:
            grid.append(title)
        if table.header is not None or table.format == "text":
            grid.append([*(table.header or table.columns), *(self._free_name(name, table.columns) for name in columns)])

    def write(self, row: Row, addition: Addition | None) -> None:
        cells = list(row.fields.values()) if row.cells is None else row.cells
        width = self._width
        if not row.fields or (row.fault and len(cells) > width):
            self._grid.append(cells)
        else:
            self._grid.append([*cells[:width], *[None] * (width - len(cells)), *self._values(addition), *cells[width:]])


class _ObjectsAsCells(Writer):
    """The header is known only once every object has been seen, so the rows wait in a temporary file."""

    def __init__(self, file: BinaryIO, columns: Sequence[str], grid: Grid, spool: IO[bytes]) -> None:
        super().__init__(file, columns)
        self._grid = grid
        self._spool = spool
        self._keys: dict[str, None] = {}

    def write(self, row: Row, addition: Addition | None) -> None:
        fields = row.fields if row.raw is None else {"raw": row.raw}
        self._keys.update(dict.fromkeys(fields))
        self._spool.write(encode_json(to_json([fields, self._values(addition)]) + "\n"))

    def finish(self) -> None:
        self._grid.append([*self._keys, *(self._free_name(name, self._keys) for name in self._columns)])
        self._spool.seek(0)
        for fields, values in map(json.loads, self._spool):
            self._grid.append([*map(fields.get, self._keys), *values])


class _Parquet(Writer):
    def __init__(self, file: BinaryIO, columns: Sequence[str], table: Table, spool: IO[bytes]) -> None:
        from cdbow.io.parquet import ParquetRows

        super().__init__(file, columns)
        self._rows = ParquetRows(spool, table.schema)
        self._keys = dict.fromkeys(table.columns)

    def write(self, row: Row, addition: Addition | None) -> None:
        if row.cells is not None and not row.fields:
            return
        fields = row.fields if row.raw is None else {"raw": row.raw}
        self._keys.update(dict.fromkeys(fields))
        self._rows.append({**fields, **dict(enumerate(self._values(addition)))})  # no name of the user's is a number

    def finish(self) -> None:
        ours = [self._free_name(name, self._keys) for name in self._columns]
        self._rows.save(self.file, {key: encode_json(key).decode() for key in self._keys} | dict(enumerate(ours)))
