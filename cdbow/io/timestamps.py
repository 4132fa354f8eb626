"""When a message was sent, as exports write it."""

import re
from datetime import UTC, date, datetime, timedelta
from email.utils import parsedate_to_datetime
from typing import Any

from cdbow.errors import OptionError
from cdbow.io.rows import Row, as_text, is_blank
from cdbow.io.tweets import dig

TIME_COLUMNS = (
    "created_at", "timestamp", "datetime", "sent_at", "received_at", "date_sent", "date_created", "date", "time",
    "created", "created_utc", "timestamp_ms", "sent", "received",
)  # fmt: skip

_EPOCH = datetime(1970, 1, 1)
_UNIX_TIME = re.compile(r"(\d{9,10}?)(?:\d{3}){0,3}(?:\.\d*)?")  # seconds, or finer by thousands
# 202403051430 and the like. As Unix time, a number that starts with 199 or 20 would be past 2032.
_COMPACT = re.compile(r"(199\d|20\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[ _T-]?([0-2]\d)([0-5]\d)?(?:[0-5]\d(?:\d{3})?)?)?")
_CLOCK = (
    r"(?:[ ,،T]+(?:(?:at|à|às|um|klo|kl\.) )?(\d\d?)[:.](\d\d)(?:[:.][\d.]+)?"
    r" ?(?:([ap])\.? ?m\.?)?(?: ?(?:utc|gmt|z))?)?"
)
_NUMERIC = re.compile(rf"(\d{{1,4}})[-/.] ?(\d\d?)[-/.] ?(\d{{1,4}})\.?{_CLOCK}", re.IGNORECASE)
_CLOCK_FIRST = re.compile(r"(\d\d?:\d\d[^,]*), (.+)")
# The halves of the day in WhatsApp's other languages, before or after the clock.
_HALF = re.compile(
    r"(?:(上午|凌晨|早上|午前|오전|ÖÖ)|下午|晚上|中午|午後|오후|ÖS) ?([\d:]+)$|([\d:]+) (?:(vorm\.|ص)|nachm\.|م)$"
)
_CENTURY_PIVOT = 69  # as in strptime: 68 is 2068, and 69 is 1969
_NAMED_MONTH = re.compile(
    rf"(?:(\d\d?)[ -]([a-z]{{3,9}})|([a-z]{{3,9}}) (\d\d?)),?[ -](\d{{4}}|\d\d){_CLOCK}", re.IGNORECASE
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def time_cell(row: Row, column: str | None) -> Any:
    """The row's time as it stands, or None. `column` may be a dotted path into an object."""
    if column is not None:
        value = dig(row.fields, *column.split(".")) if (found := row.get(column)) is None else found
    else:
        value = dig(row.fields, "data", "created_at") if (found := row.get(*TIME_COLUMNS)) is None else found
    return None if is_blank(value) else value


def check_time_format(time_format: str) -> None:
    try:
        datetime.strptime(datetime.now(UTC).strftime(time_format), time_format)
    except (ValueError, re.error) as error:
        raise OptionError(f"{time_format!r} is not a time format such as '%d/%m/%Y %H:%M': {error}") from error


def read_time(value: Any, day_first: bool, time_format: str | None = None) -> datetime | None:
    """In UTC if it has a zone, else as written. None if it is not a time."""
    try:
        if isinstance(value, date):
            time = value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
        else:
            text = as_text(value).strip()
            time = datetime.strptime(text, time_format) if time_format else _parse(text, day_first)
        return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time
    except (ValueError, OverflowError):
        return None


def iso_time(unix_time: Any) -> str:
    """Unix time, in seconds or finer, in a form that people can read. Any other value stays as it is."""
    text = as_text(unix_time)
    match = _UNIX_TIME.fullmatch(text)
    return f"{(_EPOCH + timedelta(seconds=int(match[1]))).isoformat()}Z" if match else text


def _parse(text: str, day_first: bool) -> datetime:
    text = _HALF.sub(_as_am_or_pm, " ".join(text.split()))
    if match := _CLOCK_FIRST.fullmatch(text):
        text = f"{match[2]} {match[1]}"
    if match := _COMPACT.fullmatch(text):
        return _assemble(match[1], int(match[2]), match[3], match[4], match[5], None)
    if match := _UNIX_TIME.fullmatch(text):
        return _EPOCH + timedelta(seconds=int(match[1]))
    if match := _NUMERIC.fullmatch(text):
        first, second, third = match.groups()[:3]
        if len(first) == 4:
            return _assemble(first, int(second), third, *match.groups()[3:])
        day, month = (first, second) if day_first else (second, first)
        return _assemble(third, int(month), day, *match.groups()[3:])
    if match := _NAMED_MONTH.fullmatch(text):
        month_number = _MONTHS.index((match[2] or match[3])[:3].lower()) + 1
        return _assemble(match[5], month_number, match[1] or match[4], *match.groups()[5:])
    if text[:4].isdigit():
        return datetime.fromisoformat(text.removesuffix(" UTC"))
    if re.search(r" [-+]\d{4} \d{4}$", text):  # X v1.1 puts the year last
        rest, zone, year = text.rsplit(" ", 2)
        text = f"{rest} {year} {zone}"
    return parsedate_to_datetime(text)


def _assemble(year: str, month: int, day: str, hour: str | None, minute: str | None, half: str | None) -> datetime:
    hours = int(hour or 0) % 12 + 12 * (half.lower() == "p") if half else int(hour or 0)
    century = 0 if len(year) > 2 else 2000 if int(year) < _CENTURY_PIVOT else 1900
    return datetime(century + int(year), month, int(day), hours, int(minute or 0))


def _as_am_or_pm(match: re.Match[str]) -> str:
    return f"{match[2] or match[3]} {'am' if match[1] or match[4] else 'pm'}"
