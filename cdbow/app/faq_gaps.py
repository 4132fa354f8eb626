"""`cdbow faq --gaps`: read a log of unanswered questions, and report what to add to the FAQ."""

from collections.abc import Iterator
from typing import Any

import click

from cdbow.answering import FAQ
from cdbow.answering.gaps import Gaps, find_gaps
from cdbow.app.batch import Batch, run_batch
from cdbow.app.jobs import Result
from cdbow.io.rows import Row, Table, as_text
from cdbow.io.sinks import open_sink
from cdbow.io.tables import format_of
from cdbow.io.writers import open_writer

_COLUMNS = ["kind", "count", "examples", "nearest_id", "nearest_question"]
_LONGEST_EXAMPLE = 160


class _Collect:
    columns = ()

    def __call__(self, texts: list[str]) -> Iterator[Result]:
        return (Result({}, "", detail=text) for text in texts)


def report_gaps(faq: FAQ, batch: Batch) -> None:
    rows: list[tuple[str, str]] = []
    run_batch(
        batch, _Collect(), lambda row, result: rows.append((result.detail, as_text(row.get("chosen")))), write=False
    )
    gaps = find_gaps(faq, rows)
    format = format_of(batch.output) if batch.output else None
    if batch.as_json or format not in (None, "text"):
        keeps_lists = batch.as_json or format in ("json", "jsonl")
        table = Table("the gaps", "csv", iter(()), columns=_COLUMNS, header=_COLUMNS)
        with open_writer(table, batch.output, (), batch.as_json) as writer:
            for number, record in enumerate(_records(faq, gaps), 2):
                examples = record["examples"] if keeps_lists else " | ".join(record["examples"])
                writer.write(Row(number, record | {"examples": examples}), None)
    else:
        with open_sink(batch.output) as file:
            file.write("".join(f"{line}\n" for line in _lines(gaps)).encode("utf-8", "replace"))
    if gaps.answered:
        click.echo(f"Left out, since the FAQ now answers them: {_messages(gaps.answered)}", err=True)


def _records(faq: FAQ, gaps: Gaps) -> Iterator[dict[str, Any]]:
    for gap in gaps.groups:
        values = ["gap", gap.count, list(gap.examples), gap.nearest.id, gap.nearest.question]
        yield dict(zip(_COLUMNS, values, strict=True))
    for wording in gaps.wordings:
        entry = faq.ask(wording.question).match
        values = ["wording", wording.count, [wording.text], entry and entry.id, wording.question]
        yield dict(zip(_COLUMNS, values, strict=True))


def _lines(gaps: Gaps) -> Iterator[str]:
    if not gaps.groups:
        yield "No unanswered questions."
    for number, gap in enumerate(gaps.groups, 1):
        yield f"{number}. {_messages(gap.count)}; nearest entry: {_shown(gap.nearest.question)}  [{gap.nearest.id}]"
        yield from (f"     {_shown(example)}" for example in gap.examples)
    if gaps.wordings:
        yield from ("", "Wordings worth adding, to the entries that their senders chose:")
        yield from (f"  {own.count} x {_shown(own.text)}  ->  {_shown(own.question)}" for own in gaps.wordings)


def _messages(count: int) -> str:
    return f"{count:,} message{'s' * (count != 1)}"


def _shown(text: str) -> str:
    """On one line, and with no character that a terminal would obey: strangers wrote it."""
    line = "".join(character for character in " ".join(text.split()) if character.isprintable())
    return line if len(line) <= _LONGEST_EXAMPLE else line[: _LONGEST_EXAMPLE - 3] + "..."
