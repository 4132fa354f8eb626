"""`cdbow review`."""

import os
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import click

import cdbow
from cdbow.app.batch import Batch, batch_options, run_batch
from cdbow.app.jobs import Result
from cdbow.app.options import normalizer_options
from cdbow.errors import CdbowError, OptionError
from cdbow.io.decoding import warn
from cdbow.io.review_files import read_review
from cdbow.io.rows import Row, Table
from cdbow.io.tables import format_of
from cdbow.io.writers import open_writer
from cdbow.training.review.observation import observe
from cdbow.training.review.proposals import Suspect
from cdbow.training.review.rows import Reviewer, ReviewRow

COLUMNS = ("typed", "reading", "count", "confidence", "example", "decision")


@dataclass(frozen=True)
class _Observe:
    normalizer: "cdbow.Normalizer"
    columns = ()

    def __call__(self, texts: list[str]) -> Iterator[Result]:
        return (Result({}, "", detail=observe(analysis)) for analysis in self.normalizer.pipe(texts))


@click.command()
@batch_options
@click.option("--explain", is_flag=True, help="Add a column `kind`: change, short form, name, unknown or decided.")
@normalizer_options
def command(batch: Batch, explain: bool, settings: dict[str, Any]) -> None:
    """List the changes in a collection, and its own short forms and names, for you to check.

    Writes a table with those most worth a look first. Under `decision`, put yes, keep, or the right words. A proposal
    takes effect only with a yes; an empty cell leaves things as they are.

    \b
    Example:
      cdbow review -i messages.csv -o review.csv
      cdbow normalize -i messages.csv -o clean.csv --review review.csv
    """
    _check_output(batch)
    columns = [*COLUMNS, "kind"] if explain else list(COLUMNS)
    table = Table("the review", "csv", iter(()), columns=columns, header=columns)
    # Opened first, so that a bad name is known before a long run.
    with open_writer(table, batch.output, (), batch.as_json) as writer:
        normalizer = cdbow.Normalizer(**settings)
        reviewer = Reviewer(normalizer)
        run_batch(batch, _Observe(normalizer), lambda _, result: reviewer.add(result.detail), write=False)
        rows = reviewer.rows(settings.get("review", ()), _tracked)
        for number, row in enumerate(rows, 2):
            writer.write(Row(number, {name: getattr(row, name) for name in columns}), None)
    if not reviewer.tally.is_complete:
        warn("there were too many distinct changes to hold, so the rarest are left out")
    click.echo(_summary(reviewer.tally.messages, rows), err=True)


def _check_output(batch: Batch) -> None:
    output = batch.output
    if output and format_of(output) == "text":
        raise OptionError(f"a review is a table, which {output} is not named for: use .csv or .xlsx")
    if not (output and output.is_file()):
        return
    if not (batch.texts or batch.input) and os.path.samestat(output.stat(), os.fstat(0)):
        raise OptionError(f"{output} is the input, and the output would replace it: name another file")
    try:
        has_decisions = any(row["decision"] for row in read_review(output))
    except CdbowError:  # it is no review
        return
    if has_decisions:
        raise OptionError(
            f"{output} holds your decisions, and would be replaced: name another file, "
            f"and carry them over with --review {output}"
        )


def _tracked(suspects: list[Suspect]) -> Iterable[Suspect]:
    from tqdm import tqdm

    return tqdm(suspects, "Weighing words", unit=" words", leave=False, disable=not sys.stderr.isatty())


def _summary(messages: int, rows: list[ReviewRow]) -> str:
    kinds = Counter(row.kind for row in rows)
    counts = {
        "message": messages,
        "distinct change": kinds["change"],
        "proposed short form": kinds["short form"],
        "proposed name": kinds["name"],
        "unknown word": kinds["unknown"],
    }
    first, *rest = (f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    return f"{first}: {', '.join(rest)}.\nFill in `decision` with yes, keep or the right words, then use --review."
