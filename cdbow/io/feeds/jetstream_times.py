"""What the times in Jetstream's events tell: a replay, a gap, an old post sent as new. All are Unix microseconds."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from cdbow.io.tweets import dig

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
# Events come dozens a second, and a cursor is inclusive, so the first one is hardly later than the cursor.
_GAP = timedelta(minutes=1) // _MICROSECOND
# An account's server may be hours late with a new post, and to lose one is worse than to repeat one.
_OLD = timedelta(days=1) // _MICROSECOND
_TID_DIGITS = "234567abcdefghijklmnopqrstuvwxyz"
_TID = re.compile("[2-7a-j][2-7a-z]{12}")  # atproto's usual record key: a time, then 10 bits that name a clock
_STALE = "the cursor is older than what Jetstream keeps"


class Resumption:
    """The start of one connection, which should go on from the time `since`."""

    def __init__(self, since: int | None, is_by_time: bool, report: Callable[[str], None]) -> None:
        self._since, self._is_by_time, self._report = since, is_by_time, report
        self._has_started = False

    def is_replay(self, time: int | None) -> bool:
        """Asked for a recent time, a server sends its whole latest segment. Asked for too old a one, it skips ahead."""
        if time is None or self._since is None:
            return False
        if not self._has_started and time - self._since > _GAP:
            self._report(f"{_STALE}, so the posts from {_clock(self._since)} to {_clock(time)} UTC are missed")
        self._has_started = True
        return self._is_by_time and time < self._since

    def note_stale_cursor(self) -> None:
        self._has_started = True
        self._report(f"{_STALE}, so some posts are missed")


def event_time(event: dict[str, Any]) -> int | None:
    return event["time_us"] if isinstance(event.get("time_us"), int) else _parse(event.get("time"))


def is_old_record(event: dict[str, Any]) -> bool:
    """Whether a post of the newer format was written long before it was sent. A fresh key outweighs a wrong clock."""
    sent, declared = event_time(event), _parse(dig(event, "record", "createdAt"))
    if sent is None or declared is None:
        return False
    return sent - max(declared, _key_time(event.get("rkey"))) > _OLD


def _key_time(key: object) -> int:
    if not (isinstance(key, str) and _TID.fullmatch(key)):
        return 0
    return sum(_TID_DIGITS.index(digit) << 5 * place for place, digit in enumerate(reversed(key))) >> 10


def _parse(text: Any) -> int | None:
    with suppress(TypeError, ValueError):
        time = datetime.fromisoformat(text)
        return (time.replace(tzinfo=time.tzinfo or UTC) - _EPOCH) // _MICROSECOND
    return None


def _clock(time: int) -> str:
    with suppress(OverflowError):
        return f"{_EPOCH + time * _MICROSECOND:%Y-%m-%d %H:%M}"
    return str(time)
