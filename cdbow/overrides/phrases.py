"""A word or phrase that the user named, and where it stands in a message."""

from collections.abc import Sequence
from typing import NamedTuple

from cdbow.text import read
from cdbow.text.protected import fold


class Phrase(NamedTuple):
    words: tuple[str, ...]  # folded tokens
    attached: tuple[int, ...]  # the words that an apostrophe follows, as a token of its own: po'

    @staticmethod
    def of(text: str) -> "Phrase":
        message = read(text)
        words = tuple(map(fold, message.tokens))
        attached = (at for at, word in enumerate(words[1:]) if word == "'" and not message.gaps[at])
        return Phrase(words, tuple(attached))

    def is_at(self, tokens: Sequence[str], gaps: Sequence[str], position: int) -> bool:
        """No phrase runs across a line break."""
        end = position + len(self.words)
        return (
            end <= len(tokens)
            and all(map(_is_form_of, tokens[position:end], self.words))
            and not any("\n" in gap for gap in gaps[position : end - 1])
            and not any(gaps[position + at] for at in self.attached)
        )


def stem(token: str) -> str:
    """The key under which phrases are found by their first word: goin' is also goin."""
    word = fold(token)
    return word.rstrip("'") or word


def _is_form_of(token: str, word: str) -> bool:
    return fold(token) == word or stem(token) == word
