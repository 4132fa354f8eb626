"""Endings that any word may take, whether or not the vocabulary lists that form: mom's, photos, unfriending."""

from collections.abc import Callable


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
