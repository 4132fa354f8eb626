"""N-gram counts, in a form that does not depend on how the text was cut into batches."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cdbow.lm.keys import ngram_keys
from cdbow.lm.words import END, START, UNKNOWN, sentences_by_text
from cdbow.model.hashing import word_keys

# About 60 MB of Python strings.
_BATCH_WORDS = 1_000_000


@dataclass(frozen=True)
class Counts:
    """For each length from 1 up: distinct rows of positions in the sorted `words`, in order of key, and counts."""

    words: list[str]
    ngrams: list[np.ndarray]
    counts: list[np.ndarray]


def count_texts(texts: Iterable[str], order: int) -> Counts:
    return add_up(count_batches(texts, order), order)


def count_batches(texts: Iterable[str], order: int) -> Iterator[Counts]:
    tokens: list[str] = []
    for sentences in sentences_by_text(texts):
        for sentence in sentences:
            tokens += (START, *sentence, END)
        if len(tokens) >= _BATCH_WORDS:
            yield _count_tokens(tokens, order)
            tokens = []
    if tokens:
        yield _count_tokens(tokens, order)


def add_up(batches: Iterable[Counts], order: int) -> Counts:
    """The sum of the batches. Sums of like size are merged, so each n-gram is sorted only a few times."""
    stack: list[Counts] = []
    for batch in batches:
        stack.append(batch)
        while len(stack) > 1 and 2 * sum(map(len, stack[-1].counts)) >= sum(map(len, stack[-2].counts)):
            stack[-2:] = [_merge(stack[-2:])]
    if len(stack) > 1:
        return _merge(stack)
    return stack[0] if stack else _count_tokens([], order)


def restrict(counts: Counts, vocabulary: Iterable[str]) -> Counts:
    """The counts as they would be with `<unk>` in the place of every other word."""
    return _merge([counts], set(vocabulary).intersection(counts.words))


def split(counts: Counts, shards: int) -> list[Counts]:
    """Parts that add up to the whole. An n-gram goes to the same part whatever batch it is in."""
    homes = word_keys(counts.words) % np.uint64(shards)
    places = [homes[rows[:, -1]] for rows in counts.ngrams]
    parts = []
    for shard in range(shards):
        ngrams = [rows[place == shard] for rows, place in zip(counts.ngrams, places, strict=True)]
        seen = [seen[place == shard] for seen, place in zip(counts.counts, places, strict=True)]
        used = np.unique(np.concatenate([rows.ravel() for rows in ngrams]))
        parts.append(_merge([Counts(counts.words, ngrams, seen)], (counts.words[number] for number in used)))
    return parts


def word_counts(counts: Counts) -> dict[str, int]:
    numbers, seen = counts.ngrams[0][:, 0].tolist(), counts.counts[0].tolist()
    return {counts.words[number]: count for number, count in zip(numbers, seen, strict=True)}


def shared_vocabulary(words: Iterable[str]) -> dict[str, int]:
    """Number the words and the three markers in sorted order."""
    return {word: number for number, word in enumerate(sorted({START, END, UNKNOWN, *words}))}


def renumbering(words: Sequence[str], numbers: dict[str, int]) -> np.ndarray:
    unknown = numbers[UNKNOWN]
    return np.array([numbers.get(word, unknown) for word in words], np.int32)


def _count_tokens(tokens: list[str], order: int) -> Counts:
    numbers = shared_vocabulary(tokens)
    stream, keys = renumbering(tokens, numbers), word_keys(numbers)
    starts = np.arange(len(stream))
    tables = []
    for length in range(1, order + 1):
        rows = stream[starts[:, None] + np.arange(length)]
        tables.append(_distinct(keys, rows, np.ones(len(rows), np.int64)))
        starts = starts[rows[:, -1] != numbers[END]]
    return Counts(list(numbers), [rows for rows, _ in tables], [counts for _, counts in tables])


def _merge(parts: Sequence[Counts], vocabulary: Iterable[str] | None = None) -> Counts:
    numbers = shared_vocabulary((word for part in parts for word in part.words) if vocabulary is None else vocabulary)
    keys = word_keys(numbers)
    new_numbers = [renumbering(part.words, numbers) for part in parts]
    tables = []
    for level in range(len(parts[0].ngrams)):
        rows = np.concatenate([new[part.ngrams[level]] for part, new in zip(parts, new_numbers, strict=True)])
        tables.append(_distinct(keys, rows, np.concatenate([part.counts[level] for part in parts])))
    return Counts(list(numbers), [rows for rows, _ in tables], [counts for _, counts in tables])


def _distinct(vocabulary_keys: np.ndarray, rows: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    keys = ngram_keys(vocabulary_keys, rows)
    order = np.argsort(keys)
    keys = keys[order]
    is_first = np.ones(len(keys), bool)
    is_first[1:] = keys[1:] != keys[:-1]
    firsts = np.flatnonzero(is_first)
    return rows[order[firsts]], np.add.reduceat(counts[order], firsts)
