"""Two quick comparisons of a query with every entry: by meaning, and by spelling."""

import functools
from collections import defaultdict

import numpy as np
from scipy import sparse
from sklearn.feature_extraction.text import CountVectorizer, TfidfTransformer
from sklearn.preprocessing import normalize

from .embeddings import unit
from .query import Query
from .words import Words

_ANSWER_SHARE = 0.4  # of an entry's vector, beside 1 for its wordings: an answer says more than was asked
_ROUGH = 128  # WordLlama is trained so that its leading dimensions stand alone; 64 lose too many rivals
_SHRINKAGE = 4.0  # the scatter at which a direction's weight is halved; from 1 to 4 scores the same on the dev sets


class Meaning:
    """Cosines of sentence vectors.

    Where entries have several wordings, directions in which the wordings of one entry differ count for less. This is
    within-class covariance normalization (Hatch, Kajarekar and Stolcke 2006), shrunk towards doing nothing.
    """

    def __init__(self, words: Words, wordings: sparse.csr_array, answers: sparse.csr_array, members: sparse.csr_array):
        """`wordings` and `answers` count words; `members` marks each entry's wordings."""
        self.wordings = unit(wordings @ words.vectors)
        self._damping: np.ndarray | None = None
        self.entries = self.wordings
        if members.shape[0] < members.shape[1]:
            means = members @ self.wordings / members.sum(axis=1)[:, None]
            offsets = self.wordings - members.T @ means
            scatter, axes = np.linalg.eigh((offsets.T @ offsets).astype(np.float64))
            self._damping = (axes / np.sqrt(1 + scatter / _SHRINKAGE) @ axes.T).astype(np.float32)
            self.wordings = unit(self._transform(self.wordings))
            self.entries = unit(members @ self.wordings)
        if answers.nnz:
            self.entries = unit(self.entries + _ANSWER_SHARE * unit(self._transform(answers @ words.vectors)))
        self._starts = members.indptr[:-1]
        self._rough_wordings = unit(self.wordings[:, :_ROUGH])
        self._rough_entries = None if self.entries is self.wordings else unit(self.entries[:, :_ROUGH])

    def roughly(self, vector: np.ndarray) -> np.ndarray:
        """For every entry, its cosine plus that of its nearest wording, in the first dimensions alone."""
        vector = unit(vector[:_ROUGH])
        nearness = self._rough_wordings @ vector
        if self._rough_entries is None:
            return 2 * nearness
        return self._rough_entries @ vector + np.maximum.reduceat(nearness, self._starts)

    def locate(self, query: Query) -> np.ndarray:
        return unit(self._transform(query.shares @ query.words.vectors))

    def _transform(self, vectors: np.ndarray) -> np.ndarray:
        return vectors if self._damping is None else vectors @ self._damping


class Spelling:
    """Cosines of TF-IDF vectors of letter trigrams, which find a word that no reading got right."""

    def __init__(self, words: Words, wordings: sparse.csr_array, answers: sparse.csr_array, members: sparse.csr_array):
        counter = CountVectorizer(analyzer="char_wb", ngram_range=(3, 3), lowercase=False, dtype=np.float32)
        trigrams = counter.fit_transform(words.texts)
        self._trigrams_of = functools.lru_cache(maxsize=10_000)(counter.build_analyzer())
        self._rows = counter.vocabulary_
        weigher = TfidfTransformer(sublinear_tf=True)
        entries = normalize(members @ weigher.fit_transform(wordings @ trigrams))
        if answers.nnz:
            entries = normalize(entries + _ANSWER_SHARE * weigher.transform(answers @ trigrams))
        self._postings = sparse.csr_array(entries.T)
        self._rarity = np.append(weigher.idf_, weigher.idf_.max())  # the last is for trigrams that the FAQ lacks

    def compare(self, query: Query) -> np.ndarray:
        expected: dict[str, float] = defaultdict(float)
        for word, share in zip(query.words.texts, query.shares.tolist(), strict=True):
            for trigram in self._trigrams_of(word):
                expected[trigram] += share
        counts = np.array(list(expected.values()), np.float32)
        rows = np.array([self._rows.get(trigram, -1) for trigram in expected])
        vector = unit(np.where(counts < 1, counts, 1 + np.log(counts)) * self._rarity[rows])
        cosines, postings = np.zeros(self._postings.shape[1], np.float32), self._postings
        starts, ends = postings.indptr[rows[rows >= 0]].tolist(), postings.indptr[rows[rows >= 0] + 1].tolist()
        for start, end, weight in zip(starts, ends, vector[rows >= 0].tolist(), strict=True):
            np.add.at(cosines, postings.indices[start:end], postings.data[start:end] * weight)
        return cosines
