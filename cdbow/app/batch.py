"""What `normalize`, `bags`, `sentiment` and `faq` share: messages in, a job over them, and each row out again.

@click.command()
@batch_options
def command(batch: Batch) -> None:
    run_batch(batch, MyJob(as_json=batch.as_json))
"""

import functools
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import click

from cdbow.app.jobs import Job, Outcome, Result, Workers, start_workers
from cdbow.errors import InputError, OptionError
from cdbow.io.decoding import warn
from cdbow.io.messages import open_messages, read_messages
from cdbow.io.rows import Row, Table
from cdbow.io.tables import FORMATS, ReadOptions
from cdbow.io.writers import Writer, open_writer

# The normalizer is efficient from about 500 messages a batch. The first batches are small, for a quick first line.
_FIRST_BATCH, _FULL_BATCH = 8, 512
_BATCH_CHARACTERS = 250_000  # of messages; long ones would otherwise make a batch slow
_BATCH_INPUT = 4_000_000  # characters of whole rows; wide rows would otherwise make a batch large

_FILE = click.Path(dir_okay=False, allow_dash=True, path_type=Path)
_EXISTING_FILE = click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path)
_OPTIONS = (
    click.argument("texts", nargs=-1, metavar="[TEXT]..."),
    click.option(
        "-i", "--input", type=_EXISTING_FILE, help="Text, a table, JSON, or an app's export; .gz or .zip too."
    ),
    click.option("-o", "--output", type=_FILE, help="Write here, in the format that the name says."),
    click.option("--column", metavar="NAME", help="The column or key of the text, or the column's number."),
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line."),
    click.option("--jobs", type=click.IntRange(1, 61), default=1, metavar="N", help="Work in N processes."),
    click.option("--format", type=click.Choice(FORMATS), help="The input's format, where its name does not say."),
    click.option("--encoding", metavar="NAME", help="The input's encoding, such as cp1251."),
    click.option("--delimiter", metavar="CHAR", help="What separates the input's cells, such as ';' or tab."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook, or the file within a zip."),
    click.option("--no-header", is_flag=True, help="The first row of the table is a message."),
)

Observer = Callable[[Row, Result], None]


@dataclass
class Batch:
    """The shared options as given, and the count of bad rows so far."""

    texts: tuple[str, ...] = ()
    input: Path | None = None
    output: Path | None = None
    column: str | None = None
    as_json: bool = False
    jobs: int = 1
    reading: ReadOptions = field(default_factory=ReadOptions)
    bad_rows: int = 0

    @property
    def is_interactive(self) -> bool:
        """Whether the messages are to be typed at a terminal."""
        return not self.texts and self.input is None and sys.stdin.isatty()


def batch_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options and pass them as `batch`. Bad rows give exit status 1 once the command has done all else."""

    @functools.wraps(command)
    def with_batch(**arguments: Any) -> None:
        take = arguments.pop
        delimiter = take("delimiter")
        delimiter = "\t" if delimiter in ("tab", r"\t") else delimiter
        reading = ReadOptions(take("format"), take("encoding"), delimiter, take("sheet"), not take("no_header"))
        input, output = (None if path == Path("-") else path for path in (take("input"), take("output")))
        batch = Batch(take("texts"), input, output, take("column"), take("as_json"), take("jobs"), reading)
        if batch.texts and input:
            raise click.UsageError("give TEXT or --input, not both")
        if file := next(filter(os.path.isfile, batch.texts), None):
            warn(f"{file!r} is taken as a message, though a file has that name: to read the file, put -i before it")
        command(batch=batch, **arguments)
        if batch.bad_rows:
            rows = "1 bad row was" if batch.bad_rows == 1 else f"{batch.bad_rows:,} bad rows were"
            raise InputError(f"{rows} passed on unchanged")

    return functools.reduce(lambda wrapped, option: option(wrapped), reversed(_OPTIONS), with_batch)


def run_batch(
    batch: Batch, job: Job, observe: Observer | None = None, *, write: bool = True, as_report: bool = False
) -> None:
    """Run the job over every message, and write each row with what the job added.

    `observe` sees each good row and its result (without its `record`), in order and in this process. With `write`
    false nothing is written. `as_report` prints each result's `line` even where the input is a table.
    """
    with ExitStack() as stack:
        table = stack.enter_context(_open_input(batch))
        messages = read_messages(table, batch.column)
        writer = None
        if write:
            _protect_input(table, batch.output)
            writer = stack.enter_context(open_writer(table, batch.output, job.columns, batch.as_json, as_report))
        workers = stack.enter_context(start_workers(job, batch.jobs))
        progress = stack.enter_context(_progress_bar(batch, table, write))
        _Run(batch, table, workers, writer, observe, progress).over(messages)


class _Run:
    """Gathers rows into batches, and sends one off early whenever the input would make it wait."""

    def __init__(
        self, batch: Batch, table: Table, workers: Workers, writer: Writer | None, observe: Observer | None, bar: Any
    ) -> None:
        self._batch = batch
        self._table = table
        self._workers = workers
        self._writer = writer
        self._observe = observe
        self._bar = bar
        self._gathered: list[tuple[Row, str | None]] = []
        self._size = _FIRST_BATCH
        self._characters = 0
        self._sent_position = 0

    def over(self, messages: Iterator[tuple[Row, str | None]]) -> None:
        if self._table.source:
            self._table.source.before_wait = self._catch_up
        try:
            for message in messages:
                self._gathered.append(message)
                self._characters += len(message[1] or "")
                is_large = self._characters > _BATCH_CHARACTERS or self._expanded() - self._sent_position > _BATCH_INPUT
                if is_large or len(self._gathered) >= self._size:
                    self._send()
        except InputError:
            if self._batch.output is None:  # the rows before the damage are still of use
                self._catch_up()
            raise
        self._catch_up()

    def _expanded(self) -> int:
        return self._table.source.characters if self._table.source else 0

    def _catch_up(self) -> None:
        if self._gathered:
            self._send()
        self._workers.drain()

    def _send(self) -> None:
        messages, self._gathered = self._gathered, []
        self._size = min(self._size * 2, _FULL_BATCH)
        self._characters, self._sent_position = 0, self._expanded()
        position = self._table.source.position if self._table.source else 0
        texts = [text for _, text in messages if text is not None]
        self._workers.submit(texts, functools.partial(self._deliver, messages, position))

    def _deliver(self, messages: list[tuple[Row, str | None]], position: int, outcomes: list[Outcome]) -> None:
        remaining = iter(outcomes)
        for row, text in messages:
            outcome = row.fault if text is None else next(remaining)
            addition = None
            if isinstance(outcome, str):
                self._report(row, outcome)
            elif outcome:
                addition, detail = outcome
                if self._observe:
                    self._observe(row, Result(addition.columns, addition.line, None, detail))
            if self._writer:
                self._writer.write(row, addition)
        if self._writer and self._batch.output is None:
            self._writer.file.flush()
        if self._bar is not None:
            self._bar.update(position - self._bar.n if self._bar.total else len(messages))

    def _report(self, row: Row, fault: str) -> None:
        row.fault = fault
        self._batch.bad_rows += 1
        show = print if self._bar is None else self._bar.write
        show(f"{self._table.place(row)}: {fault}", file=sys.stderr)


def _open_input(batch: Batch) -> AbstractContextManager[Table]:
    if not batch.texts:
        return open_messages(batch.input, batch.column, batch.reading)
    rows = (Row(number, {"text": text}) for number, text in enumerate(batch.texts, 1))
    return nullcontext(Table("the command line", "text", rows, "message", ["text"]))


def _protect_input(table: Table, output: Path | None) -> None:
    """`overwrites.py` checks the names that were given. This also knows the file behind standard input."""
    source = table.source
    if not (output and source and source.size is not None and output.exists()):
        return
    if os.path.samestat(output.stat(), os.fstat(source.file.fileno())):
        raise OptionError(f"{output} is the input, and the output would replace it: name another file")


@contextmanager
def _progress_bar(batch: Batch, table: Table, write: bool) -> Iterator[Any]:
    """Only on a terminal, and never among results that are printed on it."""
    shares_screen = write and batch.output is None and sys.stdout.isatty()
    if batch.texts or batch.is_interactive or shares_screen or not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # its thread would make forking the workers unsafe
    size = table.source.size if table.source and table.format != "xlsx" else None
    with tqdm(
        total=size, unit="B" if size else f" {table.unit}s", unit_scale=True, leave=False, dynamic_ncols=True
    ) as bar:
        yield bar
