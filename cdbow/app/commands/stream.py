"""`cdbow stream`."""

import functools
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from itertools import zip_longest
from pathlib import Path
from typing import Any

import click

import cdbow
from cdbow.app.options import normalizer_options, scorer_option
from cdbow.errors import CdbowError, OptionError, install_hint
from cdbow.io.feeds.cursor import Cursor
from cdbow.io.feeds.relay import Feed, Post, follow
from cdbow.io.sinks import encode_json
from cdbow.io.writers import to_json

_TOKEN_VARIABLE = "X_BEARER_TOKEN"
_X_LIMIT = 100  # X charges for each post: this many cost about half a dollar
_SILENCE = 30.0  # seconds; X sends a keep-alive every 20

_FILE = click.Path(dir_okay=False, path_type=Path)
_SECONDS = click.FloatRange(0, 86_400, min_open=True)


@click.group()
def command() -> None:
    """Normalize live posts from X or Bluesky, one JSON object a line.

    \b
    Example:
      cdbow stream bluesky parcel delivery --lang en
    """


def _feed_command(endpoint: str, limit: int) -> Callable[[Callable[..., Feed]], click.Command]:
    """Make a subcommand of a function that builds a feed."""

    def decorate(build_feed: Callable[..., Feed]) -> click.Command:
        @command.command(context_settings={"show_default": True})
        @click.option("--limit", type=click.IntRange(min=0), default=limit, help="Stop after so many posts; 0: never.")
        @click.option("--sentiment", is_flag=True, help="Add each post's sentiment.")
        @scorer_option
        @click.option("--cursor", type=_FILE, help="Resume from this file, and keep it up to date.")
        @click.option("-o", "--output", type=_FILE, help="Append to this file.")
        @click.option("--endpoint", metavar="URL", default=endpoint, help="The server.")
        @click.option("--timeout", type=_SECONDS, default=_SILENCE, help="Reconnect after so many silent seconds.")
        @normalizer_options
        @functools.wraps(build_feed)
        def run(
            limit: int,
            sentiment: bool,
            scorer: str,
            cursor: Path | None,
            output: Path | None,
            settings: dict[str, Any],
            **own: Any,
        ) -> None:
            with _needing_the_extra():
                feed = build_feed(**own)
            method = scorer if sentiment else None
            _print_feed(feed, cdbow.Normalizer(**settings), method, Cursor(cursor, feed.name), limit, output)

        return run

    return decorate


@_feed_command("https://api.x.com", _X_LIMIT)
@click.argument("queries", nargs=-1, metavar="[QUERY]...")
@click.option("--search", is_flag=True, help="Poll recent search, not the filtered stream.")
@click.option("--interval", type=_SECONDS, default=30.0, help="Seconds between polls.")
def x(queries: tuple[str, ...], search: bool, interval: float, endpoint: str, timeout: float) -> Feed:
    """Follow posts on X that match a QUERY. X charges for each post.

    The bearer token is read from the environment variable X_BEARER_TOKEN.

    \b
    Example:
      cdbow stream x "parcel lang:en" --search --cursor parcel.cursor
    """
    from cdbow.io.feeds.x import FilteredStream, RecentSearch
    from cdbow.io.feeds.x_transport import Transport

    if search and len(queries) != 1:
        raise click.UsageError("--search takes one QUERY: put it in quotes, and join choices with OR")
    if not (token := os.environ.get(_TOKEN_VARIABLE, "").strip()):
        raise OptionError(f"set the environment variable {_TOKEN_VARIABLE} to your app's bearer token")
    transport = Transport(endpoint, token, timeout)
    return RecentSearch(transport, queries[0], interval) if search else FilteredStream(transport, queries)


@_feed_command("wss://jetstream.us-east.bsky.network/subscribe", 0)
@click.argument("words", nargs=-1, metavar="[WORD]...")
@click.option("--lang", multiple=True, metavar="CODE", help="Skip posts marked as in other languages. May be repeated.")
def bluesky(words: tuple[str, ...], lang: tuple[str, ...], endpoint: str, timeout: float) -> Feed:
    """Follow posts on Bluesky: all of them, or those with any WORD. Needs no key.

    \b
    Example:
      cdbow stream bluesky parcel delivery --lang en --sentiment
    """
    from cdbow.io.feeds.bluesky import Jetstream

    return Jetstream(endpoint, words, lang, timeout)


def _print_feed(
    feed: Feed, normalizer: "cdbow.Normalizer", scorer: str | None, cursor: Cursor, limit: int, output: Path | None
) -> None:
    from cdbow.sentiment.scorer import score_analyses

    def prepare(posts: list[Post]) -> bytes:
        lines, analyses = [], list(normalizer.pipe([post.text for post in posts]))
        sentiments = score_analyses(analyses, method=scorer) if scorer else []
        for post, analysis, scored in zip_longest(posts, analyses, sentiments):
            record = asdict(post) | {"normalized": analysis.normalized}
            if scored:
                record["sentiment"] = {"label": scored.label, "score": scored.score}
            lines.append(to_json(record) + "\n")
        return encode_json("".join(lines))

    def write(lines: bytes) -> None:
        file.write(lines)
        file.flush()

    for client in ("tweepy", "websockets"):  # we report their faults ourselves, and tweepy would echo whole replies
        logging.getLogger(client).addHandler(logging.NullHandler())
    with ExitStack() as stack:
        file = stack.enter_context(output.open("ab")) if output else sys.stdout.buffer
        follow(feed, prepare, write, cursor, limit or None, functools.partial(click.echo, err=True))
    click.echo(f"Stopped at the limit of {limit:,} posts; --limit sets another.", err=True)


@contextmanager
def _needing_the_extra() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise CdbowError(f"streams need {error.name}: {install_hint('stream')}") from error
