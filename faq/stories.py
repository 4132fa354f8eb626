"""A question that follows a story is also read alone, so that the story cannot lower its score.

That is safe only if the question stands alone, and the story does not change it. `My baby is ill. How much can I
give?` is about the baby.
"""

import re
from collections.abc import Callable

from .contrasts import Contrast, bearing_fields
from .words import find_words

_SENTENCE_END = re.compile(r"(?<!\bmr)(?<!\bmrs)(?<!\bdr)[.!?]+\s+|\n+")
_ASKS = re.compile(
    r"\?\W*$|^(?:(?:so|and|but|now|please|anyway),? )*(?:how|what|when|where|why|who|which|can|could|do you|tell me"
    r"|i(?: just| would|'d)? (?:want|need|like) to)\b"
)
_REFERS_BACK = re.compile(
    r"\b(?:s?he|him|her|his|they|them|their|this|that|these|those|ones?|instead|still|anyway|then|too|same)\b"
    r"|(?<!\bis )(?<!\bdoes )\bits?\b"
)


def question_after_story(text: str, contrast_of: Callable[[str], Contrast]) -> str | None:
    """Of a folded text: all from its first question on, or None if that needs what comes before it."""
    starts = [0, *(found.end() for found in _SENTENCE_END.finditer(text))]
    sentences = zip(starts, [*starts[1:], len(text)], strict=True)
    start = next((start for start, end in sentences if _ASKS.search(text[start:end])), 0)
    if not start or _REFERS_BACK.search(text, start):
        return None
    if any(contrast_of(word).field in bearing_fields() for word in find_words(text[:start])):
        return None
    return text[start:]
