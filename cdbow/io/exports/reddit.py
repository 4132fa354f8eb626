"""Reddit's posts and comments, from its API, PRAW, Pushshift or an account's download, as JSON or as a table."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from cdbow.io.rows import find_columns
from cdbow.io.tweets import dig, unescape

_TITLES = ("title", "post_title", "submission_title")
_OWN_BODIES = ("selftext", "post_selftext", "submission_selftext")  # `self_text` has the same key
_BODIES = ("body", "text", "post_text", "post_body", "content")
_MARKS = (
    "subreddit", "subreddit_id", "link_flair_text", "upvote_ratio", "num_comments", "comms_num", "created_utc",
    "over_18", "is_self",
)  # fmt: skip
_OTHER_TEXTS = ("full_text", "comment", "comment_body", "comment_text", "message", "tweet")
_GONE = ("[deleted]", "[removed]", "[ Removed by Reddit ]")
_SPACER = re.compile("&#x200[bB];")  # what the editor puts in an empty paragraph


@lru_cache(maxsize=64)
def text_columns(columns: Sequence[str]) -> tuple[list[str], list[str]] | None:
    """The title's column, if any, and those that may hold the body; None unless the columns are Reddit's."""
    titles, own = find_columns(columns, _TITLES)[:1], find_columns(columns, _OWN_BODIES)
    if not own and not find_columns(columns, _MARKS):
        return None
    bodies = own + find_columns(columns, _BODIES)
    if find_columns(columns, ("full_text", "text") if own else _OTHER_TEXTS):
        return None  # a text that the user has joined already, or comments, each with the title of its post
    if not own and find_columns(columns, ("parent_id", "link_id")):
        titles = []
    return (titles, bodies) if titles or own or find_columns(bodies, ["body"]) else None


def post_text(title: str, bodies: Sequence[str]) -> str:
    """The title, a line break and the body. What was deleted is no text."""
    body = next((body for body in bodies if body.strip()), "")
    parts = [part for part in (title, body) if part.strip() and part.strip() not in _GONE]
    return _SPACER.sub("", unescape("\n".join(parts)))


def is_listing(value: dict[str, Any]) -> bool:
    return value.get("kind") in ("Listing", "t1", "t3") and isinstance(value.get("data"), dict)


def read_listing(listing: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The posts and comments of a page of the API, each before its replies."""
    waiting = [listing]
    while waiting:
        thing = waiting.pop()
        if not isinstance(data := dig(thing, "data"), dict):
            continue
        if isinstance(children := data.get("children"), list):
            waiting += reversed(children)  # those of a link to more comments are bare ids
        else:
            waiting.append(data.pop("replies", None))
            yield data
