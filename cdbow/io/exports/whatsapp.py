"""A chat as WhatsApp exports it, in the phone's own language and date form.

3/14/24, 9:06 AM - Joy: on Android
[14.03.24, 09:07:30] Ty: on iOS
where a line with no time goes on with the message above
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from cdbow.errors import InputError
from cdbow.io.decoding import MAX_ROW_LENGTH, Source, warn
from cdbow.io.exports.whatsapp_notices import NOTICE_BEFORE_COLON, USUAL_NOTICE, plain, typed_text
from cdbow.io.rows import Row, Table

COLUMNS = ["chat", "time", "sender", "text"]

_GAP = r"[\s\u200e\u200f\u061c\u202a-\u202e\ufeff]*+"
_MONTH = r"[^\W\d]{3,9}\.?"
_DATE = (
    rf"\d{{1,4}}{_GAP}[-/.年]{_GAP}\d\d?(?:{_GAP}[-/.月]{_GAP}\d{{1,4}})?"
    rf"|\d\d?[ .-]{{1,2}}{_MONTH}(?:[ ,-]{{1,2}}\d{{2,4}})?|{_MONTH} \d\d?(?:, \d{{4}})?"
)
_CLOCK = r"\d\d?(?:[:.]| h )\d\d(?:[:.]\d\d)?"
_WORDS = r"[^\d\[\]:\n–-]"  # such as "p. m.", "à", "klo", "下午" or "in the evening"
_STAMP = rf"(?P<date>{_DATE}){_WORDS}{{1,12}}{_CLOCK}{_WORDS}{{0,20}}?"
_HEADS = [
    re.compile(_GAP + head)
    for head in (
        rf"(?P<time>{_STAMP})\s[-–](?:\s|$)",
        rf"\[{_GAP}(?P<time>{_STAMP})\]:?\s?",
        rf"\[{_GAP}(?P<time>{_WORDS}{{0,4}}{_CLOCK}{_WORDS}{{1,12}}(?P<date>{_DATE}))\]\s?",  # copied from the web app
        rf"(?P<time>{_STAMP}):\s",  # old iPhones
    )
]
_SENDER = re.compile(r"(.{1,100}?)[:：](?:\s|$)")
_FILE_NAME = re.compile(r"WhatsApp Chat (?:with|-) (.+?)(?:\.(?:txt|zip|gz))*", re.IGNORECASE)


class _Form(NamedTuple):
    """How a time is written, which is the same throughout one export."""

    head: int  # the place of its pattern in _HEADS
    separators: str
    has_long_year: bool
    has_words: bool


@dataclass
class _Entry:
    number: int
    time: str = ""
    sender: str | None = ""  # None for a notice
    lines: list[str] = field(default_factory=list)
    form: _Form | None = None


def is_chat(head: str, name: str) -> bool:
    """Whether a text starts as a chat does, or does so below a title. A log has times too, but no senders."""
    entries = [_start_entry(0, line) for line in head.splitlines()[:50] if line.strip()]
    heads = [entry for entry in entries if entry]
    if not heads or not (entries[0] or (any(entries[:5]) and len(heads) > 1 and len(heads) * 2 > len(entries))):
        return False
    if re.search(r"whatsapp|\b_chat\.txt", name, re.IGNORECASE) or "end-to-end" in heads[0].lines[0]:
        return True
    return sum(bool(entry.sender) for entry in heads) * 4 >= len(heads)


def read_chat(source: Source, file_names: list[str]) -> Table:
    """Nothing in the text names the chat, but one of the names of its file or zip may."""
    names = (_FILE_NAME.fullmatch(PurePath(name).name) for name in file_names)
    chat = next((name[1] for name in names if name), "")
    return Table(source.name, "whatsapp", _rows(source, chat), "line", COLUMNS, list(COLUMNS))


def _rows(source: Source, chat: str) -> Iterator[Row]:
    kept = left_out = 0
    for entry in _entries(source):
        is_ios = entry.form is not None and entry.form.head > 0
        if entry.sender is not None and (text := typed_text(entry.lines, is_ios)):
            kept += 1
            cells = [chat, entry.time, entry.sender, text]
            yield Row(entry.number, dict(zip(COLUMNS, cells, strict=True)), source.fault_in(f"{entry.sender}{text}"))
        else:
            left_out += 1
    warn(
        f"{source.name} is read as a WhatsApp chat (messages: {kept:,}; notices and media left out: {left_out:,}); "
        "--format text reads every line"
    )


def _entries(source: Source) -> Iterator[_Entry]:
    entry, length = None, 0
    for number, line in enumerate(source.lines(), 1):
        line = line.rstrip("\r\n")
        new = _start_entry(number, line)
        if new and not (entry and _is_quoted(new, entry)):
            if entry:
                yield entry
            entry, length = new, len(line)
        elif entry:
            entry.lines.append(line)
            length += len(line) + 1
            if length > MAX_ROW_LENGTH:
                raise InputError(f"{source.name}, line {entry.number}: longer than {MAX_ROW_LENGTH:,} characters")
        elif line.strip():  # the export starts with a title, or within a message
            entry = _Entry(number, lines=[line])
    if entry:
        yield entry


def _start_entry(number: int, line: str) -> _Entry | None:
    if not (head := next(filter(None, (pattern.match(line) for pattern in _HEADS)), None)):
        return None
    time, date, rest = plain(head["time"]), plain(head["date"]), line[head.end() :]
    has_long_year, has_words = bool(re.search(r"\d{4}", date)), any(map(str.isalpha, time))
    form = _Form(_HEADS.index(head.re), re.sub(r"\w", "", date), has_long_year, has_words)
    sender = _SENDER.match(rest)
    if not sender or NOTICE_BEFORE_COLON.search(sender[1]):
        return _Entry(number, time, None, [rest], form)
    return _Entry(number, time, plain(sender[1]), [rest[sender.end() :]], form)


def _is_quoted(new: _Entry, current: _Entry) -> bool:
    """A line within a message may start with a time too, but seldom in the very form that the phone writes."""
    if new.form is None or current.form is None or new.form == current.form:
        return False
    if new.sender is None:
        return not USUAL_NOTICE.search(new.lines[0])
    return len(new.form.separators) == 1 < len(current.form.separators)  # pasted from a chat, which leaves the year off
