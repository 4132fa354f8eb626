"""From texts to rows of word keys, and from their log probabilities to perplexity."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from cdbow.errors import InputError
from cdbow.lm.keys import MAX_ORDER
from cdbow.lm.words import END, START, UNKNOWN, sentences_by_text
from cdbow.model.hashing import word_keys

# Enough to make a lookup's fixed cost nothing, and only a few megabytes.
_BATCH_WORDS = 50_000


@dataclass(frozen=True)
class Batch:
    """A row for each word of `size` texts, with its history; and the number of the text that each came from."""

    rows: np.ndarray
    owners: np.ndarray
    size: int


@dataclass(frozen=True)
class Perplexity:
    """`words` counts each sentence's end too."""

    perplexity: float
    known_perplexity: float
    words: int
    unknown_words: int


def batches(texts: Iterable[str], *, boundaries: bool = True) -> Iterator[Batch]:
    pending: list[list[list[str]]] = []
    words = 0
    for sentences in sentences_by_text(texts):
        pending.append(sentences)
        words += 1 + sum(map(len, sentences))
        if words >= _BATCH_WORDS:
            yield _batch(pending, boundaries)
            pending, words = [], 0
    if pending:
        yield _batch(pending, boundaries)


def measure_perplexity(
    lookup_orders: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]], texts: Iterable[str]
) -> Perplexity:
    totals, counts = np.zeros(2), np.zeros(2, int)  # of all words, and of the known ones
    for batch in batches(texts):
        logprobs, matched = lookup_orders(batch.rows)
        totals += logprobs.sum(dtype=float), logprobs[matched > 0].sum(dtype=float)
        counts += len(matched), np.count_nonzero(matched)
    if not counts[0]:
        raise InputError("perplexity needs a text with at least one word")
    with np.errstate(over="ignore", invalid="ignore"):
        overall, known = np.exp(-totals / counts).tolist()
    return Perplexity(overall, known, int(counts[0]), int(counts[0] - counts[1]))


def _batch(texts: list[list[list[str]]], boundaries: bool) -> Batch:
    before, after = ([START], [END]) if boundaries else ([], [])
    padding = [""] * (MAX_ORDER - 1)
    tokens: list[str] = []
    sizes = []
    for sentences in texts:
        for sentence in sentences:
            tokens += (*padding, *before, *sentence, *after)
        sizes.append(sum(len(sentence) + len(after) for sentence in sentences))
    distinct = dict.fromkeys(tokens)
    keys = dict(zip(distinct, word_keys(distinct).tolist(), strict=True))
    keys |= {"": 0, UNKNOWN: 1}  # padding; and a key that no model has, since a typed <unk> is no known word
    stream = np.array([keys[token] for token in tokens], np.uint64)
    predicted = np.flatnonzero((stream != 0) & (stream != keys.get(START, 0)))
    rows = stream[predicted[:, None] + np.arange(1 - MAX_ORDER, 1)]
    return Batch(rows, np.repeat(np.arange(len(texts)), sizes), len(texts))
