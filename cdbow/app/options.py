"""The options of `Normalizer`, shared by every subcommand that normalizes."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

_OPTIONS = (
    click.option("--corpus", type=EXISTING_FILE, help="Clean sentences on your topic, one a line."),
    click.option("--keep", multiple=True, metavar="WORD", help="A word never to touch. May be repeated."),
    click.option("--mappings", type=EXISTING_FILE, help="Your own rewrite rules, one a line."),
    click.option("--acronyms", type=click.Choice(["expand", "keep"]), help="Spell out idk and btw.  [default: expand]"),
    click.option("--hashtags", type=click.Choice(["keep", "expand"]), help="Spell out hashtags.  [default: keep]"),
    click.option("--style", type=click.Choice(["message", "query"]), help="The kind of text.  [default: message]"),
    click.option(
        "--method", type=click.Choice(["ranker", "channel", "lssvm", "cdbow"]), help="The scorer.  [default: ranker]"
    ),
    click.option("--model", type=click.Path(path_type=Path), help="A model from `cdbow train`."),
    click.option("--lm", type=click.Path(path_type=Path), help="A language model from `cdbow lm build`."),
)
_NAMES = ("corpus", "keep", "mappings", "acronyms", "hashtags", "style", "method", "model", "lm")


def normalizer_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options, and pass those that were given as `settings`, ready for `Normalizer(**settings)`."""

    @functools.wraps(command)
    def with_settings(**arguments: Any) -> Any:
        settings = {name: value for name in _NAMES if (value := arguments.pop(name))}
        for name in ("corpus", "mappings"):
            if name in settings:
                from cdbow.io.decoding import read_lines

                settings[name] = list(read_lines(settings[name]))
        return command(settings=settings, **arguments)

    return functools.reduce(lambda wrapped, option: option(wrapped), reversed(_OPTIONS), with_settings)
