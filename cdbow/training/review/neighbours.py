"""How well a word or phrase would fill the places of another, pooled over all of them.

The words before an expansion are taken to come from a Dirichlet process, and so are the words after it. Its base is
the general language model, and it has seen the expansion's own uses in the collection. The fit is the log probability
that it goes on to give the short form's neighbours. So a neighbour that recurs counts for less each time, and an
expansion that is common in the collection is judged by its uses there, and a rare one by English at large.
"""

import functools
from collections.abc import Sequence

import numpy as np
from scipy.special import gammaln

from cdbow.lm import LanguageModel
from cdbow.lm.words import END, START
from cdbow.model.hashing import word_keys
from cdbow.training.review.sample import Concordance

BEFORE, AFTER, NEARBY = range(3)
_REACH = 4  # words this near, but not next to it, show a word's topic
_CONCENTRATIONS = (30.0, 30.0, 600.0)  # the base counts for as much as this many neighbours
_UNINFORMED = 0.2  # the share of the base that is the collection's word frequencies alone
_MAX_LIFT = 7.0  # in nats; the ratio of two rare events' probabilities is noise beyond this
_MAX_NEIGHBOURS = 200  # distinct ones on a side; more would settle nothing further

Counted = tuple[np.ndarray, np.ndarray]  # sorted word numbers, and the count of each


class Neighbours:
    def __init__(self, concordance: Concordance) -> None:
        self._concordance = concordance
        self._lm = LanguageModel.default()
        self._shares = concordance.counts / concordance.counts.sum()
        self._keys_after = word_keys(concordance.words)
        self._keys_before = word_keys(START if word == END else word for word in concordance.words)
        self._counted = functools.lru_cache(maxsize=4096)(self._count)

    def variety(self, phrase: str) -> int:
        """In how many different pairs of neighbours it stands."""
        before, after = self._concordance.neighbours(phrase)
        return len(np.unique(before.astype(np.int64) << 32 | after))

    def fits(self, typed: str, expansions: Sequence[str]) -> np.ndarray:
        """Each expansion's fit in nats, of shape (3, expansions): to the words before, after and nearby.

        `typed` may be among them, and is then judged by general English alone.
        """
        firsts = word_keys(expansion.split()[0] for expansion in expansions)
        lasts = word_keys(expansion.split()[-1] for expansion in expansions)
        fits = []
        for side, (ids, counts) in enumerate(self._counted(typed)):
            commonest = np.argsort(-counts, kind="stable")[:_MAX_NEIGHBOURS]
            ids, counts = ids[commonest], counts[commonest]
            if side == BEFORE:
                lifts = self._lifts(self._keys_before[ids], firsts).T
            else:
                lifts = self._lifts(lasts, self._keys_after[ids]) if side == AFTER else np.ones((len(lasts), 1))
            base = self._shares[ids] * (_UNINFORMED + (1 - _UNINFORMED) * lifts)
            base /= np.maximum(base.sum(1, keepdims=True), 1)
            weights, totals = _CONCENTRATIONS[side] * base, np.full(len(expansions), _CONCENTRATIONS[side])
            for row, expansion in enumerate(expansions):
                own_ids, own_counts = self._counted(expansion)[side]
                if expansion != typed and len(own_ids):
                    at = own_ids[:-1].searchsorted(ids)
                    weights[row] += own_counts[at] * (own_ids[at] == ids)
                    totals[row] += own_counts.sum()
            fit = (gammaln(weights + counts) - gammaln(weights)).sum(1)
            fits.append(fit - gammaln(totals + counts.sum()) + gammaln(totals))
        return np.array(fits)

    def _count(self, phrase: str) -> list[Counted]:
        before, after = self._concordance.neighbours(phrase, _REACH)
        return [
            np.unique(ids, return_counts=True) for ids in (before[:, 0], after[:, 0], [before[:, 1:], after[:, 1:]])
        ]

    def _lifts(self, firsts: np.ndarray, seconds: np.ndarray) -> np.ndarray:
        """P(second | first) / P(second) in general English, a row for each first. It is 1 where either is unknown."""
        pairs = np.zeros((len(firsts) + 1, len(seconds), 3), np.uint64)
        pairs[1:, :, 1], pairs[:, :, 2] = firsts[:, None], seconds
        logprobs, orders = (found.reshape(pairs.shape[:2]) for found in self._lm.lookup_orders(pairs.reshape(-1, 3)))
        return np.exp(np.minimum(logprobs[1:] - logprobs[0], _MAX_LIFT) * (orders[0] > 0))
