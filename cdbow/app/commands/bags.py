"""`cdbow bags`."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import click

import cdbow
from cdbow.app.batch import Batch, batch_options, run_batch
from cdbow.app.explain import explain_bags
from cdbow.app.jobs import Result
from cdbow.app.options import normalizer_options
from cdbow.text import read


@dataclass(frozen=True)
class _Bags:
    normalizer: "cdbow.Normalizer"
    top: int
    columns = ("bags",)

    def __call__(self, texts: list[str]) -> Iterator[Result]:
        for text in texts:
            spans = [part for part in read(text).parts() if part.position is not None]
            tokens = [span.text for span in spans]
            bags = self.normalizer.bags(tokens, self.top)
            records = [
                {
                    "text": span.text,
                    "start": span.start,
                    "end": span.end,
                    "candidates": [asdict(candidate) for candidate in bag],
                }
                for span, bag in zip(spans, bags, strict=True)
            ]
            yield Result({"bags": records}, explain_bags(text, tokens, bags))


@click.command()
@batch_options
@click.option("--top", type=click.IntRange(min=1), default=15, show_default=True, help="Readings for each token.")
@normalizer_options
def command(batch: Batch, top: int, settings: dict[str, Any]) -> None:
    """Show each token's ranked readings and their evidence.

    \b
    cdbow bags --top 3 "c u 2moro"
    cdbow bags -i inbox.csv --json
    """
    run_batch(batch, _Bags(cdbow.Normalizer(**settings), top), as_report=not batch.as_json)
