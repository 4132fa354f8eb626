"""Gather the readings of many tokens from every source, into flat lists that are scored at once."""

import functools
from collections.abc import Collection, Sequence
from itertools import chain
from typing import NamedTuple

from cdbow.candidates import endings, slang, sound, spelling
from cdbow.candidates.guard import guard
from cdbow.candidates.joins import Joins
from cdbow.candidates.spacing import Splitter
from cdbow.candidates.topic import Topic
from cdbow.candidates.vocabulary import Source, Vocabulary
from cdbow.model.dictionaries import Dictionaries, Entry, Use
from cdbow.model.lexicon import Lexicon
from cdbow.model.rewrites import Rewrites

# How many words a search keeps, and how far behind its best they may lie, in log10.
_SHORTLIST, _MARGIN = 7, 3.0
_TOPIC_SHORTLIST, _TOPIC_MARGIN = 24, 5.0
_EVERYDAY_WORDS = 240
_TYPED, _SLANG, _LEARNED, _SPELLING, _SPACING, _CORPUS, _ACRONYM, _SENSE = (
    int(Source[name]) for name in ("TYPED", "SLANG", "LEARNED", "SPELLING", "SPACING", "CORPUS", "ACRONYM", "SENSE")
)


class Lookup(NamedTuple):
    """A folded word, or a phrase that may be one word."""

    typed: str
    plain: str  # see `spelling.plain`
    standard: bool
    search: bool  # whether to look beyond the dictionaries
    use_corpus: bool


class CandidateSet(NamedTuple):
    """What the sources found. `sources` has every reading, starting with the typed form."""

    lookup: Lookup
    sources: dict[str, int]
    listed: dict[str, Entry]
    learned: dict[str, int]


class Sources:
    def __init__(
        self, rewrites: Rewrites, hints: Rewrites, topic: Topic | None, taught: Collection[str], spell_out: str
    ) -> None:
        """`taught` has the words on which a user's model has a view. `spell_out` says which abbreviations have
        readings: "all", those that stand for single "words", or "none".
        """
        self.lexicon, self.dictionaries = lexicon, dictionaries = Lexicon.default(), Dictionaries.default()
        self.rewrites, self.hints, self.topic, self.taught, self.spell_out = rewrites, hints, topic, taught, spell_out
        self._vocabulary = Vocabulary(lexicon.words, lexicon.zipf, lexicon.arrays)
        self._splitter = Splitter(lexicon, dictionaries, rewrites, topic.zipf if topic else {})

    @functools.cached_property
    def short_forms(self) -> dict[str, dict[str, Entry]]:
        """Those for one word, which a writer may also cut in two: 2 nite."""
        return slang.sure_words(self.dictionaries.slang)

    @functools.cached_property
    def joins(self) -> Joins:
        """Two neighbours may be part of a phrase only if they spell one of these."""
        learned = (first + second for first, seconds in self.rewrites.phrases.items() for second in seconds)
        return Joins(self.lexicon, chain(self.short_forms, learned, self.topic.counts if self.topic else ()))

    @functools.cached_property
    def listed(self) -> frozenset[str]:
        """The words for which a table has a reading too likely to be passed over."""
        return self.dictionaries.always_noise.union(self.dictionaries.senses, self.taught)

    @functools.cached_property
    def confused(self) -> frozenset[str]:
        """Those that are typed for another real word, and too rare for the detector to have learned when."""
        ids = self.lexicon.ids
        return frozenset(word for word in self.dictionaries.confusions if ids.get(word, 0) > _EVERYDAY_WORDS)

    def is_word(self, word: str) -> bool:
        return word in self.lexicon.ids or (self.topic is not None and word in self.topic.counts)

    def gather(self, lookups: Sequence[Lookup]) -> tuple[list[CandidateSet], list[str]]:
        """The candidates of each word, and its sound."""
        found = [self.look_up(lookup) for lookup in lookups]
        plain = [lookup.plain for lookup in lookups]
        sounds = sound.pronounce(plain, self.lexicon, guess=[lookup.search for lookup in lookups])
        searches = [(self._vocabulary, [at for at, lookup in enumerate(lookups) if lookup.search])]
        if self.topic is not None:
            searches.append((self.topic.vocabulary, [at for at in searches[0][1] if lookups[at].use_corpus]))
        for vocabulary, searched in searches:
            if searched:
                typed, spoken = ([side[at] for at in searched] for side in (plain, sounds))
                self._search(vocabulary, [found[at] for at in searched], typed, spoken)
        for candidates in found:
            if candidates.lookup.search:
                self._vary(candidates)
            self.guard(candidates)
        return found, sounds

    def look_up(self, lookup: Lookup) -> CandidateSet:
        typed = lookup.typed
        joined = typed.replace(" ", "")
        listed = slang.listed(typed, self.dictionaries.slang, stretched=not lookup.standard)
        if not listed and joined != typed:
            listed = self.short_forms.get(joined, {})
        learned = slang.learned(typed, self.rewrites)
        sources = {typed: _TYPED}
        for reading in listed:
            sources[reading] = sources.get(reading, 0) | _SLANG
        for reading in learned:
            sources[reading] = sources.get(reading, 0) | _LEARNED
        if " " in typed and self.is_word(joined):
            sources[joined] = sources.get(joined, 0) | _SPACING
        if self.spell_out != "none":
            self._add_expansions(lookup, sources, stretched=not (lookup.standard or listed))
        return CandidateSet(lookup, sources, listed, learned)

    def guard(self, candidates: CandidateSet) -> None:
        lookup, sources, listed, learned = candidates
        guard(lookup.typed, lookup.standard, sources, listed, learned, self.dictionaries.slurs)

    def _add_expansions(self, lookup: Lookup, sources: dict[str, int], *, stretched: bool) -> None:
        typed = lookup.typed
        acronyms = slang.listed(typed, self.dictionaries.acronyms, stretched=stretched)
        senses = self.dictionaries.senses.get(typed, ())
        if not (acronyms or senses) or typed in self.taught:
            return
        is_own_term = lookup.use_corpus and self.topic is not None and typed in self.topic.counts
        expansions = {r: _ACRONYM * (entry.use == Use.ALWAYS and not is_own_term) for r, entry in acronyms.items()}
        expansions |= {sense.reading: _SENSE for sense in senses if sense.reading != typed}
        for reading, source in expansions.items():
            if " " in reading and self.spell_out == "words":
                if senses or not sources.get(reading, 0) & _SLANG:  # cya and sup are respellings, and no initials
                    sources.pop(reading, None)
            elif source:
                sources[reading] = sources.get(reading, 0) | source

    def _search(
        self, vocabulary: Vocabulary, found: Sequence[CandidateSet], plain: Sequence[str], sounds: Sequence[str]
    ) -> None:
        is_topic = vocabulary is not self._vocabulary
        count, margin, mark = (_TOPIC_SHORTLIST, _TOPIC_MARGIN, _CORPUS) if is_topic else (_SHORTLIST, _MARGIN, 0)
        keys = spelling.token_keys(plain, thorough=is_topic) + sound.sound_keys(sounds)
        for owner, word, found_by in zip(*vocabulary.search(plain, keys, count, margin), strict=True):
            sources = found[owner].sources
            sources[word] = sources.get(word, 0) | found_by | mark

    def _vary(self, candidates: CandidateSet) -> None:
        """Add the readings that no index holds."""
        typed, sources = candidates.lookup.typed, candidates.sources
        for reading in slang.learned(typed, self.hints):
            sources[reading] = sources.get(reading, 0) | _LEARNED
        for reading in slang.respelled(typed, self.dictionaries):
            sources[reading] = sources.get(reading, 0) | _SLANG
        for reading in self.dictionaries.confusions.get(typed, ()):
            sources[reading] = sources.get(reading, 0) | _SPELLING
        if len(typed) > 3:
            for reading in self._splitter.splits(typed):
                sources[reading] = sources.get(reading, 0) | _SPACING
            for reading in endings.variants(typed, self.is_word):
                sources[reading] = sources.get(reading, 0) | _SPELLING
