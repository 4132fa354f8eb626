"""`cdbow train`."""

import sys
from pathlib import Path

import click

from cdbow.app.options import EXISTING_FILE


@click.command()
@click.argument("files", nargs=-1, required=True, type=EXISTING_FILE)
@click.option("-o", "--output", required=True, type=click.Path(dir_okay=False, path_type=Path), help="The model file.")
@click.option("--style", type=click.Choice(["message", "query"]), default="message", show_default=True)
@click.option("--encoding", help="The files' encoding, where it cannot be told.")
def command(files: tuple[Path, ...], output: Path, style: str, encoding: str | None) -> None:
    """Fit a model to your own pairs, on top of the default. Use it with --model.

    Each of FILES is a .norm file (a token, a tab and its standard form a line), a .txt file with labels in braces
    ("see {u>you} soon"), or a table with a `raw` and a `clean` column of whole sentences.

    \b
    Example:
      cdbow train pairs.csv -o shop.cdbow
    """
    from tqdm import tqdm

    from cdbow.io.pair_files import read_pairs
    from cdbow.training.labels import to_learn
    from cdbow.training.user_model import STEPS, fit_user_model

    messages = [to_learn(message) for file in files for message in read_pairs(file, encoding)]
    click.echo(f"Training on {len(messages):,} messages.", err=True)
    with tqdm(total=STEPS, unit="step", leave=False, disable=not sys.stderr.isatty()) as bar:
        counts = fit_user_model(messages, style, bar.update)
    counts.save(output)
    rewrites = sum(map(len, counts.rewrites.changed.values()))
    click.echo(f"Wrote {output}, with {rewrites:,} distinct rewrites.", err=True)
