"""A word's bag out of context: its few likely readings, with their features. Bags are remembered by word."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cdbow.model.exact import VALUE_GRID, as_inputs
from cdbow.model.ragged import Ragged

ROW = np.dtype(
    [
        ("first", "u8"),  # the keys of a reading's first and last word
        ("last", "u8"),
        ("inner", "f4"),  # the part of its log probability that no neighbour changes
        ("unigram", "f4"),
        ("prior", "f4"),  # its log probability in the bag, out of context
        ("bias", "f4"),  # log odds that a user's model or a guard adds
        ("sources", "u2"),
    ],
    align=True,
)
FEATURE = np.dtype(np.int16)  # in steps of the grid


@dataclass(eq=False, slots=True)
class Bag:
    """The typed form comes first. Arrays are bytes, because joining bytes is the quickest way to stack them."""

    words: list[str]
    rows: bytes
    features: bytes
    feature_names: tuple[str, ...]
    best_change: int  # the likeliest reading, if the typed form is wrong
    change_odds: float  # the log odds of that reading against the typed form
    # Each reading's sources, similarity, frequency and sound, filled in when a user first reads them.
    evidence: Sequence[tuple[tuple[str, ...], float, float, float]] = ()


def features_of(bags: Sequence[Bag]) -> np.ndarray:
    """A row for each reading."""
    values = np.frombuffer(b"".join([bag.features for bag in bags]), FEATURE).astype(np.float32)
    values *= 1 / VALUE_GRID
    return values.reshape(-1, len(bags[0].feature_names))


def prune(
    bags: Ragged, words: Sequence[str], rows: np.ndarray, names: tuple[str, ...], features: np.ndarray, kept: np.ndarray
) -> list[Bag | None]:
    """Cut the kept rows into bags. None for a word that has no reading but its own."""
    scores = np.where(kept, rows["prior"] + rows["bias"], -np.inf)
    typed_scores, scores[bags.starts], kept[bags.starts] = rows["prior"][bags.starts], -np.inf, True
    best, chosen = bags.argmax(scores), kept.nonzero()[0]
    starts = chosen.searchsorted(bags.starts)
    best_changes, odds = (chosen.searchsorted(best) - starts).tolist(), (scores[best] - typed_scores).tolist()
    readings, edges = [words[row] for row in chosen.tolist()], [*starts.tolist(), len(chosen)]
    row_bytes, feature_bytes, row_size, size = (
        rows[chosen].tobytes(),
        (as_inputs(features[chosen]) * VALUE_GRID).astype(FEATURE).tobytes(),
        ROW.itemsize,
        FEATURE.itemsize * len(names),
    )
    return [
        Bag(readings[a:b], row_bytes[a * row_size : b * row_size], feature_bytes[a * size : b * size], names, *best)
        if b - a > 1
        else None
        for a, b, *best in zip(edges, edges[1:], best_changes, odds, strict=False)
    ]
