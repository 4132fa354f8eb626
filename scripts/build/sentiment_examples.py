"""Messages as the sentiment network trains on them: read by the product's own steps, and batched by length."""

import gzip
import itertools
import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from cdbow.normalizer import default_normalizer
from cdbow.sentiment.labels import LABELS
from cdbow.sentiment.lexicon import weigh
from cdbow.sentiment.steps import read_steps
from cdbow.sentiment.weights import Weights
from cdbow.settings import batches
from cdbow.text import unwrap
from scripts.build.sentiment import read_rows
from scripts.build.sentiment_corpus import Corpus

_MOST_STEPS = 48
_CLEAR_RATING = 0.7  # a mean rating nearer to 0 counts as neutral
_CUSTOMER_MESSAGES = 28_000
# How many lines of each file the teacher labels for the network.
_UNLABELLED = {"raw/sms.txt.gz": 20_000, "text/tatoeba.txt.gz": 20_000, "text/self-dialogue.txt.gz": 8_000}

Item = TypeVar("Item")


class Example(NamedTuple):
    """One message of T steps."""

    words: tuple[str, ...]
    features: np.ndarray  # (T, F)
    counts: np.ndarray  # (T,): whether the step may add to the score
    amounts: np.ndarray  # (T,): the lexicon's
    label: int  # a place in LABELS, or -1
    text: str  # normalized, for the teacher


def labelled_rows(data: Path, held_out: Sequence[str]) -> dict[str, Iterable[Sequence[str]]]:
    """By source, texts and their labels."""
    folder = data / "sentiment"
    rated = [(text, float(rating)) for text, rating in read_rows(folder / "rated.train.tsv")]
    return {
        **{name: read_rows(folder / f"{name}.train.tsv.gz") for name in ("semeval", "moods")},
        "rated": [(text, LABELS[(rating > -_CLEAR_RATING) + (rating >= _CLEAR_RATING)]) for text, rating in rated],
        "customers": itertools.islice(Corpus(0, held_out), _CUSTOMER_MESSAGES),
    }


def unlabelled_rows(data: Path) -> list[tuple[str, str]]:
    texts = [row[0] for path in sorted(data.glob("faq-training/*/queries.tsv")) for row in read_rows(path)]
    for name, count in _UNLABELLED.items():
        lines = [line for line in gzip.decompress((data / name).read_bytes()).decode().split("\n") if len(line) < 160]
        texts += random.Random(0).sample(lines, count)
    return [(text, "") for text in texts]


def read_examples(rows: Iterable[Sequence[str]]) -> Iterator[Example]:
    texts, labels = zip(*rows, strict=True)
    weights, numbers = Weights.default(), (LABELS.index(label) if label else -1 for label in labels)
    for batch in batches(texts):
        analyses = list(default_normalizer().pipe(batch))
        messages = [weigh(analysis, weights) for analysis in analyses]
        for analysis, (steps, _), label in zip(analyses, read_steps(messages, weights), numbers, strict=False):
            if steps:
                words, places, features, amounts = zip(*steps[:_MOST_STEPS], strict=True)
                columns = np.array(features, np.float16), np.array(places) >= 0, np.array(amounts)
                yield Example(words, *columns, label, unwrap(analysis.normalized))


def by_length(items: Iterable[Item], length: Callable[[Item], int], size: int, seed: int = 0) -> list[list[Item]]:
    """Shuffled batches of about `size` steps, each of one length, so that none is padded."""
    shuffle, groups = random.Random(seed).shuffle, defaultdict(list)
    for item in items:
        groups[length(item)].append(item)
    found = []
    for steps, group in groups.items():
        shuffle(group)
        count = -(-len(group) * max(steps, 12) // size)
        found += [batch for first in range(count) if (batch := group[first::count])]
    shuffle(found)
    return found
