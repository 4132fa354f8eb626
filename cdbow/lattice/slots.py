"""The lattice of a batch. A *slot* is a token, or a phrase that may be one word, with a bag; a *row* is one reading."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cdbow.candidates.bags import ROW, Bag
from cdbow.candidates.pool import Sources
from cdbow.candidates.words import edge_keys
from cdbow.lattice.batch import Batch
from cdbow.lattice.settled import Settled
from cdbow.model.ragged import Ragged
from cdbow.text.case import Case


class Lattice(NamedTuple):
    batch: Batch
    settled: Settled
    error_odds: np.ndarray  # by position: the log odds that the token is wrong
    # By slot, in order of position:
    positions: np.ndarray
    spans: np.ndarray
    bags: list[Bag]
    guesses: np.ndarray  # the row that is likeliest before the readings are scored in context
    slots: Ragged
    rows: np.ndarray
    # By place, the keys of the first and last word that is settled or guessed there:
    first: np.ndarray
    last: np.ndarray

    def with_guesses(self, guesses: np.ndarray) -> "Lattice":
        """A phrase is always guessed to stay apart."""
        single = self.spans == 1
        first, last, places = self.first.copy(), self.last.copy(), self.batch.places[self.positions[single]]
        first[places], last[places] = self.rows["first"][guesses[single]], self.rows["last"][guesses[single]]
        return self._replace(guesses=np.where(single, guesses, self.slots.starts), first=first, last=last)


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

    words = [info.word for info in batch.infos]
    wanted = [(position, 1, words[position]) for position in (suspects & free).nonzero()[0].tolist()]
    wanted = sorted(wanted + _phrases(batch, words, free, sources))
    if sources.topic is not None:  # a word in capitals is never bent toward the corpus
        in_capitals = (batch.records["case"] == Case.UPPER).tolist()
        wanted = [(at, span, typed.upper() if in_capitals[at] else typed) for at, span, typed in wanted]
    found = [(at, span, bag) for (at, span, _), bag in zip(wanted, bags_of([w[2] for w in wanted]), strict=True) if bag]
    bags = [bag for _, _, bag in found]
    columns = [(at, span, len(bag.words), bag.best_change) for at, span, bag in found]
    positions, spans, sizes, best_changes = np.array(columns, np.intp).reshape(-1, 4).T
    slots, rows = Ragged(sizes), np.frombuffer(b"".join([bag.rows for bag in bags]), ROW)

    # The word alone and its context each have half a say in whether the guess is a change.
    changes = error_odds[positions] + [bag.change_odds for bag in bags] > 0
    lattice = Lattice(batch, settled, error_odds, positions, spans, bags, slots.starts, slots, rows, first, last)
    return lattice.with_guesses(slots.starts + best_changes * changes)


def _phrases(batch: Batch, words: list[str], free: np.ndarray, sources: Sources) -> list[tuple[int, int, str]]:
    known, learned, slurs = sources.lexicon.ids, sources.rewrites.phrases, sources.dictionaries.slurs
    topical, short = sources.topic.counts if sources.topic else (), sources.short_forms
    pairs = (free[:-1] & free[1:]).nonzero()[0].tolist()
    found = {
        (at, 2) for at in pairs if (word := words[at] + words[at + 1]) in known or word in short or word in topical
    }
    for at in [at for at in pairs if words[at + 1] in learned.get(words[at], ())]:
        found.update((at, len(p)) for p in learned[words[at]][words[at + 1]] if words[at : at + len(p)] == p)
    phrases = []
    for position, span in found:
        (message, at), spanned = batch.locate(position), words[position : position + span]
        is_unbroken = at + span <= len(message.tokens) and message.gaps[at : at + span - 1] == [" "] * (span - 1)
        if is_unbroken and slurs.isdisjoint(spanned) and (span == 2 or free[position : position + span].all()):
            phrases.append((position, span, " ".join(spanned)))
    return phrases
