"""`cdbow lm`: build n-gram language models, and score text with them."""

import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import click
from tqdm import tqdm

from cdbow.app.batch import Batch, batch_options, run_batch
from cdbow.app.jobs import Result
from cdbow.errors import InputError, OptionError, OutputError
from cdbow.io.decoding import read_lines
from cdbow.io.messages import TEXT_COLUMNS, read_messages
from cdbow.io.tables import ReadOptions, format_of, open_table
from cdbow.lm.arpa import is_arpa_name
from cdbow.lm.counts import Counts, count_texts
from cdbow.lm.model import LanguageModel, check_arpa_options, check_weights, fit_mixture, from_backoff
from cdbow.lm.scoring import measure_perplexity
from cdbow.lm.smoothing import SMOOTHINGS, Recipe, smooth

_STANDARD_INPUT = Path("-")
_TEXT_FILE = click.Path(exists=True, dir_okay=False, allow_dash=True, path_type=Path)

_lm_option = click.option("--lm", default="default", metavar="MODEL", help="A model from `cdbow lm build`, or ARPA.")
_input_option = click.option("-i", "--input", "inputs", type=_TEXT_FILE, multiple=True, help="A text or a table.")
_column_option = click.option("--column", metavar="NAME", help="The column or key of the text in a table.")
_encoding_option = click.option("--encoding", metavar="NAME", help="The input's encoding, such as cp1251.")


def _numbers(kind: Callable[[str], Any]) -> Callable[[click.Context, click.Parameter, str | None], Any]:
    def parse(context: click.Context, parameter: click.Parameter, value: str | None) -> list[Any] | None:
        try:
            return None if value is None else [kind(number) for number in value.split(",")]
        except ValueError:
            raise click.BadParameter(f"{value!r} is not a list of numbers with commas between") from None

    return parse


@click.group("lm")
def command() -> None:
    """Build n-gram language models, and score text with them.

    \b
    Example:
      cdbow lm build tickets.txt -o support.cdbow
      cdbow lm score --lm support.cdbow "where is my parcel"
    """


@command.command()
@click.argument("files", nargs=-1, type=_TEXT_FILE)
@_input_option
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    help="The model to write: ARPA if the name ends in .arpa or .arpa.gz.",
)
@click.option("--order", default=3, show_default=True, help="The longest n-gram, from 1 to 5.")
@click.option("--smoothing", type=click.Choice(SMOOTHINGS), default=SMOOTHINGS[0], show_default=True)
@click.option(
    "--min-count", default="1", callback=_numbers(int), metavar="N,...", help="Drop rarer n-grams, by length: 1,1,2."
)
@click.option("--discount", type=float, help="What is taken off each count.  [default: estimated]")
@click.option("--compact", is_flag=True, help="Keep only fingerprints and rounded values: 5 bytes an n-gram.")
@click.option("--mix", multiple=True, metavar="MODEL", help="Mix with this model, or `default`. May be repeated.")
@click.option("--held-out", type=_TEXT_FILE, help="Text to fit the weights of --mix on.")
@click.option("--weights", callback=_numbers(float), metavar="W,...", help="The new model's weight, then each --mix's.")
@click.option("--spark", metavar="MASTER", help="Count on Spark, such as local[8] or spark://HOST:7077.")
@_column_option
@_encoding_option
def build(
    files: tuple[Path, ...],
    inputs: tuple[Path, ...],
    output: Path,
    compact: bool,
    mix: tuple[str, ...],
    held_out: Path | None,
    weights: list[float] | None,
    spark: str | None,
    column: str | None,
    encoding: str | None,
    **options: Any,
) -> None:
    """Build a model from FILES or standard input. With two or more --mix and no FILES, only mix.

    \b
    Example:
      cdbow lm build tickets.txt.gz -o support.cdbow --min-count 1,1,2
    """
    recipe = Recipe(**options)
    sources = files + inputs or (() if len(mix) > 1 else (_STANDARD_INPUT,))
    if (weights is not None) + (held_out is not None) != bool(mix):
        raise OptionError("--mix goes with either --held-out or --weights")
    if weights is not None:
        weights = check_weights(weights, len(mix) + bool(sources))
    _check_output(output, compact)
    models = [_open_model(name) for name in mix]
    if sources:
        counts = _count(_with_progress(sources, column, encoding), recipe.order, spark)
        _say(f"smoothing {', '.join(f'{len(seen):,} {n}-grams' for n, seen in enumerate(counts.counts, 1))}")
        smoothed = smooth(counts, recipe)
        del counts  # a third of the peak memory
        _say(f"storing {sum(len(level.keys) for level in smoothed.levels):,} n-grams")
        models.insert(0, from_backoff(smoothed, compact=compact and not mix))
        del smoothed
    if held_out:
        weights = fit_mixture(models, _read_texts(held_out, column, encoding))
    if weights:
        names = ["the new model", *mix][-len(models) :]
        _say("mixing " + ", ".join(f"{name} at {weight:.3f}" for name, weight in zip(names, weights, strict=True)))
    (LanguageModel.mix(models, weights=weights) if mix else models[0]).save(output, compact=compact)
    _say(f"wrote {output}")


@dataclass(frozen=True)
class _ScoreJob:
    model: LanguageModel
    boundaries: bool
    columns = ("logprob",)

    def __call__(self, texts: list[str]) -> list[Result]:
        logprobs = self.model.logprob(texts, boundaries=self.boundaries)
        return [Result({"logprob": round(logprob, 4)}, f"{logprob:.4f}") for logprob in logprobs]


@command.command()
@_lm_option
@click.option("--boundaries/--no-boundaries", default=True, help="Score whole sentences (the default), or phrases.")
@batch_options
def score(batch: Batch, lm: str, boundaries: bool) -> None:
    """Print the natural-log probability of each message.

    \b
    Example:
      cdbow lm score "how are you" "hw r u"
    """
    run_batch(batch, _ScoreJob(_open_model(lm), boundaries))


@command.command()
@click.argument("texts", nargs=-1, metavar="[TEXT]...")
@_input_option
@_lm_option
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@_column_option
@_encoding_option
def perplexity(
    texts: tuple[str, ...], inputs: tuple[Path, ...], lm: str, as_json: bool, column: str | None, encoding: str | None
) -> None:
    """Print the perplexity of all the text together, with and without its unknown words.

    \b
    Example:
      cdbow lm perplexity --lm support.cdbow -i held-out.txt
    """
    if texts and inputs:
        raise click.UsageError("give TEXT or --input, not both")
    if len(texts) == 1 and "." in texts[0] and " " not in texts[0] and os.path.isfile(texts[0]):
        _say(f"scoring the name {texts[0]} itself; to score the file, use -i {texts[0]}")
    lines = (line for path in inputs or [_STANDARD_INPUT] for line in _read_texts(path, column, encoding))
    result = measure_perplexity(_open_model(lm).lookup_orders, texts or lines)
    if as_json:
        click.echo(
            json.dumps({name: value if math.isfinite(value) else None for name, value in asdict(result).items()})
        )
    else:
        click.echo(f"perplexity: {result.perplexity:.2f}")
        click.echo(f"without unknown words: {result.known_perplexity:.2f}")
        click.echo(f"words and sentence ends: {result.words:,}, of which {result.unknown_words:,} unknown")


def _open_model(name: str) -> LanguageModel:
    return LanguageModel.default() if name == "default" else LanguageModel.load(name)


def _check_output(output: Path, compact: bool) -> None:
    """What can be known before the minutes of counting."""
    if is_arpa_name(output):
        check_arpa_options(compact=compact)
    if not output.parent.is_dir():
        raise OutputError(f"cannot write {output}: there is no folder {output.parent}")


def _count(texts: Iterable[str], order: int, master: str | None) -> Counts:
    if master is None:
        return count_texts(texts, order)
    from cdbow.integrations.spark_counts import count_on_spark, spark_context

    with spark_context(master) as context:
        return count_on_spark(context, texts, order)


def _with_progress(paths: Sequence[Path], column: str | None, encoding: str | None) -> Iterator[str]:
    for number, path in enumerate(paths, 1):
        _say(f"reading {'standard input' if path == _STANDARD_INPUT else path} ({number} of {len(paths)})")
        yield from tqdm(_read_texts(path, column, encoding), unit=" lines", unit_scale=True, leave=False, disable=None)


def _read_texts(path: Path, column: str | None, encoding: str | None) -> Iterator[str]:
    if path != _STANDARD_INPUT and column is None and format_of(path) in (None, "text"):
        yield from read_lines(path, encoding)  # a line of a corpus may be far longer than a message
        return
    source, wanted = None if path == _STANDARD_INPUT else path, [column] if column else TEXT_COLUMNS
    with open_table(source, wanted, ReadOptions(encoding=encoding), expect_columns=column is not None) as table:
        for row, text in read_messages(table, column):
            if row.fault:
                raise InputError(f"{table.place(row)}: {row.fault}")
            yield text or ""


def _say(progress: str) -> None:
    click.echo(progress, err=True)
