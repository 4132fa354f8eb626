"""The FAQ half of `cdbow evaluate`."""

import json
from collections.abc import Mapping
from dataclasses import asdict, astuple, fields
from typing import Any

import click

from cdbow import __version__
from cdbow.answering import FAQ
from cdbow.io.decoding import FilePath
from cdbow.io.faq_files import read_labelled
from cdbow.training.faq_evaluation import Tradeoff, evaluate_faq


def report_faq(faq_path: FilePath, labelled_path: FilePath, as_json: bool, settings: Mapping[str, Any]) -> None:
    """Print how often the right entry is first, and answered against declined at each threshold."""
    faq = FAQ.from_file(faq_path, **settings)
    scores = evaluate_faq(faq, read_labelled(labelled_path, set(faq.ids)))
    if as_json:
        click.echo(
            json.dumps({"version": __version__, "entries": len(faq), **asdict(scores), **asdict(scores.current)})
        )
        return
    click.echo(
        f"cdbow {__version__}; entries: {len(faq):,}; "
        f"queries: {scores.on_topic:,} on topic, {scores.off_topic:,} off topic\n"
        f"right entry first {_show(scores.top1)}, in the first five {_show(scores.top5)}, "
        f"mean reciprocal rank {_show(scores.mrr)}\n"
    )
    click.echo("".join(f"{field.name:>11}" for field in fields(Tradeoff)))
    for row in scores.tradeoffs:
        figures = "".join(f"{_show(figure):>11}" for figure in astuple(row)[1:])
        click.echo(f"{row.threshold:>11g}{figures}{'  <- in use' * (row.threshold == scores.threshold)}")


def _show(percent: float | None) -> str:
    return "-" if percent is None else f"{percent:.1f}%"
