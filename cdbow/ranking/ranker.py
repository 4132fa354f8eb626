"""`method="ranker"`: learned ranking, iterative correction and re-ranking (Gao et al. 2010; Ganjisaffar et al. 2011).

Those papers rank whole queries. We rank the readings of each slot against its neighbours' best guesses, which keeps the
time linear, and rank a slot again whenever one of those guesses changes.
"""

from collections.abc import Mapping

import numpy as np

from cdbow.ranking.context_features import FIT_NAMES, describe_fit, describe_slots
from cdbow.ranking.network import Network
from cdbow.ranking.scores import Scores
from cdbow.ranking.sheet import Sheet
from cdbow.ranking.temper import Temper

LIST_NAMES = tuple(
    f"list {name}" for name in ("logprob", "behind", "rank", "typed", "best", "entropy", "before", "after", "changes")
)
_ROUNDS = 3  # by then next to no guess still moves
_SURE = np.log(0.998)  # a slot this sure of its best reading is not re-ranked


class Ranker:
    def __init__(self, weights: Mapping[str, np.ndarray], temper: Temper) -> None:
        self._rank, self._rerank = Network(weights, "rank"), Network(weights, "rerank")
        self._temper = temper

    def __call__(self, sheet: Sheet) -> Scores:
        slots, rows = sheet.slots, sheet.rows
        features, fit, logprobs = correct_iteratively(sheet, self._rank, self._temper.synthetic)
        unsure = unsure_slots(sheet, logprobs)
        if len(unsure):
            bags, at = slots.select(unsure)
            listed = describe_lists(sheet, logprobs)[at]
            again = self._rerank(np.concatenate([features[at], listed], axis=1)) + rows["nudge"][at]
            logprobs[at] = bags.log_softmax((logprobs[at] + again) / 2)  # two opinions are steadier than the later one
        return Scores(sheet, self._temper.apply(sheet, fit, logprobs), _as_evidence(fit))


def correct_iteratively(
    sheet: Sheet, network: Network | None, synthetic: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's features in its final context, the part of them that is its fit, and its log probability.

    Without a network, the guesses stay those made out of context.
    """
    slots, rows = sheet.slots, sheet.rows
    unfitted = np.empty((len(rows), len(FIT_NAMES)), np.float32)
    features = np.concatenate([unfitted, rows["features"], describe_slots(sheet, synthetic)[slots.owners]], axis=1)
    fit, logprobs = features[:, : len(FIT_NAMES)], rows["prior"] + rows["nudge"]
    first, last, places = sheet.first.copy(), sheet.last.copy(), sheet.places[sheet.positions]
    single, pending = places[: sheet.single_count], np.arange(len(places))
    for round_number in range(_ROUNDS if network else 1):
        guesses = slots.argmax(logprobs)[: len(single)]
        heads, tails = rows["first"][guesses], rows["last"][guesses]
        if round_number:
            moved = np.zeros(len(first), bool)
            moved[single] = (first[single] != heads) | (last[single] != tails)
            after = places + sheet.spans
            pending = (moved[places - 2] | moved[places - 1] | moved[after] | moved[after + 1]).nonzero()[0]
            if not len(pending):
                break
        first[single], last[single] = heads, tails
        bags, at = slots.select(pending) if round_number else (slots, slice(None))
        fit[at] = describe_fit(sheet, pending, bags, rows[at], first, last)
        if network:
            logprobs[at] = bags.log_softmax(network(features[at]) + rows["nudge"][at])
    return features, fit, logprobs


def context_evidence(sheet: Sheet) -> np.ndarray:
    """For the methods that search the lattice, and so have no fit of their own to show."""
    return _as_evidence(correct_iteratively(sheet, None, (0, 0))[1])


def _as_evidence(fit: np.ndarray) -> np.ndarray:
    """From 0 to 1, and a half where the two neighbours make a reading no likelier than it is anywhere."""
    return 1 / (1 + np.exp(-(fit[:, FIT_NAMES.index("language left")] + fit[:, FIT_NAMES.index("language right")]) / 2))


def unsure_slots(sheet: Sheet, logprobs: np.ndarray) -> np.ndarray:
    return (sheet.slots.max(logprobs) < _SURE).nonzero()[0]


def describe_lists(sheet: Sheet, logprobs: np.ndarray) -> np.ndarray:
    """Features of each row's whole ranked list, and of how the lists around it came out."""
    slots = sheet.slots
    clipped = np.maximum(logprobs, -15)
    typed, best = clipped[slots.starts], slots.max(clipped)
    entropy = -slots.sum(np.exp(clipped) * clipped)
    places, single = sheet.places[sheet.positions], slice(sheet.single_count)
    sureness = np.ones(len(sheet.first), np.float32)
    sureness[places[single]] = np.exp(best[single])
    owners, change = sheet.owners[sheet.positions], 1 - np.exp(typed)
    others = np.bincount(owners, change, len(sheet.messages))[owners] - change
    by_slot = [
        typed,
        best,
        entropy,
        sureness[places - 1],
        sureness[places + sheet.spans],
        others / sheet.word_counts[owners],
    ]
    by_row = [clipped, slots.behind(clipped), 1 / slots.ranks(clipped)]
    return np.concatenate([by_row, np.array(by_slot)[:, slots.owners]], dtype=np.float32).T
