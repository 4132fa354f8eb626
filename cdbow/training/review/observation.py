"""What a review needs from one analysed message. It is small, so that worker processes can send it."""

from collections.abc import Iterator
from typing import NamedTuple

from cdbow.lm.words import END
from cdbow.model.dictionaries import Dictionaries
from cdbow.results import Analysis
from cdbow.text import read, unwrap
from cdbow.text.protected import MAX_TOKEN_LENGTH, Shape, fold, shape_of

NUMBER, OTHER, PAUSE = "<number>", "<other>", "<pause>"
_MARKERS = {Shape.NUMBER: NUMBER, Shape.CODE: OTHER, Shape.TAG: OTHER, Shape.PAUSE: PAUSE}
_TRUSTED = 0.7  # the confidence from which listed slang counts as its reading


class Change(NamedTuple):
    typed: str
    reading: str
    confidence: float
    start: int

    @property
    def is_trusted(self) -> bool:
        return " " in self.typed or (self.confidence >= _TRUSTED and is_listed(self.typed))


class Observation(NamedTuple):
    """`words` are folded, with a marker for each token that is no word.

    Listed slang is spelled out in them, so that "c u" and "see you" are one context. A guess is not: a brand that was
    taken for a typo would become evidence for that very mistake.
    """

    text: str
    words: list[str]
    capitalized: list[str]  # within a sentence
    changes: list[Change]


def observe(analysis: Analysis) -> Observation:
    words: list[str] = []
    capitalized, changes = [], []
    for token, change in _tokens(analysis):
        if change:
            changes.append(change)
            if change.is_trusted:
                words += change.reading.split()
                continue
        word = _word(token)
        if token[0].isupper() and not token.isupper() and words and is_word(words[-1]):
            capitalized.append(word)
        if word != END or (words and words[-1] != END):
            words.append(word)
    return Observation(analysis.text, words, capitalized, changes)


def is_word(word: str) -> bool:
    return word[0] != "<"


def is_listed(typed: str) -> bool:
    dictionaries = Dictionaries.default()
    return typed in dictionaries.slang or typed in dictionaries.acronyms


def _word(token: str) -> str:
    if token.isascii() and token.isalpha() and len(token) <= MAX_TOKEN_LENGTH:  # PayZapp too, which is never changed
        return token.lower()
    shape = shape_of(token)
    return fold(token) if shape is Shape.WORD else _MARKERS.get(shape, END)


def _tokens(analysis: Analysis) -> Iterator[tuple[str, Change | None]]:
    """Tokens that were merged come as one."""
    if analysis.normalized == analysis.text:  # spares building the bags, which costs more than normalizing
        yield from ((token, None) for token in read(analysis.text).tokens)
        return
    tokens = analysis.tokens
    starts = [at for at, token in enumerate(tokens) if token.norm or not at]
    for start, end in zip(starts, [*starts[1:], len(tokens)], strict=True):
        first = tokens[start]
        span = analysis.text[first.start : tokens[end - 1].end]
        typed = _meant(span)
        reading = fold(typed if first.norm == span else _meant(first.norm))
        if typed:
            yield typed, Change(fold(typed), reading, first.confidence, first.start) if reading != fold(typed) else None


def _meant(text: str) -> str:
    return text if text.isascii() and text.isalnum() else " ".join(unwrap(text).split())
