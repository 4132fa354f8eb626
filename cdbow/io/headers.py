"""Finding the header among the first rows of a CSV or a sheet, and naming the cells below it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from cdbow.io.rows import Row, Table, as_text, is_blank, name_key, name_words

Record = tuple[list[Any], str | None]  # the cells of a row, and what is wrong with it

SAMPLE_ROWS = 50  # titles and export details take a few rows, never dozens

# Columns that nobody asks for, but that tell a header from a title.
_COMMON = frozenset(
    {"id", "date", "time", "timestamp", "createdat", "user", "username", "author", "name", "from", "to", "sender"}
    | {"phone", "label", "category", "status", "answer", "sentiment", "score"}
)
_NUMBER_OR_DATE = re.compile(r"[-+]?\d[\d\s.,:/TZ+-]*")


def find_header(sample: Sequence[list[Any]], wanted: Sequence[str]) -> int | None:
    """The index of the row that reads most like a header, or None if no row has a familiar name."""
    keys = set(map(name_key, wanted))
    rows = [_filled(cells) for cells in sample]
    widest = max(map(len, rows), default=0)
    best, best_rank, widest_above, width_to_beat = None, (0, False, False), 0, 0
    for index, names in enumerate(rows):
        exact = sum(name_key(name) in keys for name in names)
        familiar = sum(_is_familiar(name, keys) for name in names)
        # A familiar word may be a mere value, such as `sms` in a column of channels. So a header shows two signs of
        # three, or is the first row, or has the one name that was asked for. Export details are two cells wide.
        is_wider = len(names) > widest_above
        has_no_figures = not any(map(_NUMBER_OR_DATE.fullmatch, names))
        signs = (familiar > 1 and (is_wider or widest_above <= 2)) + is_wider + has_no_figures
        is_likely = (familiar and signs >= 2) or (exact and (len(keys) == 1 or not any(rows[:index])))
        rank = (familiar, len(names) * 2 > widest and (exact > 0 or best is None), exact > 0)
        if is_likely and rank > best_rank and (not width_to_beat or (len(names) > width_to_beat and has_no_figures)):
            best, best_rank, width_to_beat = index, rank, len(names) if exact else 0
        widest_above = max(widest_above, len(set(names))) if names else 0
    return best


def first_full_row(sample: Sequence[list[Any]]) -> int:
    """Where a table starts when its names say nothing: below any rows that are mostly empty."""
    widths = [len(_filled(cells)) for cells in sample]
    usual = max(filter(None, widths), key=widths.count, default=0)
    return next((index for index, width in enumerate(widths) if width * 2 > usual), 0)


def fill_table(table: Table, records: Iterator[Record], wanted: Sequence[str], header: bool | None) -> Table:
    """Give a table its header and rows. With `header` None, it has one only if a familiar name shows it."""
    first = list(islice(records, SAMPLE_ROWS))
    sample = [cells for cells, _ in first]
    index = None if header is False else find_header(sample, wanted)
    if index is None and header and any(map(_filled, sample)):
        index = first_full_row(sample)
    start = 0 if index is None else index + 1
    names = [] if index is None else sample[index]
    if index is None or table.delimiter is None:  # a sheet has no ragged rows, only columns with no name
        names = names + [""] * (max(map(len, sample[start:]), default=0) - len(names))
    if index is not None:
        table.titles, table.header = sample[:index], names
    table.columns = distinct_names(names)
    table.rows = _rows(table, names, chain(first[start:], records), start + 1)
    return table


def _rows(table: Table, names: list[Any], records: Iterable[Record], start: int) -> Iterator[Row]:
    columns, width = table.columns, len(table.columns)
    unnamed = [column for column, name in zip(columns, names, strict=True) if is_blank(name) and table.header]
    for number, (cells, fault) in enumerate(records, start):
        if all(map(is_blank, cells)):
            yield Row(number, {}, fault, cells)
            continue
        if table.delimiter is None:
            cells += [None] * (width - len(cells))
        elif width == 1 and len(cells) > 1 and cells[-1]:  # a list of messages, where nobody quotes a comma
            cells = [table.delimiter.join(cells)]
        fields = dict(zip(columns, cells, strict=False))
        for column in unnamed:
            if is_blank(fields.get(column)):
                fields.pop(column, None)
        if len(cells) > width and _filled(cells[width:]):
            fields |= {f"column_{place}": cell for place, cell in enumerate(cells[width:], width + 1)}
            if table.delimiter and not fault:
                fault = f"{len(cells)} cells where the table has {width}: a {table.delimiter!r} in a cell needs quotes"
        yield Row(number, fields, fault, cells)


def _filled(cells: Iterable[Any]) -> list[str]:
    return [as_text(cell).strip() for cell in cells if not is_blank(cell)]


def _is_familiar(name: str, keys: set[str]) -> bool:
    words = name_words(name)
    return name_key(name) in keys or name_key(name) in _COMMON or (len(words) == 2 and words[-1] in keys | {"id"})


def distinct_names(names: Iterable[Any]) -> list[str]:
    columns: dict[str, None] = {}
    for place, name in enumerate(names, 1):
        column = as_text(name).strip() or f"column_{place}"
        while column in columns:
            column += f"_{place}"
        columns[column] = None
    return list(columns)
