"""The lattice of a batch. A *slot* is a token, or a phrase that may be one word, with a bag; a *row* is one reading."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import chain, compress
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from cdbow.candidates.bags import ROW, Bag
from cdbow.candidates.pool import Sources
from cdbow.candidates.survey import folded_words
from cdbow.candidates.words import edge_keys
from cdbow.lattice.batch import Batch
from cdbow.lattice.settled import Settled
from cdbow.model.ragged import Ragged
from cdbow.text.case import Case

_WORDS, _ROWS, _BEST_CHANGE = map(attrgetter, ("words", "rows", "best_change"))
_NO_CHANGE = np.array(-np.inf)


class Lattice(NamedTuple):
    batch: Batch
    settled: Settled
    # By position, the log odds that the token is wrong, and those of its bag's best change:
    error_odds: np.ndarray
    change_odds: np.ndarray
    # By slot, in order of position:
    positions: np.ndarray
    spans: np.ndarray
    bags: list[Bag]
    slots: Ragged
    rows: np.ndarray
    # By place, the keys of the first and last word that is settled there, or guessed before any scoring:
    first: np.ndarray
    last: np.ndarray

    def with_guesses(self, guesses: np.ndarray) -> "Lattice":
        """From a row for each slot. A phrase is always guessed to stay apart."""
        single = self.spans == 1
        first, last, places = self.first.copy(), self.last.copy(), self.batch.places[self.positions[single]]
        first[places], last[places] = self.rows["first"][guesses[single]], self.rows["last"][guesses[single]]
        return self._replace(first=first, last=last)

    def only(self, chosen: np.ndarray) -> tuple["Lattice", np.ndarray]:
        """Some of the slots, among the same guesses at all the others; and which rows those are."""
        slots, rows = self.slots.select(chosen)
        bags = [self.bags[slot] for slot in chosen.tolist()]
        positions, spans = self.positions[chosen], self.spans[chosen]
        return Lattice(*self[:4], positions, spans, bags, slots, self.rows.take(rows), self.first, self.last), rows


def open_slots(
    batch: Batch,
    settled: Settled,
    error_odds: np.ndarray,
    suspects: np.ndarray,
    sources: Sources,
    bags_of: Callable[[Sequence[str]], list[Bag | None]],
) -> Lattice:
    """Give a bag to each suspect that is not settled, and to each phrase that may be rewritten whole."""
    free, first, last = batch.is_word.copy(), batch.first.copy(), batch.last.copy()
    for position, (_, span, reading, _) in settled.items():
        free[position : position + span] = False
        if reading:
            places = batch.places[position : position + span]
            first[places], last[places] = edge_keys(reading.lower())

    starts = (suspects & free).nonzero()[0].tolist()
    lengths, typed = [1] * len(starts), folded_words(map(batch.tokens.__getitem__, starts))
    for position, span, phrase in sorted(_phrases(batch, free, sources)):
        slot = bisect_right(starts, position)
        starts[slot:slot], lengths[slot:slot], typed[slot:slot] = [position], [span], [phrase]
    if sources.topic is not None:  # a word in capitals is never bent toward the corpus
        in_capitals = (batch.records["case"] == Case.UPPER).tolist()
        typed = [word.upper() if in_capitals[at] else word for at, word in zip(starts, typed, strict=True)]
    found = bags_of(typed)
    bags = list(filter(None, found))
    columns = compress(starts, found), compress(lengths, found), map(len, map(_WORDS, bags)), map(_BEST_CHANGE, bags)
    positions, spans, sizes, best_changes = np.fromiter(chain(*columns), np.intp).reshape(4, -1)
    slots, rows = Ragged(sizes), np.frombuffer(b"".join(map(_ROWS, bags)), ROW)

    # The word alone and its context each have half a say in whether the guess is a change.
    single, change_odds = spans == 1, _NO_CHANGE.repeat(len(free))
    at = positions[single]
    change_odds[at] = odds = np.array([bag.change_odds for bag in bags])[single]
    guessed = rows.take(slots.starts[single] + best_changes[single] * (error_odds[at] + odds > 0))
    places = batch.places[at]
    first[places], last[places] = guessed["first"], guessed["last"]
    return Lattice(batch, settled, error_odds, change_odds, positions, spans, bags, slots, rows, first, last)


def _phrases(batch: Batch, free: np.ndarray, sources: Sources) -> list[tuple[int, int, str]]:
    """Two words that spell one, and the phrases that training pairs rewrite."""
    tokens, learned, slurs, phrases = batch.tokens, sources.rewrites.phrases, sources.dictionaries.slurs, []
    possible = sources.joins.possible(batch.records["join_hash"], batch.records["length"]) & free[:-1] & free[1:]
    if not (starts := possible.nonzero()[0].tolist()):
        return []
    firsts, seconds = (folded_words([tokens[at + step] for at in starts]) for step in (0, 1))
    for position, first, second in zip(starts, firsts, seconds, strict=True):
        found = learned[first].get(second, []) if first in learned else []
        if (sources.is_word(first + second) or first + second in sources.short_forms) and [first, second] not in found:
            found = [*found, [first, second]]
        for words in found:
            (message, at), span = batch.locate(position), len(words)
            is_unbroken = at + span <= len(message.tokens) and message.gaps[at : at + span - 1] == [" "] * (span - 1)
            is_typed = span == 2 or (
                all(free[position : position + span]) and folded_words(tokens[position : position + span]) == words
            )
            if is_unbroken and is_typed and slurs.isdisjoint(words):
                phrases.append((position, span, " ".join(words)))
    return phrases
