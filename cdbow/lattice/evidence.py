"""Turn a decision into the tokens and bags that users read. Slow beside the scoring, so done only on request."""

import functools
from collections.abc import Iterator, Sequence
from math import nan

import numpy as np
from rapidfuzz.distance import Levenshtein

from cdbow.candidates import sound
from cdbow.candidates.bags import ROW, Bag
from cdbow.candidates.pool import Sources
from cdbow.candidates.spelling import plain
from cdbow.candidates.survey import folded
from cdbow.candidates.triage import status_of
from cdbow.candidates.vocabulary import Source
from cdbow.candidates.words import Words
from cdbow.lattice.paths import Decision
from cdbow.overrides import Override
from cdbow.results import Candidate, Status, Token
from cdbow.text.message import Change, Message
from cdbow.text.protected import fold

Candidates = tuple[Candidate, ...]
_MAX_ZIPF = 8


class Evidence:
    """Without `measured`, a reading's similarity, frequency and sound are NaN: the jobs read only its score."""

    def __init__(self, sources: Sources, words: Words, *, measured: bool = True) -> None:
        self._sources, self._words, self._measured = sources, words, measured

    def bags(self, tokens: Sequence[str], decision: Decision) -> list[Candidates]:
        """Each token's ranked readings. A phrase's readings join those of its first token."""
        if self._measured:
            self._measure([bag for _, _, bag in decision.slots if not bag.evidence])
        bags = {override.position: self._settled(tokens, override) for override in decision.settled}
        row = 0
        for at, span, bag in decision.slots:
            rows = slice(row, row := row + len(bag.words))
            known = bag.evidence or [(names, nan, nan, nan) for names in _source_names(bag)]
            scored = zip(bag.words, decision.probabilities[rows], known, decision.contexts[rows], strict=True)
            found = [Candidate(word, score, *evidence, round(fit, 3)) for word, score, evidence, fit in scored]
            if span > 1:
                if not (merged := [candidate for candidate in found[1:] if candidate.score]):
                    continue
                apart = bags.get(at) or [self._unscored(tokens[at], max(1 - sum(c.score for c in merged), 0))]
                found = [*(c for c in apart if c.word not in bag.words[1:]), *merged]
            bags[at] = tuple(sorted(found, key=lambda candidate: -candidate.score))
        return [bags.get(at) or (self._unscored(token),) for at, token in enumerate(tokens)]

    def tokens(self, message: Message, decision: Decision, changes: Sequence[Change]) -> tuple[Token, ...]:
        """`changes` are those made in the end, which a review may have settled after the scoring."""
        bags = self.bags(message.tokens, decision)
        for change in changes:
            if isinstance(change, Override):
                bags[change.position] = self._settled(message.tokens, change)
        settled = (*decision.settled, *changes)
        chosen = {change[0] + step: change for change in settled for step in range(change[1])}
        infos, tokens = self._words.of(message.tokens), []
        shapes, standard = infos["shape"].tolist(), infos["standard"].tolist()
        for at, text, start, end, norm in message.parts(changes):
            if at is None:
                tokens.append(Token(text, start, end, norm, "protected", 1.0, (self._unscored(text),)))
                continue
            position, _, reading = chosen.get(at, (at, 1, None))[:3]
            status: Status = "changed"
            if norm == text:
                status = "protected"
                if not shapes[at] and (at not in chosen or reading is not None):
                    status = status_of(folded(message.tokens[at], True), standard[at], self._sources)
            if reading is None:
                confidence = sum([c.score for c in bags[at] if "typed" in c.sources])
            else:
                confidence = sum([c.score for c in bags[position] if c.word == reading.lower()])
            tokens.append(Token(text, start, end, norm, status, min(confidence, 1.0), bags[at]))
        return tuple(tokens)

    def _measure(self, bags: Sequence[Bag]) -> None:
        """Give each reading the evidence that no context changes: its sources, similarity, frequency and sound."""
        if not bags:
            return
        lexicon, topic = self._sources.lexicon, self._sources.topic
        own = topic.sounds if topic else {}
        spoken = sound.pronounce([plain(bag.words[0]).replace(" ", "") for bag in bags], lexicon)
        for bag, typed_sound in zip(bags, spoken, strict=True):
            bag.evidence = [
                (
                    names,
                    _similarity(bag.words[0], word),
                    self._frequency(word),
                    _similarity(typed_sound, own.get(word) or sound.of_reading(word, lexicon)) if at else 1.0,
                )
                for at, (word, names) in enumerate(zip(bag.words, _source_names(bag), strict=True))
            ]

    def _settled(self, tokens: Sequence[str], override: Override) -> Candidates:
        token = tokens[override.position]
        if override.reading is None:
            return (self._unscored(token),)
        word = override.reading.lower()
        return (
            Candidate(word, 1.0, (override.source,), _similarity(fold(token), word), self._frequency(word), 0.0, 1.0),
        )

    def _unscored(self, token: str, score: float = 1.0) -> Candidate:
        """The typed form, where no scorer weighed it."""
        word = fold(token)
        return Candidate(word, score, ("typed",), 1.0, self._frequency(word) if self._measured else nan, 1.0, score)

    def _frequency(self, reading: str) -> float:
        """Of its rarest word, in English or in the corpus."""
        lexicon, topic = self._sources.lexicon, self._sources.topic
        zipfs = [lexicon.zipf.item(lexicon.ids[word]) if word in lexicon.ids else 0.0 for word in reading.split()]
        return round(min(max(min(zipfs, default=0.0), topic.zipf.get(reading, 0) if topic else 0) / _MAX_ZIPF, 1), 3)


def _source_names(bag: Bag) -> Iterator[tuple[str, ...]]:
    return map(_names_of, np.frombuffer(bag.rows, ROW)["sources"].tolist())


@functools.cache
def _names_of(sources: int) -> tuple[str, ...]:
    return tuple(str(source.name).lower() for source in Source(sources))


def _similarity(one: str, other: str) -> float:
    return round(Levenshtein.normalized_similarity(one, other), 3)
