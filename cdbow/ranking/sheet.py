"""A batch of messages as flat arrays: its tokens, and the slots where a scorer has something to choose."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from cdbow.candidates.pool import Request
from cdbow.lm.lattice import END_KEY, START_KEY
from cdbow.ranking.bags import ROW, Bag
from cdbow.ranking.forms import RECORD, Forms, edge_keys
from cdbow.ranking.pins import Pin, pin, pin_of
from cdbow.ranking.segments import Segments
from cdbow.text.protected import Shape

# A message is noisy when this many of its words, and this share of them, are likely to be wrong.
_NOISY_WORDS, _NOISY_SHARE = 1.5, 0.25
_NOVEL_WORDS = 0.7  # of those. Stock slang alone does not show that a writer garbles other words
_PAD = 2  # sentence boundaries between messages, so that no trigram reaches across


class Sheet:
    """A position counts tokens through the whole batch. A place counts what the language model sees: no commas."""

    def __init__(self, messages: Sequence[Sequence[str]], gaps: Sequence[Sequence[str]] | None, forms: Forms) -> None:
        """`gaps` has the white space after each token; None means single spaces."""
        self.messages, self.knowledge = messages, forms.knowledge
        self.tokens = list(chain.from_iterable(messages))
        self.forms = forms.of(self.tokens)
        self.records = np.frombuffer(bytearray().join([form.record for form in self.forms]), RECORD)
        sizes = np.array([len(message) for message in messages], np.intp)
        self.starts: list[int] = [0, *sizes.cumsum().tolist()]
        self.owners = np.arange(len(messages)).repeat(sizes)
        self._gaps = gaps

        self.is_word = self.records["shape"] == Shape.WORD
        self.word_counts = self.per_message(self.is_word)
        doubts = self.per_message(self.records["doubt"])
        threshold = np.maximum(_NOISY_WORDS, _NOISY_SHARE * self.word_counts)
        # A corpus can tell one real word from another, so less noise is reason enough to ask it.
        self.noisy = doubts >= (threshold / 2 if self.knowledge.topic else threshold)
        self.pins: dict[int, Pin] = {}
        self._free = np.ones(len(self.tokens), bool)
        self._pin(forms)
        self._open_slots(forms)
        self._lay_out_places()

    def per_message(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.owners, values, len(self.messages))

    def gap(self, position: int) -> str:
        """The white space after a token; a line break at the end of a message."""
        message = self.owners[position]
        if position + 1 == self.starts[message + 1]:
            return "\n"
        return " " if self._gaps is None else self._gaps[message][position - self.starts[message]]

    def _pin(self, forms: Forms) -> None:
        for message, tokens in enumerate(self.messages):
            if forms.overrides.may_apply(tokens):
                gaps = self._gaps[message] if self._gaps else [" "] * len(tokens)
                for override in forms.overrides.find(tokens, gaps):
                    self._settle(self.starts[message] + override.position, pin_of(override))
        special = self.records["special"].nonzero()[0]
        for position, message in zip(special.tolist(), self.owners[special].tolist(), strict=True):
            tokens, at = self.messages[message], position - self.starts[message]
            found = self._free[position] and pin(tokens, at, self.forms[position], forms, self.noisy[message])
            if found:
                self._settle(position, found)

    def _settle(self, position: int, found: Pin) -> None:
        self.pins[position] = found
        self._free[position : position + found.span] = False
        if found.reading:
            spanned = self.records[position : position + found.span]
            spanned["first"], spanned["last"] = edge_keys(found.reading.lower())

    def _open_slots(self, forms: Forms) -> None:
        """First a slot for each token with a bag, then one for each phrase that may be rewritten whole."""
        records, knowledge = self.records, self.knowledge
        reopened = records["reopens"] & self._free
        if knowledge.topic:
            reopened &= self.noisy[self.owners] | records["off_topic"]
        else:
            garbled = self.per_message(records["doubt"] * records["novel"]) >= _NOVEL_WORDS
            reopened &= (self.noisy & garbled)[self.owners]
        single = (reopened | records["open"] & self._free).nonzero()[0].tolist()
        bags = [self.forms[position].bag for position in single]
        phrases = self._phrases()
        wide = [at for at, again in enumerate(reopened[single].tolist()) if again]
        reopened_forms = (self.forms[single[at]] for at in wide)
        requests = [Request(form.word, form.standard, True, False) for form in reopened_forms]
        made = forms.bags(requests + [request for _, request in phrases])
        for at, bag in zip(wide, made, strict=False):
            bags[at] = bag
        bags += made[len(wide) :]

        positions = single + [position for position, _ in phrases]
        spans = [1] * len(single) + [request.typed.count(" ") + 1 for _, request in phrases]
        slots = [at for at, bag in enumerate(bags) if bag is not None]
        self.bags: list[Bag] = list(filter(None, bags))
        self.positions, self.spans = np.array(positions, np.intp)[slots], np.array(spans, np.intp)[slots]
        self.single_count = int(np.count_nonzero(self.spans == 1))
        self.slots = Segments([len(bag.words) for bag in self.bags])
        self.rows = np.frombuffer(b"".join([bag.rows for bag in self.bags]), ROW)

    def _phrases(self) -> list[tuple[int, Request]]:
        known = self.knowledge.lexicon.ids
        learned = self.knowledge.lessons.rewrites.phrases
        topical = self.knowledge.topic.counts if self.knowledge.topic else ()
        words = [form.word for form in self.forms]
        usable = self.is_word & self._free
        pairs = (usable[:-1] & usable[1:]).nonzero()[0].tolist()
        found = {(at, 2) for at in pairs if (word := words[at] + words[at + 1]) in known or word in topical}
        for at in [at for at in pairs if words[at] in learned]:
            found.update((at, len(phrase)) for phrase in learned[words[at]] if words[at : at + len(phrase)] == phrase)
        return [
            (at, Request(" ".join(words[at : at + span]), False, False, False))
            for at, span in sorted(found)
            if (span == 2 or usable[at : at + span].all())
            and all(form.verdict.status != "protected" for form in self.forms[at : at + span])
            and all(self.gap(inside) == " " for inside in range(at, at + span - 1))
        ]

    def _lay_out_places(self) -> None:
        seen = self.records["shape"] != Shape.PAUSE
        self.places = seen.cumsum() - seen + _PAD * (self.owners + 1)
        size = np.count_nonzero(seen) + _PAD * (len(self.messages) + 1)
        self.first, self.last = np.full(size, END_KEY, np.uint64), np.full(size, START_KEY, np.uint64)
        places = self.places[seen]
        self.first[places], self.last[places] = self.records["first"][seen], self.records["last"][seen]
        self.place_owners = np.full(size, -1)
        self.place_owners[places] = self.owners[seen]
