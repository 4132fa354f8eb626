"""Which column holds the text: by its name first, and never one of numbers or labels."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from cdbow.io.rows import as_text, find_columns, is_blank, name_words

SURE = ("full_text", "text")
LIKELY = ("message", "tweet", "body", "sms", "content", "msg", "raw_content", "post")
_POSSIBLE = ("comment", "review", "feedback", "query", "question", "utterance", "sentence", "caption")
TEXT_COLUMNS = SURE + LIKELY + _POSSIBLE
_PLURALS = tuple(f"{name}s" for name in TEXT_COLUMNS)

# In `link_flair_text`, `is_retweet_text` or `num_comments`, such a word says that the column is about a message.
_LABEL_WORDS = frozenset(
    {"flair", "label", "category", "class", "tag", "type", "sentiment", "rating", "lang", "language", "alt", "button"}
    | {"link", "url", "anchor", "error", "num", "number", "n", "nb", "count", "total", "len", "length", "is", "has"}
)
_LABELS = frozenset({"true", "false", "positive", "negative", "neutral", "pos", "neg", "ham", "spam"})
_FIGURE = re.compile(r"[-+$£€]?\d[\d\s.,:/TZ+%-]*(?:[eE][-+]?\d+)?")
_MISSING = frozenset({"nan", "na", "n/a", "null", "none"})
_MIN_REPEATS = 5  # uses of each short value, on average, that show a column to hold labels


def choose_columns(columns: Sequence[str], sample: Callable[[str], list[Any]]) -> tuple[list[str], list[str]]:
    """The columns with the best claim, of which more than one is a tie; and those passed over for their values."""
    passed: list[str] = []
    for tier in _candidates(tuple(columns)):
        if found := [column for column in tier if _may_be_text(column, sample(column), len(columns) == 1)]:
            return found, passed
        passed += tier
    # With no better column, a `text` of figures is taken at its word: people do answer an SMS with "1".
    return find_columns(passed, SURE)[:1], passed


def is_usual(column: str) -> bool:
    return bool(find_columns([column], TEXT_COLUMNS))


@lru_cache(maxsize=64)
def _candidates(columns: Sequence[str]) -> list[list[str]]:
    tiers = [find_columns(columns, names) for names in (*zip(SURE), LIKELY, _POSSIBLE, _PLURALS)]
    if not any(column.isdigit() for column in columns):  # more likely a first message than a header
        named = {column for tier in tiers for column in tier}
        tiers.append([column for column in columns if column not in named and _ends_like_text(column)])
    return list(filter(None, tiers))


def _ends_like_text(column: str) -> bool:
    """`Message Text` and `review_body`, but neither `message_id` nor `send a text`."""
    words = name_words(column)
    return len(column.split()) <= 2 and bool(words) and words[-1] in TEXT_COLUMNS and _LABEL_WORDS.isdisjoint(words)


def _may_be_text(column: str, values: list[Any], is_alone: bool) -> bool:
    texts = [text for value in values if not is_blank(value) and (text := as_text(value).strip().lower())]
    texts = [text for text in texts if text not in _MISSING]
    if not texts or (is_alone and is_usual(column)):
        return True
    if all(text in _LABELS or _FIGURE.fullmatch(text) for text in texts):
        return False
    are_few = len(set(texts)) * _MIN_REPEATS <= len(texts) and all(len(text.split()) <= 2 for text in texts)
    return not are_few or is_usual(column)
