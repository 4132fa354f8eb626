"""Reading and writing Parquet, through pyarrow."""

import pickle
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from itertools import islice
from typing import IO, Any, BinaryIO

from cdbow.errors import CdbowError, InputError, OutputError, install_hint
from cdbow.io.compression import MAX_EXPANSION, MAX_RATIO, PARQUET, as_damage
from cdbow.io.decoding import Source, warn
from cdbow.io.headers import distinct_names
from cdbow.io.rows import Row, Table, as_text
from cdbow.io.sinks import encode_json

_BATCH_ROWS = 512
_GROUP_ROWS = 16_384  # what is held while writing
_MAX_EXACT_FLOAT = 2**53


def read_parquet(source: Source) -> Table:
    pyarrow = _import_pyarrow(f"{source.name} is a Parquet file, which")
    file = source.seekable(PARQUET)
    size = file.seek(0, 2)
    with as_damage(source.name, "Parquet file"):
        parquet = pyarrow.parquet.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
        groups = map(parquet.metadata.row_group, range(parquet.num_row_groups))
        if sum(group.total_byte_size for group in groups) > max(MAX_EXPANSION, size * MAX_RATIO):
            raise InputError(f"{source.name} expands more than {MAX_RATIO} times, which real text does not")
        schema = parquet.schema_arrow
    columns = distinct_names(schema.names)
    rows = _rows(parquet, columns, source, size)
    return Table(source.name, "parquet", rows, columns=columns, header=schema.names, schema=schema)


def _rows(parquet: Any, columns: list[str], source: Source, size: int) -> Iterator[Row]:
    number = 0
    with as_damage(source.name, "Parquet file"):
        for batch in parquet.iter_batches(_BATCH_ROWS, use_threads=False):  # threads would make forking unsafe
            source.characters += batch.nbytes
            source.position = size * (number + len(batch)) // max(parquet.metadata.num_rows, 1)
            for cells in zip(*(_values(column, source.name) for column in batch.columns), strict=True):
                number += 1
                yield Row(number, dict(zip(columns, cells, strict=True)))


def _values(column: Any, name: str) -> list[Any]:
    import pyarrow

    try:
        return column.to_pylist()
    except ValueError:
        if not pyarrow.types.is_timestamp(column.type):
            raise
        warn(f"{name}: times are cut to microseconds, since only pandas can hold finer ones")
        return column.cast(pyarrow.timestamp("us", column.type.tz), safe=False).to_pylist()


def _import_pyarrow(subject: str) -> Any:
    try:
        import pyarrow.parquet
    except ImportError as error:
        raise CdbowError(f"{subject} needs pyarrow: {install_hint('parquet')}") from error
    return pyarrow


class ParquetRows:
    """A column's type is known only once all its values have been seen, so the rows wait in a temporary file."""

    def __init__(self, spool: IO[bytes], schema: Any) -> None:
        """The columns of `schema`, that of a Parquet input, keep their types."""
        self._pyarrow = _import_pyarrow("writing Parquet")
        self._spool = spool
        self._schema = schema
        self._count = 0
        self._kinds: dict[Any, set[str]] = {}

    def append(self, fields: Mapping[Any, Any]) -> None:
        for key, value in fields.items():
            if value is not None:
                self._kinds.setdefault(key, set()).add(_kind(value))
        pickle.dump(fields, self._spool)
        self._count += 1

    def save(self, file: BinaryIO, names: Mapping[Any, str]) -> None:
        """`names` gives the columns in order: the name of each, by its key in the rows."""
        pyarrow, kept = self._pyarrow, list(self._schema or ())
        added = [pyarrow.field(name, self._type(key)) for key, name in islice(names.items(), len(kept), None)]
        schema = pyarrow.schema(kept + added, self._schema.metadata if kept else None)
        self._spool.seek(0)
        rows = (pickle.load(self._spool) for _ in range(self._count))
        with pyarrow.parquet.ParquetWriter(file, schema) as writer:
            while group := list(islice(rows, _GROUP_ROWS)):
                arrays = [
                    self._array([row.get(key) for row in group], field.type, is_kept=place < len(kept))
                    for place, (key, field) in enumerate(zip(names, schema, strict=True))
                ]
                writer.write_table(pyarrow.Table.from_arrays(arrays, schema=schema))

    def _type(self, key: Any) -> Any:
        kinds = self._kinds.get(key, set())
        for allowed, name in _TYPES:
            if kinds and kinds <= allowed:
                return self._pyarrow.type_for_alias(name)
        return self._pyarrow.string()

    def _array(self, values: Sequence[Any], type: Any, is_kept: bool) -> Any:
        if not is_kept and type == self._pyarrow.string():
            values = [None if value is None else encode_json(as_text(value)) for value in values]
        try:
            return self._pyarrow.array(values, type)
        except self._pyarrow.ArrowException as error:
            raise OutputError(f"cannot write a column of the type {type} as Parquet: write CSV or JSON") from error


# The first that holds every kind of value in a column. A column that fits none is text.
_TYPES = (
    ({"bool"}, "bool"),
    ({"int", "long"}, "int64"),
    ({"int", "float"}, "float64"),
    ({"date"}, "date32"),
    ({"datetime"}, "timestamp[us]"),
)


def _kind(value: Any) -> str:
    if type(value) is int and abs(value) > _MAX_EXACT_FLOAT:  # the id of a post, which a float would round
        return "long" if abs(value) < 2**63 else "text"
    if isinstance(value, datetime):
        return "text" if value.tzinfo else "datetime"
    return "date" if isinstance(value, date) else "float" if isinstance(value, float) else type(value).__name__
