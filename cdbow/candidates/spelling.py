"""Words that are spelled like a token: typos, dropped vowels and apostrophes, clipped endings, stretched letters."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from rapidfuzz.distance import LCSseq, Levenshtein
from rapidfuzz.process import cdist

from cdbow.candidates.index import Keys, deletion_keys, whole_keys

_REPEAT = re.compile(r"(.)\1+")
_STRETCH = re.compile(r"([a-z])\1\1+")
# A q that no dropped u explains stands for g, and a zero among letters for o.
_LOOK_ALIKE = re.compile(r"(?<=[ngq])q(?!u)|(?<=[aiou])q(?=q|$)|q(?=[ao])|(?<=[a-z])0(?=0?[a-z])|(?<=[a-z]0)0(?=[a-z])")
_NO_VOWELS = str.maketrans("", "", "aeiouy'")
_ROWS = ("qwertyuiop", "asdfghjkl", "zxcvbnm")
_PLACES = {key: (row, column + row / 2) for row, keys in enumerate(_ROWS) for column, key in enumerate(keys)}
NEIGHBOURING_KEYS = {
    key: "".join(other for other, (r, c) in _PLACES.items() if other != key and max(abs(r - row), abs(c - column)) <= 1)
    for key, (row, column) in _PLACES.items()
}
# Only this many of the commonest words are found two edits away, or from their first letters: it halves the index.
_COMMON = 30_000
# The paper's threshold y, which it leaves open: just under two edits in five letters. A bag's best tenth pass anyway.
_MIN_WEIGHT = 0.19


def squeeze(word: str) -> str:
    """Every run of a letter cut to one."""
    return _REPEAT.sub(_first, word)


def unstretch(word: str) -> str:
    """Every longer run of a letter cut to two."""
    return _STRETCH.sub(_first_twice, word)


def plain(word: str) -> str:
    """Without ornament: not stretched, and with no look-alike in place of a letter, as in biq and l0ve."""
    if "q" in word or "0" in word:
        word = _LOOK_ALIKE.sub(lambda match: "o" if match[0] == "0" else "g", word)
    return unstretch(word) if word != "ü" else "u"


def each(change: Callable[[str], str], words: Sequence[str]) -> list[str]:
    """Make a change to many words at once, as the lines of one text."""
    return change("\n".join(words)).split("\n") if words else []


def skeletons_of(words: Sequence[str]) -> list[str]:
    bare = each(lambda text: squeeze(text.translate(_NO_VOWELS)), words)
    return [skeleton or word[0] for skeleton, word in zip(bare, words, strict=True)]


def vocabulary_keys(words: Sequence[str], breadth: int) -> list[tuple[Keys, int]]:
    """What an index holds of words given commonest first, with how many words each key may lead to."""
    common = np.arange(len(words)) < _COMMON
    long = np.array([len(word) > 3 for word in words], bool)
    skeletons = skeletons_of(words)
    groups = [
        (deletion_keys(words, "letters", 1 + (common & long)), 8 * breadth),
        (deletion_keys(skeletons, "skeleton", common * np.array([len(s) > 2 for s in skeletons], int)), 12 * breadth),
        (whole_keys(each(squeeze, words), "squeezed"), 3 * breadth),
    ]
    for length in range(2, 8):
        owners = [at for at, word in enumerate(words[:_COMMON]) if len(word) > length + 1]
        hashes = whole_keys([words[at][:length] for at in owners], "clipped").hashes
        groups.append((Keys(hashes, np.array(owners, np.intp)), 3 * breadth))
    return groups


def token_keys(tokens: Sequence[str], thorough: bool) -> list[Keys]:
    """The keys to search by. Short tokens are near too many words, so fewer of their letters are deleted."""
    lengths = np.array([len(token) for token in tokens])
    depths = (lengths > 1).astype(int) + (lengths > (3 if thorough else 5))
    return [
        deletion_keys(tokens, "letters", depths),
        deletion_keys(skeletons_of(tokens), "skeleton", lengths * 0),
        whole_keys(each(squeeze, tokens), "squeezed"),
        whole_keys(tokens, "clipped"),
    ]


def similarity(common: np.ndarray, distance: np.ndarray, longer: np.ndarray) -> np.ndarray:
    """The CD-BoW paper's weight: the ratio of the longest common subsequence, over one plus the edit distance."""
    return common / longer / (1 + distance)


def most_similar(token: str, words: Sequence[str], lengths: np.ndarray, count: int) -> list[str]:
    """The paper's bag of words, by a scan of its whole dictionary. Ties go to the earlier word."""
    common, distance = (cdist([token], words, scorer=s)[0] for s in (LCSseq.similarity, Levenshtein.distance))
    weights = similarity(common, distance, np.maximum(lengths, len(token)))
    best = (-weights).argsort(kind="stable")[:count].tolist()
    return [words[at] for rank, at in enumerate(best) if weights[at] > (_MIN_WEIGHT if rank >= count // 10 else 0)]


def _first(match: re.Match[str]) -> str:
    return match[1]


def _first_twice(match: re.Match[str]) -> str:
    return match[1] * 2
