"""`cdbow segment`."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from cdbow.app.batch import Batch, batch_options, run_batch
from cdbow.app.jobs import Result
from cdbow.app.options import EXISTING_FILE
from cdbow.lm import LanguageModel
from cdbow.queries import bracket, break_words, segment_query, segment_tree
from cdbow.queries.brackets import MEASURES, check_measure
from cdbow.queries.trees import THRESHOLD, check_threshold

_OPTIONS_OF_MODE = {"phrases": (), "words": (), "tree": ("threshold", "lm"), "bracket": ("measure", "lm")}


@dataclass(frozen=True)
class _Segment:
    mode: str
    options: dict[str, Any]

    @property
    def columns(self) -> tuple[str]:
        return (self.mode,)

    def __call__(self, texts: list[str]) -> Iterator[Result]:
        for text in texts:
            line, value = self._answer(text)
            yield Result({self.mode: line}, line, {self.mode: value})

    def _answer(self, text: str) -> tuple[str, Any]:
        """As a line or cell, and as JSON."""
        if self.mode == "words":
            return " ".join(words := break_words(text)), words
        if self.mode == "phrases":
            return " | ".join(phrases := segment_query(text)), phrases
        if self.mode == "tree":
            return str(tree := segment_tree(text, **self.options)), tree.to_dict()
        side = bracket(text, **self.options) if text.strip() else None
        return side or "", side


@click.command()
@batch_options
@click.option(
    "--mode", type=click.Choice(list(_OPTIONS_OF_MODE)), default="phrases", show_default=True, help="What to find."
)
@click.option("--measure", type=click.Choice(MEASURES), help="For bracket: how to compare pairs.  [default: pmi]")
@click.option("--threshold", type=float, help=f"For tree: cut where SPMI is lower.  [default: {THRESHOLD}]")
@click.option("--lm", type=EXISTING_FILE, help="For tree and bracket: a language model from `cdbow lm build`.")
def command(batch: Batch, mode: str, measure: str | None, threshold: float | None, lm: Path | None) -> None:
    """Split search queries into phrases, or hashtags into words.

    \b
    phrases  new york pizza delivery  ->  new york | pizza delivery
    words    #w84u                    ->  wait for you
    tree     cheap new york hotels    ->  [[cheap [new york]] hotels]
    bracket  real estate agent        ->  left

    \b
    Example:
      cdbow segment --mode words "#w84u"
    """
    given = {"measure": measure, "threshold": threshold, "lm": lm}
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    for name in options:
        if name not in _OPTIONS_OF_MODE[mode]:
            raise click.UsageError(f"--{name} does not go with --mode {mode}")
    if measure is not None:
        check_measure(measure, has_lm=lm is not None)
    if threshold is not None:
        check_threshold(threshold)
    if lm is not None:
        options["lm"] = LanguageModel.load(lm)
    run_batch(batch, _Segment(mode, options))
