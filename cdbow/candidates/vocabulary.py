"""Words that can be found by spelling and by sound: the default model's, or those of a user's corpus."""

from collections.abc import Mapping, Sequence
from enum import IntFlag

import numpy as np
from rapidfuzz.distance import LCSseq
from rapidfuzz.process import cpdist

from cdbow.candidates import sound, spelling
from cdbow.candidates.index import Index, Keys
from cdbow.model.exact import on_grid


class Source(IntFlag):
    """Where a reading came from."""

    TYPED = 1
    SLANG = 2
    LEARNED = 4
    SPELLING = 8
    SOUND = 16
    SPACING = 32
    CORPUS = 64
    ACRONYM = 128
    SENSE = 256


# What a hit under each kind of key adds to a word's score: near letters, skeleton, squeezed, clipped, three sounds.
_KEY_BONUS = np.array([0.0, 0.6, 1.5, 0.8, 1.3, 0.3, 0.4])
_MIN_BEST = 2.5  # where even the best word scores less than this, the margin is counted from here
_KEY_SOURCES = np.array([Source.SPELLING] * 4 + [Source.SOUND] * 3)
_KINDS = np.arange(2 ** len(_KEY_BONUS))[:, None] >> np.arange(len(_KEY_BONUS)) & 1
_BONUS, _SOURCES = _KINDS @ _KEY_BONUS, np.bitwise_or.reduce(_KINDS * _KEY_SOURCES, axis=1)
# However unlike its spelling, a word that sounds the same, or nearly, scores this much beside its frequency.
_BY_SOUND_ALONE = np.where(_KINDS[:, 4], -1.0, np.where(_KINDS[:, 5], -3.5, -99))


class Vocabulary:
    def __init__(self, words: Sequence[str], zipf: np.ndarray, arrays: Mapping[str, np.ndarray]) -> None:
        self._words = np.array(words, object)
        self._zipf = zipf
        self._index = Index(arrays)
        self._shapes = arrays["shapes"]

    @staticmethod
    def build(words: Sequence[str], sounds: Sequence[str], breadth: int = 1) -> dict[str, np.ndarray]:
        """The arrays for ASCII words given commonest first. A greater `breadth` finds more of the rarer ones."""
        groups = spelling.vocabulary_keys(words, breadth) + [(keys, 4 * breadth) for keys in sound.sound_keys(sounds)]
        return {**Index.build(groups), "shapes": _shapes(words)}

    def search(
        self, tokens: Sequence[str], keys: Sequence[Keys], count: int, margin: float
    ) -> tuple[list[int], list[str], list[int]]:
        """Each token's `count` most promising words within `margin` of its best, as (token number, word, sources)."""
        asked, ids = self._index.find(np.concatenate([group.hashes for group in keys]))
        kinds = (1 << np.arange(len(keys))).repeat([len(group.hashes) for group in keys])
        hits = (np.concatenate([group.owners for group in keys])[asked] << 32 | ids) << 8 | kinds[asked]
        if not len(hits):
            return [], [], []
        hits.sort()
        pairs = hits >> 8
        firsts = np.concatenate([[0], (pairs[1:] != pairs[:-1]).nonzero()[0] + 1])
        kinds = np.bitwise_or.reduceat(hits & 255, firsts)
        owners, ids = pairs[firsts] >> 32, pairs[firsts] & 0xFFFFFFFF
        real = ids < len(self._words)  # a false hit of the index may point anywhere
        owners, ids, kinds = owners[real], ids[real], kinds[real]

        scores, is_token = self._prefilter_score(tokens, owners, ids)
        scores = on_grid(np.maximum(scores + _BONUS[kinds], self._zipf[ids] + _BY_SOUND_ALONE[kinds]), 256)
        order = (owners * 256.0 - scores).argsort(kind="stable")  # by token, then best first
        best = owners.searchsorted(owners)
        scores = scores[order]
        # A real word finds itself, with a score that would leave no other within the margin.
        rival = np.minimum(best + is_token[order[best]], len(order) - 1)
        least = np.maximum(scores[rival], _MIN_BEST) - margin
        chosen = order[(np.arange(len(order)) - rival < count) & (scores > least) | is_token[order]]
        return owners[chosen].tolist(), self._words[ids[chosen]].tolist(), _SOURCES[kinds[chosen]].tolist()

    def _prefilter_score(
        self, tokens: Sequence[str], owners: np.ndarray, ids: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """A rough log10 posterior that is cheap enough for every hit, and whether the hit is the token itself."""
        typed, meant = np.array(tokens, object)[owners].tolist(), self._words[ids].tolist()
        common = cpdist(typed, meant, scorer=LCSseq.similarity, dtype=np.int32)
        (typed_length, typed_first), (length, first) = _shapes(tokens)[owners].T, self._shapes[ids].T
        added, dropped = typed_length - common, length - common
        # Whoever shortens a word on purpose may drop any number of letters: conn, tlcmnctn.
        dropped = np.where((added == 0) & (typed_length > 2), np.minimum(dropped, 2 + dropped / 4), dropped)
        cost = 0.5 * np.maximum(added, dropped) + 1.4 * added + 0.3 * dropped + (first != typed_first)
        return self._zipf[ids] - cost, cost == 0


def _shapes(words: Sequence[str]) -> np.ndarray:
    return np.array([(len(word), ord(word[0])) for word in words], np.uint8).reshape(-1, 2)
