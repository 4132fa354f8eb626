"""The zip of an X account, which keeps the whole text of long posts apart from the posts."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from cdbow.io.rows import Row
from cdbow.io.tweets import dig, objects_in, post_text

# Large accounts have tweets-part1.js and so on. Until 2019 there was a file a month.
POSTS = re.compile(r"(?:.*/)?(?:(?:community-)?tweets?(?:-part\d+)?|tweets/\d{4}_\d\d)\.js")
LONG_POSTS = re.compile(r"(?:.*/)?note-tweet(?:-part\d+)?\.js")

_MENTIONS = re.compile(r"(?:@\w+ )*")
_CUT = re.compile(r"…(?: https://t\.co/\w+)*\Z")
_OPENING = 60  # characters; the two files share no id, so a long post is known by how it starts


def with_long_posts(posts: Iterable[Row], long_posts: Iterable[Row]) -> Iterator[Row]:
    """Each cut post gets its whole text. A long post that completes none comes last, as a row of its own."""
    waiting: dict[str, list[Row]] = {}
    for row in long_posts:
        waiting.setdefault(_split(row)[1][:_OPENING], []).append(row)
    for row in posts:
        mentions, text = _split(row)
        if (cut := _CUT.search(text)) and (rivals := waiting.get(text[: min(cut.start(), _OPENING)])):
            whole = next((rival for rival in rivals if _split(rival)[1].startswith(text[: cut.start()])), rivals[0])
            rivals.remove(whole)
            row.fields["note_tweet"] = {"text": mentions + _split(whole)[1].replace("&", "&amp;")}
        yield row
    for rows in waiting.values():
        yield from rows


def direct_messages(value: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The messages of a conversation in `direct-messages.js`."""
    conversation = value["dmConversation"]
    for event in objects_in(conversation, "messages"):
        if isinstance(message := event.get("messageCreate"), dict):
            chat = dig(conversation, "conversationId")
            yield {"chat": chat, "time": message.get("createdAt"), "sender": message.get("senderId")} | message


def _split(row: Row) -> tuple[str, str]:
    """The mentions that open a reply, which a long post leaves off, and the rest."""
    text = post_text(row.fields) or ""
    rest = _MENTIONS.sub("", text, count=1)
    return text[: len(text) - len(rest)], rest
