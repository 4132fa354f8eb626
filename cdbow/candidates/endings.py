"""Endings that any word may take, whether or not the vocabulary lists that form: mom's, photos, unfriending."""

from collections.abc import Callable, Container, Sequence

# Few words' possessives are common enough to have statistics. What follows this one may follow any of them.
ANY_POSSESSIVE = "someone's"


def variants(typed: str, is_word: Callable[[str], bool]) -> list[str]:
    """With a possessive's apostrophe put in or taken out, or with the g of -ing put back."""
    if typed.endswith("'s"):
        stem = typed[:-2]
        return [plural for plural in (f"{stem}s", f"{stem[:-1]}ies") if is_word(plural)]
    if typed.endswith("s") and not typed.endswith("ss") and is_word(typed[:-1]):
        return [f"{typed[:-1]}'s"]
    if typed.endswith("in") and is_word(typed[:-2]):
        return [f"{typed}g"]
    return []


def parts_of(reading: str, vocabulary: Container[str]) -> Sequence[str]:
    """The words by which the language and context models know a reading."""
    if reading.endswith("'s") and reading not in vocabulary and reading[:-2] in vocabulary:
        return reading[:-2], ANY_POSSESSIVE
    return reading.replace("-", " ").split() or [reading]
