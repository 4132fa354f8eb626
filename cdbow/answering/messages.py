"""A normalized message, as the matcher wants it."""

from collections.abc import Callable, Sequence
from difflib import SequenceMatcher

from cdbow.faq.query import Bags
from cdbow.faq.words import find_words
from cdbow.results import Analysis
from cdbow.text import unwrap


def bags_of(analysis: Analysis, knows: Callable[[str], bool]) -> Bags:
    """The other readings of each word that was changed or is unknown. Most clean messages need no tokens built."""
    if analysis.normalized == analysis.text and all(map(knows, find_words(unwrap(analysis.text)))):
        return {}
    return {
        words[0]: {candidate.word: candidate.score for candidate in token.candidates if " " not in candidate.word}
        for token in analysis.tokens
        if token.status in ("changed", "unknown") and len(words := find_words(token.norm)) == 1
    }


def typed_forms(analysis: Analysis, words: Sequence[str]) -> list[str]:
    """What was typed for each of these words of the normalized message."""
    pairs = [(word, token.text) for token in analysis.tokens for word in find_words(unwrap(token.norm))]
    typed = list(words)
    for start, at, size in SequenceMatcher(None, [word for word, _ in pairs], words, False).get_matching_blocks():
        typed[at : at + size] = [text for _, text in pairs[start : start + size]]
    return typed
