"""`cdbow sentiment`."""

import functools
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import click

import cdbow
from cdbow.app.batch import Batch, batch_options, run_batch
from cdbow.app.jobs import Result
from cdbow.app.options import EXISTING_FILE, normalizer_options, scorer_option
from cdbow.app.sentiment.summary import Summary
from cdbow.app.sentiment.timeline import Timeline
from cdbow.errors import CdbowError, OptionError, install_hint
from cdbow.io.rows import Row
from cdbow.io.sinks import encode_text, open_sink
from cdbow.io.word_weights import read_word_weights
from cdbow.io.writers import to_json
from cdbow.results import Analysis
from cdbow.sentiment.scorer import Sentiment, score_analyses
from cdbow.sentiment.weights import with_own_weights

_CHART_FORMATS = ("png", "svg", "pdf")


@dataclass(frozen=True)
class _Score:
    normalizer: "cdbow.Normalizer"
    weights: dict[str, float]
    scorer: str
    as_json: bool
    explain: bool
    columns = ("normalized", "label", "score")

    def __call__(self, texts: list[str]) -> Iterator[Result]:
        both: list[tuple[str, str]] = []

        def analyses() -> Iterator[Analysis]:
            """Not kept, as a batch's tokens would keep the garbage collector busy."""
            for analysis in self.normalizer.pipe(texts):
                both.append((analysis.text, analysis.normalized))
                yield analysis

        sentiments = score_analyses(analyses(), with_own_weights(self.weights), method=self.scorer)
        for (text, normalized), sentiment in zip(both, sentiments, strict=True):
            columns = {"normalized": normalized, "label": sentiment.label, "score": sentiment.score}
            line = f"{sentiment.label}\t{sentiment.score:.2f}\t{' '.join(normalized.splitlines())}"
            record = {"text": text, **columns, **asdict(sentiment)} if self.as_json else None
            detail = sentiment if text.strip() else None  # an empty cell is not a neutral message
            yield Result(columns, _explained(line, sentiment) if self.explain else line, record, detail)


@click.command()
@batch_options
@click.option("--weights", type=EXISTING_FILE, help="Your own words and their weights, from -4 to 4.")
@scorer_option
@click.option("--explain", is_flag=True, help="Show what each word added.")
@click.option("--summary", "summarize", is_flag=True, help="Print the labels' shares and the words that drove them.")
@click.option("--plot", type=click.Path(dir_okay=False, path_type=Path), help="Draw them in a .png, .svg or .pdf.")
@click.option("--time-column", metavar="NAME", help="The column or key of the times that --plot draws over.")
@click.option("--time-format", metavar="FORMAT", help="How they are written, such as '%d/%m/%Y %H:%M'.")
@normalizer_options
def command(
    batch: Batch,
    weights: Path | None,
    scorer: str,
    explain: bool,
    summarize: bool,
    plot: Path | None,
    time_column: str | None,
    time_format: str | None,
    settings: dict[str, Any],
) -> None:
    """Label messages negative, neutral or positive, and score them from -1 to 1.

    Messages come from TEXT, else from --input, else from standard input, one a line. A table comes out with all its
    rows and columns, and `normalized`, `label` and `score` added. With --summary, rows are written only to --output.

    \b
    Examples:
      cdbow sentiment --explain "gud mrng, my card has nt come. thx"
      cdbow sentiment -i inbox.csv -o scored.csv --summary
    """
    if not plot and (time_column or time_format):
        raise click.UsageError("--time-column and --time-format are for --plot")
    for target in (plot, batch.output):
        _protect(target, weights, "--weights")
    own = read_word_weights(weights) if weights else {}
    summary, timeline = Summary(), Timeline(time_column, time_format)

    def observe(row: Row, result: Result) -> None:
        if result.detail:
            summary.add(result.detail)
            if plot:
                timeline.add(row, result.detail.label)

    with ExitStack() as stack:
        # Opened first, so that a bad name is known before a long run.
        draw = _open_chart(plot, batch, stack) if plot else None
        write = not summarize or batch.output is not None
        job = _Score(cdbow.Normalizer(**settings), own, scorer, batch.as_json and write, explain and not batch.as_json)
        run_batch(batch, job, observe if summarize or plot else None, write=write, as_report=job.explain)
        if draw:
            draw(summary, timeline.series())
    if summarize:
        with open_sink(None) as file:
            file.write(encode_text((to_json(summary.to_dict()) if batch.as_json else summary.to_text()) + "\n"))


def _explained(line: str, sentiment: Sentiment) -> str:
    terms = [(term, " ".join(term.text.split())) for term in sentiment.terms]
    shares = [f"  {t.share:+.2f}  {typed}" + f" ({t.word})" * (t.word != typed.lower()) for t, typed in terms]
    return "\n".join([line, *(shares or ["  no word has a weight"]), ""])


def _open_chart(path: Path, batch: Batch, stack: ExitStack) -> Callable[..., None]:
    format = path.suffix.lower().removeprefix(".")
    if format not in _CHART_FORMATS:
        raise OptionError(f"cannot draw {path}: name a .png, .svg or .pdf file")
    _protect(path, batch.input, "--input")
    _protect(path, batch.output, "--output")
    try:
        from cdbow.app.sentiment.chart import draw
    except ModuleNotFoundError as error:
        raise CdbowError(f"--plot needs {error.name}: {install_hint('plot')}") from error
    return functools.partial(draw, stack.enter_context(open_sink(path)), format)


def _protect(target: Path | None, other: Path | None, option: str) -> None:
    if target and other and os.path.realpath(target) == os.path.realpath(other):
        raise OptionError(f"{target} is the file of {option}, and would be replaced: name another file")
