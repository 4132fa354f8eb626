"""Gather the readings of many tokens from every source, into flat lists that are scored at once."""

from collections.abc import Sequence
from typing import NamedTuple

from cdbow.candidates import slang, sound, spelling
from cdbow.candidates.spacing import Splitter
from cdbow.candidates.topic import Topic
from cdbow.candidates.vocabulary import Source, Vocabulary
from cdbow.model.dictionaries import Dictionaries, Entry, Use
from cdbow.model.lexicon import Lexicon
from cdbow.model.rewrites import Rewrites
from cdbow.text import negation

# How many words a search keeps, and how far behind its best they may lie, in log10.
_SHORTLIST, _MARGIN = 6, 3.0
_TOPIC_SHORTLIST, _TOPIC_MARGIN = 24, 5.0
_MIN_COUNT = 3  # a real word is not rewritten on the strength of fewer labels in tweets: decor, arse
_TYPED, _SLANG, _LEARNED, _SPELLING, _SPACING, _CORPUS = (
    int(Source[name]) for name in ("TYPED", "SLANG", "LEARNED", "SPELLING", "SPACING", "CORPUS")
)


class Request(NamedTuple):
    """A folded word, or a phrase that may be one word."""

    typed: str
    standard: bool
    search: bool  # whether to look beyond the dictionaries
    listen: bool  # whether a guess at its sound is worth the time


class Offer(NamedTuple):
    """What the sources found for a request. `sources` has every reading, starting with the typed form."""

    request: Request
    sources: dict[str, int]
    listed: dict[str, Entry]
    learned: dict[str, int]


class Sources:
    def __init__(
        self, lexicon: Lexicon, dictionaries: Dictionaries, rewrites: Rewrites, hints: Rewrites, topic: Topic | None
    ) -> None:
        self.hints = hints
        self.lexicon, self.dictionaries, self.rewrites, self.topic = lexicon, dictionaries, rewrites, topic
        self._vocabulary = Vocabulary(lexicon.words, lexicon.zipf, lexicon.arrays)
        self._splitter = Splitter(lexicon, dictionaries, topic.zipf if topic else {})

    def gather(self, requests: Sequence[Request]) -> tuple[list[Offer], list[str]]:
        """The offer for each request, and its sound."""
        offers = [self.look_up(request) for request in requests]
        plain = [spelling.plain(request.typed) for request in requests]
        sounds = sound.pronounce(plain, self.lexicon, guess=[request.listen for request in requests])
        searched = [at for at, request in enumerate(requests) if request.search]
        if searched:
            self._search([offers[at] for at in searched], *([side[at] for at in searched] for side in (plain, sounds)))
        for offer in offers:
            self.guard(offer)
        return offers, sounds

    def look_up(self, request: Request) -> Offer:
        typed = request.typed
        listed = slang.listed(typed, self.dictionaries.slang, stretched=not request.standard)
        learned = slang.learned(typed, self.rewrites)
        if request.standard and self.topic is None:
            learned = {reading: count for reading, count in learned.items() if count >= _MIN_COUNT or reading in listed}
        sources = {typed: _TYPED}
        for reading in listed:
            sources[reading] = sources.get(reading, 0) | _SLANG
        for reading in learned:
            sources[reading] = sources.get(reading, 0) | _LEARNED
        if " " in typed and self.is_word(joined := typed.replace(" ", "")):
            sources[joined] = sources.get(joined, 0) | _SPACING
        return Offer(request, sources, listed, learned)

    def is_word(self, word: str) -> bool:
        return word in self.lexicon.ids or (self.topic is not None and word in self.topic.counts)

    def guard(self, offer: Offer) -> None:
        """Drop the readings that hold a slur, or that would lose or invent a negation."""
        (typed, standard, _, _), sources, listed, _ = offer
        slurs, negatives = self.dictionaries.slurs, negation.NEGATIVE_WORDS
        sure = [reading for reading, entry in listed.items() if entry.use == Use.ALWAYS]
        negative = negation.is_negative(" ".join([typed, *sure])) or negation.looks_negative(typed)
        prefixed = typed.startswith(negation.PREFIXES)
        for reading in list(sources)[1:]:
            words = reading.split()
            if not slurs.isdisjoint(words):
                allowed = False
            elif negatives.isdisjoint(words) and "n't" not in reading:
                allowed = not negative
            elif negative:
                allowed = True
            elif standard:
                allowed = reading in listed and listed[reading].use >= Use.OFTEN
            else:
                allowed = bool(sources[reading] & (_SLANG | _LEARNED)) or negation.may_be_negative(typed, reading)
            if allowed and (prefixed or reading.startswith(negation.PREFIXES)):
                allowed = not negation.flips_prefix(typed, reading)
            if not allowed:
                del sources[reading]

    def _search(self, offers: Sequence[Offer], plain: Sequence[str], sounds: Sequence[str]) -> None:
        heard = sound.sound_keys(sounds)
        searches = [(self._vocabulary, False, _SHORTLIST, _MARGIN, 0)]
        if self.topic is not None:
            searches.append((self.topic.vocabulary, True, _TOPIC_SHORTLIST, _TOPIC_MARGIN, _CORPUS))
        for vocabulary, thorough, count, margin, mark in searches:
            keys = spelling.token_keys(plain, thorough) + heard
            for owner, word, found_by in zip(*vocabulary.search(plain, keys, count, margin), strict=True):
                sources = offers[owner].sources
                sources[word] = sources.get(word, 0) | found_by | mark
        for (typed, *_), sources, _, _ in offers:
            for reading in slang.learned(typed, self.hints):
                sources[reading] = sources.get(reading, 0) | _LEARNED
            if len(typed) > 3:
                for reading in self._splitter.splits(typed):
                    sources[reading] = sources.get(reading, 0) | _SPACING
                # Any verb may drop its g, whether or not we list its -ing form.
                if typed.endswith("in") and self.is_word(typed[:-2]) and not any(w.endswith("ing") for w in sources):
                    sources[typed + "g"] = sources.get(typed + "g", 0) | _SPELLING
