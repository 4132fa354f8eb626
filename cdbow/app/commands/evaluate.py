"""`cdbow evaluate`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import cdbow
from cdbow.app.options import EXISTING_FILE, normalizer_options


@click.command()
@click.argument("file", type=EXISTING_FILE)
@click.option("--faq", type=EXISTING_FILE, help="Score this FAQ. FILE then holds queries and their right ids.")
@click.option("--mistakes", type=click.IntRange(0), default=20, show_default=True, help="How many to list.")
@click.option("--encoding", help="The encoding of a file of pairs, where it cannot be told.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@normalizer_options
def command(
    file: Path, faq: Path | None, mistakes: int, encoding: str | None, as_json: bool, settings: dict[str, Any]
) -> None:
    """Score the normalizer on labelled pairs, or an FAQ on labelled queries.

    FILE is a .norm file, a .txt file with labels in braces, or a table with a `raw` and a `clean` column, as for
    `cdbow train`.

    \b
    Example:
      cdbow evaluate pairs.csv --model shop.cdbow
    """
    if faq is not None:
        from cdbow.app.faq_report import report_faq

        return report_faq(faq, file, as_json, settings)
    from cdbow.io.pair_files import read_pairs
    from cdbow.training.evaluation import evaluate, signature

    scores = evaluate(cdbow.Normalizer(**settings), read_pairs(file, encoding), mistakes)
    if as_json:
        listed = [mistake._asdict() for mistake in scores.mistakes]
        return click.echo(json.dumps({"signature": signature(settings), **asdict(scores), "mistakes": listed}))
    click.echo(f"{signature(settings)}\n{scores.tokens:,} tokens, {scores.noisy:,} of them noisy\n")
    figures = {"error reduction": scores.error_reduction, "precision": scores.precision, "recall": scores.recall}
    figures |= {"F1": scores.f1} | {f"bag recall at {k}": recall for k, recall in scores.bag_recall.items()}
    for name, figure in figures.items():
        click.echo(f"{name:18}{'-' if figure is None else f'{figure:.1f}':>6}")
    if scores.mistakes:
        click.echo(f"\n{'times':>5}  {'typed':18}{'meant':18}{'got':18}cause")
    for typed, meant, got, cause, times in scores.mistakes:
        click.echo(f"{times:5}  {typed:17} {meant:17} {got:17} {cause}")
    return None
