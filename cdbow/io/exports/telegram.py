"""Telegram Desktop's `result.json`: one chat, or a whole account. Either is read a message at a time."""

import re
from collections.abc import Iterator
from typing import Any

from cdbow.io.json_stream import JsonStream
from cdbow.io.rows import as_text

_CHAT = re.compile(
    r'\s*\{\s*(?:"(?:name|id)"\s*:\s*(?:"(?:[^"\\]|\\.)*+"|null|-?\d+)\s*,\s*)*'
    r'"type"\s*:\s*"(?:(?:personal|bot)_chat|(?:private|public)_(?:group|supergroup|channel)|saved_messages|replies)"'
)
# The contacts, which come before the chats, may fill the head of the file.
_ACCOUNT = re.compile(
    r'\s*\{(?:\s*"about"\s*:\s*"Here is the data you requested|.*?"(?:left_)?chats"\s*:\s*\{\s*"(?:about|list)")',
    re.DOTALL,
)
_MESSAGE_MARKS = frozenset({"from", "from_id", "actor", "action", "text_entities", "date_unixtime"})


def is_export(head: str) -> bool:
    return bool(_CHAT.match(head) or _ACCOUNT.match(head))


def read_export(stream: JsonStream) -> Iterator[tuple[Any, str | None]]:
    """Each message of the object at hand, and of the chats within it, with its fault."""
    chat = None
    for key in stream.keys():  # noqa: SIM118 (not a dict)
        start = stream.peek()
        if key == "messages" and start == "[":
            for message, fault in stream.values():
                yield (tidy(message, chat) if isinstance(message, dict) else message), fault
        elif key in ("chats", "left_chats") and start == "{":
            yield from read_export(stream)
        elif key == "list" and start == "[":
            for _ in stream.items():
                yield from read_export(stream)
        else:
            value, _ = stream.value()
            chat = value if key == "name" else chat


def is_message(fields: Any) -> bool:
    if not isinstance(fields, dict) or fields.get("type") not in ("message", "service") or "date" not in fields:
        return False
    return not _MESSAGE_MARKS.isdisjoint(fields) or isinstance(fields.get("text"), list)


def is_notice(fields: dict[str, Any]) -> bool:
    return is_message(fields) and (fields["type"] == "service" or fields.get("text") == "")


def tidy(message: dict[str, Any], chat: Any) -> dict[str, Any]:
    """With the columns that every chat has, and the text in one piece: a link or a bold word makes it a list."""
    fields = {"chat": chat, "time": message.get("date"), "sender": message.get("from", message.get("actor"))} | message
    pieces = message.get("text", message.get("text_entities"))
    if isinstance(pieces, list):
        fields["text"] = "".join(as_text(piece.get("text") if isinstance(piece, dict) else piece) for piece in pieces)
        fields.setdefault("text_entities", pieces)
    return fields
