"""How often words and phrases occur in a log of search queries, under hashed keys.

A query that is itself in the log is taken out of the counts that it is judged by. Otherwise all its n-grams would look
like phrases, and weights fitted on such queries would not suit new ones.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from cdbow.lm.keys import find
from cdbow.lm.words import END, START
from cdbow.model.hashing import word_keys

MAX_NGRAM = 4  # longer ones hardly ever recur in 40,000 queries
# These stand between the phrases of a query more often than inside one.
FUNCTION_WORDS = frozenset(
    """a about after an and are as at be by can did do does during for from her his how i in into is it my near of on or
    that the their to vs was were what when where which who why with without you your""".split()
)


class QueryCounts:
    def __init__(self, keys: np.ndarray, counts: np.ndarray) -> None:
        self.keys, self.counts = keys, counts

    @classmethod
    def build(cls, queries: Iterable[Sequence[str]]) -> "QueryCounts":
        """Each distinct query counts once."""
        events = (event for terms in set(map(tuple, queries)) for event in (_whole(terms), *_events(terms)))
        keys, counts = np.unique(_keys(events), return_counts=True)
        return cls(keys, counts.clip(max=2**16 - 1).astype(np.uint16))

    def in_others(self, terms: Sequence[str]) -> Counter[tuple[str, ...]]:
        """The counts in other queries of this one's n-grams, and of `(START, word)` and `(word, END)`."""
        own = Counter(_events(terms))
        events = [*own, *((START, term) for term in terms), *((term, END) for term in terms)]
        places = find(self.keys, _keys([_whole(terms), *events]))
        is_logged, *counts = np.where(places < 0, 0, self.counts[places]).tolist()
        found = Counter(dict(zip(events, counts, strict=True)))
        return found - own if is_logged else found


def _events(terms: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """Every n-gram, and each word that opens or closes the query or a stretch between function words."""
    for at, term in enumerate(terms):
        yield from (tuple(terms[at:end]) for end in range(at + 1, min(at + MAX_NGRAM, len(terms)) + 1))
        if at == 0 or terms[at - 1] in FUNCTION_WORDS:
            yield START, term
        if at == len(terms) - 1 or terms[at + 1] in FUNCTION_WORDS:
            yield term, END


def _whole(terms: Sequence[str]) -> tuple[str, ...]:
    return START, *terms, END


def _keys(events: Iterable[tuple[str, ...]]) -> np.ndarray:
    return word_keys(map(" ".join, events)).astype(np.uint32)
