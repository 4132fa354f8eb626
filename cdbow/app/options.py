"""The options of `Normalizer`, shared by every subcommand that normalizes."""

import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

EXISTING_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)

scorer_option = click.option(
    "--scorer",
    type=click.Choice(["contextual", "lexicon"]),
    default="contextual",
    show_default=True,
    help="Read sentiment from whole sentences, or from word weights alone, which is faster.",
)


def _compiled(context: click.Context, option: click.Parameter, patterns: tuple[str, ...]) -> list[re.Pattern[str]]:
    try:
        return [re.compile(pattern) for pattern in patterns]
    except (re.error, OverflowError) as error:
        raise click.BadParameter(f"not a regular expression: {error}") from error


_OPTIONS = (
    click.option("--corpus", type=EXISTING_FILE, help="Clean sentences on your topic, one a line."),
    click.option("--keep", multiple=True, metavar="WORD", help="A word or phrase never to touch. May be repeated."),
    click.option(
        "--keep-pattern",
        multiple=True,
        metavar="REGEX",
        callback=_compiled,
        help="Never touch the words that this matches whole. May be repeated.",
    ),
    click.option("--mappings", type=EXISTING_FILE, help="Your own rewrite rules, one a line."),
    click.option("--review", type=EXISTING_FILE, help="A table from `cdbow review`, with your decisions."),
    click.option(
        "--min-confidence", type=click.FloatRange(0, 1), help="Make no change that is less sure.  [default: 0]"
    ),
    click.option("--acronyms", type=click.Choice(["expand", "keep"]), help="Spell out idk and btw.  [default: expand]"),
    click.option("--hashtags", type=click.Choice(["keep", "expand"]), help="Spell out hashtags.  [default: keep]"),
    click.option("--style", type=click.Choice(["message", "query"]), help="The kind of text.  [default: message]"),
    click.option(
        "--method", type=click.Choice(["ranker", "channel", "lssvm", "cdbow"]), help="The scorer.  [default: ranker]"
    ),
    click.option("--model", type=click.Path(path_type=Path), help="A model from `cdbow train`."),
    click.option("--lm", type=click.Path(path_type=Path), help="A language model from `cdbow lm build`."),
)
_NAMES = "corpus keep mappings review min_confidence acronyms hashtags style method model lm".split()


def normalizer_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options, and pass those that were given as `settings`, ready for `Normalizer(**settings)`."""

    @functools.wraps(command)
    def with_settings(**arguments: Any) -> Any:
        arguments["keep"] = (*arguments["keep"], *arguments.pop("keep_pattern"))
        settings = {name: value for name in _NAMES if (value := arguments.pop(name))}
        for name in ("corpus", "mappings"):
            if name in settings:
                from cdbow.io.decoding import read_lines

                settings[name] = list(read_lines(settings[name]))
        if "review" in settings:
            from cdbow.io.review_files import read_review

            settings["review"] = read_review(settings["review"])
        return command(settings=settings, **arguments)

    return functools.reduce(lambda wrapped, option: option(wrapped), reversed(_OPTIONS), with_settings)
