"""The JSON of Messenger and Instagram: `message_1.json` of a download, or a file of end-to-end encrypted chats."""

import re
from typing import Any

from cdbow.io.timestamps import iso_time

# Meta puts these where a message's text would be.
_NOTICE = re.compile(
    r"Reacted \S+ to your message|Liked a message|You are now connected on Messenger"
    r"|You can now (?:call each other|message and call each other) and see .*|Say hi to your new Facebook friend, .*"
    r"|The (?:video|audio) (?:call|chat) ended"
)
_ACTION = re.compile(
    r"(?:sent (?:an attachment|a (?:photo|video|sticker|GIF|voice message|live location|location|link)|\d+ photos)"
    r"|(?:unsent|pinned|unpinned|liked) a message|shared a (?:story|post|reel)|reacted \S+ to your message"
    r"|(?:left|created|joined) the (?:group|call|video chat)|named the group .+|changed the (?:group photo|theme.*)"
    r"|(?:added .+ to|removed .+ from) the group|(?:set|cleared) (?:the|your|his|her|their)(?: own)? nickname.*"
    r"|set the (?:emoji|quick reaction) to .+|started (?:a|an) (?:call|audio call|video (?:call|chat)))\.\s*"
)
_CHAT = re.compile(r'"messages"\s*:\s*\[')
_SENDER = re.compile(r'"sender(?:_n|N)ame"\s*:')
_NOTICE_TYPES = ("Call", "Subscribe", "Unsubscribe", "placeholder")


def is_export(head: str) -> bool:
    return bool(_CHAT.search(head) and _SENDER.search(head))


def is_message(fields: Any) -> bool:
    return isinstance(fields, dict) and (
        ("sender_name" in fields and "timestamp_ms" in fields) or ("senderName" in fields and "timestamp" in fields)
    )


def is_notice(fields: dict[str, Any]) -> bool:
    if not is_message(fields):
        return False
    if fields.get("is_unsent") or fields.get("isUnsent") or "call_duration" in fields:
        return True
    text = fields.get("content", fields.get("text"))
    if not isinstance(text, str) or not text:
        return text == ""
    if fields.get("type") in _NOTICE_TYPES or _NOTICE.fullmatch(text.strip().removesuffix(".")):
        return True
    sender = str(fields.get("sender_name", fields.get("senderName")))
    subjects = [f"{name} " for name in (sender, sender.partition(" ")[0], "You")]
    return any(text.startswith(subject) and _ACTION.fullmatch(text, len(subject)) for subject in subjects)


def tidy(message: dict[str, Any], chat: Any) -> dict[str, Any]:
    """With the columns that every chat has."""
    if "sender_name" in message:
        message, chat = _mended(message), _mended(chat)
    time = iso_time(message.get("timestamp_ms", message.get("timestamp")))
    return {"chat": chat, "time": time, "sender": message.get("sender_name", message.get("senderName"))} | message


def _mended(value: Any, depth: int = 5) -> Any:
    """Meta escapes each byte of UTF-8 as if it were a character, so that ’ comes as `\\u00e2\\u0080\\u0099`."""
    if isinstance(value, dict) and depth:
        return {key: _mended(inner, depth - 1) for key, inner in value.items()}
    if isinstance(value, list) and depth:
        return [_mended(inner, depth - 1) for inner in value]
    try:
        return value.encode("latin-1").decode() if isinstance(value, str) else value
    except UnicodeError:  # mended already
        return value
