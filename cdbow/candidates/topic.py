"""What a corpus on the user's topic adds: its words and their lemmas, n-gram counts, and co-occurrences.

This is the CD-BoW paper's domain dictionary and its "bi-gram list" of words that share a sentence.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from cdbow.candidates.sound import pronounce
from cdbow.candidates.vocabulary import Vocabulary
from cdbow.lm.words import END, START, split_sentences
from cdbow.model.format import pack_strings, unpack_strings
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Lexicon
from cdbow.text.protected import MAX_TOKEN_LENGTH

_WEIGHTS = word_keys(["topic 0", "topic 1", "topic 2", "topic pair"]) | np.uint64(1)
# From a row of three words to the keys of: the last, the last two, all three, the middle one, the first two.
_PROBES = _WEIGHTS[[[0, 0, 0], [0, 1, 0], [2, 1, 0], [0, 0, 0], [1, 0, 0]]] * np.array(
    [[0, 0, 1], [0, 1, 1], [1, 1, 1], [0, 1, 0], [1, 1, 0]], np.uint64
)
_COUNTED = ("topic_words", "topic_word_counts", "topic_keys", "topic_counts")
_PAIR_REACH = 20  # words further apart do not count as together, which keeps a long sentence linear
# In a topic with more words than this, those that the default vocabulary finds anyway are not indexed again.
_INDEX_ALL = 20_000


class Topic:
    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        self._arrays = {name: array for name, array in arrays.items() if name.startswith("topic_")}
        words, counts = unpack_strings(arrays["topic_words"]), arrays["topic_word_counts"]
        self.counts: dict[str, int] = dict(zip(words, counts.tolist(), strict=True))
        self.size = int(counts.sum())
        # A corpus of a few lines says that its words exist, not that each is a tenth of the language.
        zipf = np.log10(np.maximum(counts, 0.5) / (self.size + 2000)) + 9
        self.zipf: dict[str, float] = dict(zip(words, zipf.tolist(), strict=True))
        indexed = arrays["topic_indexed"].tolist()
        self.sounds = dict(zip([words[at] for at in indexed], unpack_strings(arrays["topic_sounds"]), strict=True))
        index = {name.removeprefix("topic_"): array for name, array in self._arrays.items()}
        self.vocabulary = Vocabulary(list(self.sounds), zipf[indexed], index)
        self._keys, self._counts = arrays["topic_keys"], arrays["topic_counts"]

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], lexicon: Lexicon) -> "Topic":
        if "topic_indexed" in arrays:
            return cls(arrays)
        words, counts, keys, totals = (arrays[name] for name in _COUNTED)
        if not keys.shape == totals.shape == (len(keys),) or counts.ndim != 1 or counts.dtype != np.uint32:
            raise ValueError("the corpus counts do not match their keys")
        counted = Counter(dict(zip(unpack_strings(words), counts.tolist(), strict=True)))
        return cls._assemble(counted, keys[:-1], totals[:-1], lexicon)

    def to_arrays(self, *, indexed: bool) -> dict[str, np.ndarray]:
        """Only the default model is stored `indexed`: a user's file must outlive the way in which we search."""
        return self._arrays if indexed else {name: self._arrays[name] for name in _COUNTED}

    @classmethod
    def build(cls, texts: Iterable[str], lexicon: Lexicon) -> "Topic":
        sentences = [sentence for text in texts for sentence in split_sentences(text)]
        counts = Counter(word for sentence in sentences for word in sentence if len(word) <= MAX_TOKEN_LENGTH)
        counts.update({lexicon.lemmas[word]: 0 for word in counts if word in lexicon.lemmas})
        return cls._assemble(counts, *np.unique(_count_keys(sentences), return_counts=True), lexicon)

    def plus(self, other: "Topic", lexicon: Lexicon) -> "Topic":
        counts = Counter(self.counts)
        counts.update(other.counts)
        keys, places = np.unique(np.concatenate([self._keys[:-1], other._keys[:-1]]), return_inverse=True)
        totals = np.bincount(places, np.concatenate([self._counts[:-1], other._counts[:-1]]))
        return self._assemble(counts, keys, totals, lexicon)

    @classmethod
    def _assemble(cls, counts: Counter[str], keys: np.ndarray, totals: np.ndarray, lexicon: Lexicon) -> "Topic":
        words = sorted(counts, key=lambda word: (-counts[word], word))
        small = len(words) <= _INDEX_ALL
        indexed = [
            at
            for at, word in enumerate(words)
            if word.isascii() and word.replace("'", "").isalpha()
            if small or (word not in lexicon.ids and counts[word] > 0)
        ]
        targets = [words[at] for at in indexed]
        sounds = pronounce(targets, lexicon)
        arrays = {
            "words": pack_strings(words),
            "word_counts": np.array([counts[word] for word in words], np.uint32),
            "indexed": np.array(indexed, np.uint32),
            "sounds": pack_strings(sounds),
            "keys": np.append(keys, 0).astype(np.uint32),  # a last cell for searches that run off the end
            "counts": np.append(totals, 0).astype(np.uint32),
            **Vocabulary.build(targets, sounds, breadth=3),
        }
        return cls({f"topic_{name}": array for name, array in arrays.items()})

    def adapt(self, trigrams: np.ndarray, logprobs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Move a language model's answers towards the corpus. Also gives the counts of the last two and three words."""
        one, two, three, before, two_before = self._count(_PROBES @ trigrams.T)
        # Each order's counts are smoothed by the order below; the corpus has at most 30% of the lowest.
        probability = 0.7 * np.exp(logprobs) + 0.3 * one / (self.size + 2000)
        probability = (two + 8 * probability) / (before + 8)
        probability = (three + 4 * probability) / (two_before + 4)
        return np.log(probability), np.stack([two, three])

    def adjacent(self, keys: np.ndarray, following: np.ndarray) -> np.ndarray:
        """How often each word came right before the other."""
        return self._count(keys * _WEIGHTS[1] + following * _WEIGHTS[0])

    def together(self, keys: np.ndarray, others: np.ndarray) -> np.ndarray:
        """How often each pair of words shared a sentence."""
        return self._count((keys + others) * _WEIGHTS[3])

    def _count(self, hashes: np.ndarray) -> np.ndarray:
        wanted = _shorten(hashes)
        rows = self._keys[:-1].searchsorted(wanted)
        return np.where(self._keys[rows] == wanted, self._counts[rows], 0).astype(np.float32)


def _count_keys(sentences: Sequence[Sequence[str]]) -> np.ndarray:
    """A key for every occurrence of an n-gram, and of a pair of words in one sentence."""
    words = [word for sentence in sentences for word in (START, *sentence, END)]
    distinct = {word: at for at, word in enumerate(dict.fromkeys(words))}
    keys = word_keys(distinct)[np.array([distinct[word] for word in words], np.intp)]
    sentence = np.arange(len(sentences)).repeat([len(sentence) + 2 for sentence in sentences])
    inner = ~np.isin(keys, word_keys([START, END]))
    hashes = keys * _WEIGHTS[0]
    found = [_shorten(hashes)]
    for gap in range(1, _PAIR_REACH + 1):
        same = sentence[gap:] == sentence[:-gap]
        if gap < 3:
            hashes = hashes[1:] + keys[:-gap] * _WEIGHTS[gap]
            found.append(_shorten(hashes[same]))
        found.append(_shorten(((keys[gap:] + keys[:-gap]) * _WEIGHTS[3])[same & inner[gap:] & inner[:-gap]]))
    return np.concatenate(found)


def _shorten(hashes: np.ndarray) -> np.ndarray:
    return (hashes >> np.uint64(32)).astype(np.uint32)
