"""BERT's uncased WordPiece tokenizer (Devlin et al. 2019), cached by word.

It gives the ids that the `tokenizers` library gives, except that a typed `[SEP]` is text like any other, and that marks
which are new to Unicode are known as marks.
"""

import functools
import re
import string
import unicodedata
from collections.abc import Sequence

_LONGEST_WORD = 100  # anything longer is unknown
_CACHED_WORDS = 50_000
# Python counts four control characters and NEL as spaces; BERT drops them.
_WORD = re.compile(r"[\S\x0b\x0c\x1c-\x1f\x85]+")
_IDEOGRAPH = re.compile(
    "[\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0002a6df\U0002a700-\U0002b81f\U0002b920-\U0002ceaf"
    "\U0002f800-\U0002fa1f]"
)


class WordPieces:
    """`pieces` are in the order of their ids. One that continues a word starts with `##`."""

    def __init__(self, pieces: Sequence[str]) -> None:
        self.pieces = pieces
        self._ids = {piece: id for id, piece in enumerate(pieces)}
        self.unknown, self.start, self.end = (self._ids[name] for name in ("[UNK]", "[CLS]", "[SEP]"))
        self._longest = max(map(len, pieces))
        self._cached = functools.lru_cache(maxsize=_CACHED_WORDS)(self._split)

    def ids(self, text: str) -> list[int]:
        """The text's pieces, with no mark of its start or end."""
        return [id for word in _WORD.findall(text) for id in self.of_word(word)]

    def of_word(self, word: str) -> tuple[int, ...]:
        """The pieces of a text that holds no space. Marks such as `'` are pieces of their own."""
        return self._cached(word) if len(word) <= _LONGEST_WORD else self._split(word)

    def _split(self, word: str) -> tuple[int, ...]:
        folded = word.lower() if word.isascii() and word.isalnum() else "".join(map(_fold, word))
        return tuple(id for part in folded.split() for id in self._longest_first(part))

    def _longest_first(self, word: str) -> list[int]:
        if len(word) > _LONGEST_WORD:
            return [self.unknown]
        ids, start = [], 0
        while start < len(word):
            for end in range(min(len(word), start + self._longest), start, -1):
                if (id := self._ids.get("##" + word[start:end] if start else word[:end])) is not None:
                    break
            else:
                return [self.unknown]
            ids.append(id)
            start = end
        return ids


@functools.lru_cache(maxsize=4096)
def _fold(character: str) -> str:
    """In lower case, with no accent, and between spaces if it stands alone."""
    if character == "\ufffd" or unicodedata.category(character) in ("Cc", "Cf", "Co", "Cs"):
        return ""
    bare = "".join(c for c in unicodedata.normalize("NFD", character) if unicodedata.category(c) != "Mn").lower()
    return "".join(
        f" {c} " if c in string.punctuation or unicodedata.category(c)[0] == "P" or _IDEOGRAPH.match(c) else c
        for c in bare
    )
