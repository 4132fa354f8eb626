"""What a short form may stand for, by its letters alone, and how likely a writer is to shorten that to this."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from rapidfuzz.distance import OSA, LCSseq
from rapidfuzz.process import cdist

# Initials may skip these: "dob" has its "of", and "faq" has all, but "usa" has none.
SMALL_WORDS = frozenset("a an and at by for in of on the to".split())
_VOWELS = frozenset("aeiou")
# Rough shares of the ways to shorten a word, and the chance that a letter of each kind survives.
_CLIPPED, _THINNED, _RESPELLED = 0.3, 0.5, 0.2
_KEEP_VOWEL, _KEEP_CONSONANT, _KEEP_DOUBLE, _STOP = 0.2, 0.8, 0.15, 0.1
_INITIALS = 0.8  # the share of phrases' short forms that are initials alone
_EDIT = 1 / 150  # about one in the number of edits that a word allows
_MAX_EDITS = 2


class Expansions:
    """Words and phrases, to be looked up by a short form. The two always share their first letter."""

    def __init__(self, expansions: Iterable[str]) -> None:
        self._texts: dict[str, list[str]] = defaultdict(list)
        self._initials: dict[str, list[str]] = defaultdict(list)
        for text in expansions:
            first, *rest = text.split()
            self._texts[text[0]].append(text)
            self._initials[text[0]].append(first[0] + "".join(word[0] for word in rest if word not in SMALL_WORDS))
        self._sizes = {letter: np.array(list(map(len, initials))) for letter, initials in self._initials.items()}

    def of(self, typed: str) -> list[str]:
        """Those that hold its letters in order, if it holds their initials; and those within two edits of it."""
        if not (texts := self._texts.get(typed[0])):
            return []
        holds = cdist([typed], texts, scorer=LCSseq.similarity)[0] == len(typed)
        held = cdist([typed], self._initials[typed[0]], scorer=LCSseq.similarity)[0] == self._sizes[typed[0]]
        edits = min(_MAX_EDITS, len(typed) // 3)
        near = cdist([typed], texts, scorer=OSA.distance, score_cutoff=edits)[0] <= edits
        return [texts[at] for at in np.flatnonzero(held & (holds | near)) if texts[at] != typed]


def log_shortening(typed: str, expansion: str) -> float:
    """log P(typed | a writer shortens or respells the expansion)."""
    words = tuple(expansion.replace("'", "").split())
    respelled = _RESPELLED * _EDIT ** max(OSA.distance(typed, "".join(words)), 1)
    if len(words) == 1:
        return math.log(_shortened(typed, words[0]) + respelled + 1e-30)
    initials = _INITIALS * _initials_share(typed, words)
    return math.log(initials + (1 - _INITIALS) * (_pieced(typed, words) + respelled) + 1e-30)


def _initials_share(typed: str, words: tuple[str, ...]) -> float:
    forms = ["".join(word[0] for word in words), "".join(word[0] for word in words if word not in SMALL_WORDS)]
    return forms.count(typed) / len(forms)


def _pieced(typed: str, words: tuple[str, ...]) -> float:
    """Each word gives its initial, a short form or all of itself: "custcare", "gdnight"."""
    if not words or not typed:
        return float(not words and not typed)
    word, total = words[0], 0.0
    if typed[0] == word[0]:
        for cut in range(1, min(len(word), len(typed)) + 1):
            piece = typed[:cut]
            if share := (cut == 1) + (piece == word) + _shortened(piece, word):
                total += share / 3 * _pieced(typed[cut:], words[1:])
    return total


@functools.lru_cache(maxsize=20_000)
def _shortened(typed: str, word: str) -> float:
    """Clipped to its start, as "conf"; or thinned of letters, mostly vowels, and perhaps broken off, as "cfm"."""
    clipped = _CLIPPED / max(len(word) - 3, 1) if word.startswith(typed) else 0.0
    written = [0.0, float(typed[0] == word[0])] + [0.0] * (len(typed) - 1)  # the chance of each start of `typed`
    stopped = 0.0
    for before, letter in pairwise(word):
        keep = _KEEP_DOUBLE if letter == before else _KEEP_VOWEL if letter in _VOWELS else _KEEP_CONSONANT
        stopped += written[-1] * _STOP
        for at in range(len(typed), 0, -1):
            kept = written[at - 1] * keep if typed[at - 1] == letter else 0.0
            written[at] = (written[at] * (1 - keep) + kept) * (1 - _STOP)
    return clipped + _THINNED * (stopped + written[-1])
