"""Messages with their labels in braces: `If {u>you} {wanna>wanna|want to} come, {its>it's} late {4>for} {zxq>*}`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from cdbow.errors import InputError, check_message
from cdbow.text.protected import fold
from cdbow.text.tokenizer import tokenize
from cdbow.training.pairs import Message

_LABEL = re.compile(r"\{([^{}]+?)>([^{}>]+)\}")
_BRACE = re.compile(r"[{}]")


class Labelled(NamedTuple):
    typed: str
    accepted: tuple[str, ...]  # none where anything goes; only "" where the token merges into the one before


def labelled(message: Message) -> list[Labelled]:
    return [Labelled(typed, () if meant is None else (meant,)) for typed, meant in message]


def to_learn(message: Iterable[Labelled]) -> Message:
    """The first of several readings is taught. A word that may as well stay teaches nothing."""
    return [
        (typed, None if not accepted or (len(accepted) > 1 and fold(typed) in accepted) else accepted[0])
        for typed, accepted in message
    ]


def has_labels(line: str) -> bool:
    return _LABEL.search(line) is not None


def read_labels(lines: Iterable[str], name: str) -> list[list[Labelled]]:
    messages = []
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                messages.append(_parse(check_message(line)))
        except InputError as error:
            raise InputError(f"{name}, line {number}: {error}") from error
    return messages


def typed_text(line: str) -> str:
    return _LABEL.sub(r"\1", line)


def _parse(line: str) -> list[Labelled]:
    text = typed_text(line)
    if brace := _BRACE.search(text):
        raise InputError(f"a label is written {{typed>meant}}, not {text[brace.start() :][:40]!r}")
    spans = tokenize(text)
    message = [Labelled(span.text, (fold(span.text),)) for span in spans]
    removed = first = 0
    for label in _LABEL.finditer(line):
        start = label.start() - removed
        end, removed = start + len(label[1]), removed + len(label[0]) - len(label[1])
        while first < len(spans) and spans[first].end <= start:
            first += 1
        last = first
        while last < len(spans) and spans[last].start < end:
            last += 1
        tokens = [span.text for span in spans[first:last]]
        # A label on a part of a token, or across punctuation, says nothing that a token's reading could.
        usable = label[2] != "*" and " ".join(tokens).strip("'’") == label[1].strip("'’")
        readings = tuple(fold(" ".join(reading.split())) for reading in label[2].split("|"))
        if len(tokens) > 1 and fold(label[1]) in readings:
            usable = False
        for at, token in enumerate(tokens):
            message[first + at] = Labelled(token, () if not usable else ("",) if at else readings)
    return message
