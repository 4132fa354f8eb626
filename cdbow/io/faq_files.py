"""FAQ files as people keep them: any table, JSON, YAML, Rasa's data, Markdown, or `Q:` and `A:` text."""

import json
import os
import re
from collections.abc import Collection, Iterator
from itertools import chain, islice
from pathlib import PurePath

from cdbow.answering.entries import (
    QUESTION_NAMES,
    Entry,
    Row,
    check_columns,
    gather,
    names_fields,
    read_document,
    read_item,
    read_record,
)
from cdbow.errors import InputError, InputTypeError
from cdbow.io.decoding import FilePath, read_lines, warn
from cdbow.io.faq_text import find_questions, text_rows
from cdbow.io.rows import Table, as_text, find_columns
from cdbow.io.tables import ReadOptions, open_table, read_columns

_LABELLED_COLUMNS = {
    "text": ("text", "query", "message", "sms", "question", "utterance"),
    "id": ("faq id", "ids", "label", "expected", "intent", "id"),
}


def read_faq(
    path: FilePath, encoding: str | None = None, delimiter: str | None = None, sheet: str | None = None
) -> list[Entry]:
    suffix = PurePath(PurePath(path).name.lower().removesuffix(".gz")).suffix
    try:
        if suffix in (".md", ".markdown"):
            from cdbow.io.faq_markdown import markdown_rows

            return gather(markdown_rows(list(read_lines(path, encoding)), str(path)), str(path))
        if suffix in (".yaml", ".yml"):
            from cdbow.io.faq_yaml import yaml_rows

            return gather(yaml_rows(path, encoding), str(path))
        if suffix in (".txt", ".text", "") and os.path.isfile(path) and not delimiter:
            lines = list(read_lines(path, encoding))
            if questions := find_questions(lines, bold=False):
                return gather(text_rows(questions, lines, str(path)), str(path))
        if suffix == ".json" and os.path.isfile(path) and (document := _flat_object(path, encoding)):
            return gather(read_document(document, str(path)), str(path))
        options = ReadOptions(encoding=encoding, delimiter=delimiter, sheet=sheet)
        with open_table(path, QUESTION_NAMES, options, expect_columns=True) as table:
            return gather(_json_rows(table) if table.format in ("json", "jsonl") else _table_rows(table), str(path))
    except InputTypeError as error:  # in a file, a wrong type is a fault in the data
        raise InputError(str(error)) from error


def read_labelled(path: FilePath, ids: Collection[str]) -> list[tuple[str, set[str]]]:
    """Queries with the ids that answer them, separated by commas; none for a query that is off topic."""
    labelled, strangers = [], []
    for number, row in read_columns(path, _LABELLED_COLUMNS, ["text", "id"], ReadOptions(header=_has_header(path))):
        label = row["id"]
        given = label if isinstance(label, list) else [label] if label in ids else re.split("[,;|]", as_text(label))
        gold = {id for part in given if (id := as_text(part).strip())}
        if gold and not any(id in ids for id in gold):
            strangers.append(f"{path}, row {number}: the FAQ has no entry with the id {min(gold)!r}")
        labelled.append((as_text(row["text"]), gold))
    if not labelled:
        raise InputError(f"{path} is empty: it needs rows of a query and the ids that answer it")
    if strangers and len(strangers) == sum(bool(gold) for _, gold in labelled):
        raise InputError(
            f"{strangers[0]}, nor with any other of this file; leave the id empty where there is no answer"
        )
    if strangers:
        warn(f"{strangers[0]}; such rows ({len(strangers):,}) count as missed")
    return labelled


def _has_header(path: FilePath) -> bool:
    """Both columns must be named, since a query may well be the one word `message`."""
    with open_table(path, _LABELLED_COLUMNS["text"], expect_columns=True) as table:
        return all(find_columns(table.columns, names) for names in _LABELLED_COLUMNS.values())


def _flat_object(path: FilePath, encoding: str | None) -> dict[str, object] | None:
    """The file's one object, if it holds no list of rows. A table's reader would take it for a single row."""
    try:
        document = json.loads("\n".join(read_lines(path, encoding)))
    except (json.JSONDecodeError, RecursionError):
        return None  # that reader names the fault
    if not isinstance(document, dict):
        return None
    lists = [value for value in document.values() if isinstance(value, list)]
    are_answers = len(lists) > 1 and all(isinstance(line, str) for value in lists for line in value)
    return document if not lists or (are_answers and not names_fields(document)) else None


def _table_rows(table: Table) -> Iterator[Row]:
    if table.columns:
        check_columns(table.columns, f"{table.name}, row {len(table.titles) + 1}")
    header = {column: column for column in table.columns}
    for row in table:
        if row.fault:
            raise InputError(f"{table.place(row)}: {row.fault}")
        if row.fields != header:  # tables that were pasted together repeat it
            yield read_record(dict.fromkeys(table.columns) | row.fields, table.place(row))


def _json_rows(table: Table) -> Iterator[Row]:
    first = list(islice(table, 2))
    for row in chain(first, table):
        if row.raw and row.raw.startswith("[") and row.fault == "neither an object nor a string":
            yield from read_item(json.loads(row.raw), table.place(row))
        elif row.fault:
            raise InputError(f"{table.place(row)}: {row.fault}")
        elif len(first) == 1 and _is_document(row.fields):
            yield from read_document(row.fields, table.name)
        else:
            yield from read_item(row.fields, table.place(row))


def _is_document(fields: dict[str, object]) -> bool:
    """A lone object holds the whole FAQ if it is keyed by questions, ids or sections, and not by column names."""
    return any(" " in key or "?" in key or isinstance(value, dict | list) for key, value in fields.items())
