"""Decide, from a word alone, whether it is worth a bag and how far to look. Most words are plainly right."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from cdbow.candidates import slang
from cdbow.candidates.pool import Request
from cdbow.candidates.spelling import plain
from cdbow.model.dictionaries import Use
from cdbow.model.lexicon import Fact
from cdbow.ranking.knowledge import Knowledge
from cdbow.ranking.word_features import SPOKEN
from cdbow.results import Status
from cdbow.text.protected import DATES

_RARE_ZIPF = 2.6  # a standard word rarer than this is as often a typo that happens to be a word
_MAX_RESPELLING = 7
_READ_ALOUD = re.compile(r"(?=.{4})[a-z]*[12348][a-z]*|[a-z]+00?[a-z]+")


class Verdict(NamedTuple):
    status: Status  # if it stays as typed
    request: Request | None = None
    reopens: bool = False  # whether to search for its neighbours after all in a noisy message
    expansion: str = ""  # of an acronym


_RIGHT, _LIKELY_RIGHT, PROTECTED = Verdict("ok"), Verdict("ok", reopens=True), Verdict("protected")


def foreignness(facts: np.ndarray) -> np.ndarray:
    """How much commoner each word is in another language than in English, in log10."""
    return np.maximum(facts[:, Fact.FOREIGN], 2.5) - np.maximum(facts[:, Fact.ZIPF], 2.5)


class Triage:
    def __init__(self, knowledge: Knowledge, keep: Collection[str], expand_acronyms: bool) -> None:
        self._knowledge, self._dictionaries, self._expand_acronyms = knowledge, knowledge.dictionaries, expand_acronyms
        self._untouchable = self._dictionaries.slurs.union(keep)
        self._topical = knowledge.topic.counts if knowledge.topic else {}
        self._is_query = knowledge.style == "query"
        self.taught = {typed for typed, _ in knowledge.lessons.nudges}  # a user's model has a view on these
        self._notable = self._untouchable.union(self._dictionaries.slang, knowledge.lessons.rewrites.changed, DATES)

    def __call__(self, words: list[str], facts: np.ndarray) -> list[Verdict]:
        """For folded words, with their rows of `Lexicon.facts`."""
        standard, british, zipf = facts[:, [Fact.STANDARD, Fact.BRITISH, Fact.ZIPF]].T
        common = ((standard > british) & (zipf > _RARE_ZIPF) & (not self._is_query)).tolist()
        doubtful = [at for at, word in enumerate(words) if not common[at] or word in self._notable]
        verdicts = [_LIKELY_RIGHT] * len(words)
        if doubtful:
            english, name, foreign = self._knowledge.lexicon.spelling_scores([words[at] for at in doubtful])[:, :3].T
            capitals = facts[:, Fact.TITLE_SHARE] + facts[:, Fact.UPPER_SHARE]
            rows = np.array([standard, british, zipf, capitals, foreignness(facts)]).T[doubtful].tolist()
            looks_english = (english > np.maximum(name, foreign) - 0.25).tolist()
            for at, row, look in zip(doubtful, rows, looks_english, strict=True):
                verdicts[at] = self._examine(words[at], look, *row)
        return verdicts

    def _examine(
        self,
        word: str,
        looks_english: bool,
        standard: float,
        british: float,
        zipf: float,
        capitals: float,
        foreign: float,
    ) -> Verdict:
        knowledge, dictionaries = self._knowledge, self._dictionaries
        if word in self._untouchable:
            return PROTECTED
        if (british or word in DATES) and word not in self.taught:
            return _RIGHT
        listed = word in dictionaries.slang or bool(slang.learned(word, knowledge.lessons.rewrites))
        if word in SPOKEN:
            return Verdict("ok", Request(word, False, False, False) if listed else None)
        vouched = word in self._topical or word in dictionaries.keep
        stem = word[:-2] if len(word) > 5 and word.endswith("'s") else word
        known = bool(standard) or vouched or stem in knowledge.lexicon.ids
        if not (standard or self._is_query or word in self.taught) and (verdict := self._chat(word, known, listed)):
            return verdict
        if not (listed or word.replace("'", "").isalpha() or _READ_ALOUD.fullmatch(word)):
            return PROTECTED

        status: Status = "ok" if known else "unknown"
        if known:
            trusted = vouched or not standard or zipf > _RARE_ZIPF
        else:
            is_name = capitals > 0.7 and zipf > 2 and not word.endswith("in") and plain(word) == word
            trusted = len(word) > 3 and not listed and is_name
        # A form that is sure to be the listed one needs no search either, unless a corpus may know better.
        explained = listed and not self._topical and dictionaries.use_of(word) == Use.ALWAYS
        if (trusted or explained) and not self._is_query:
            return Verdict(status, Request(word, bool(standard), False, False) if listed else None, reopens=True)
        # Guessing a sound is the slowest step, and helps only with a new respelling.
        new = not (listed or zipf or capitals or foreign > 0)
        listen = new and (bool(self._topical) or (looks_english and len(word) <= _MAX_RESPELLING))
        return Verdict(status, Request(word, bool(standard), True, listen or not word.isalpha()))

    def _chat(self, word: str, known: bool, listed: bool) -> Verdict | None:
        """Laughter stays, and a phrase's initials are spelled out or left: neither is a misspelling."""
        if not listed and slang.is_laughter(word, self._dictionaries):
            return _RIGHT
        for reading, entry in slang.listed(word, self._dictionaries.acronyms, stretched=not (known or listed)).items():
            if entry.use == Use.ALWAYS:
                expand = word not in self._topical and (self._expand_acronyms or " " not in reading)
                return Verdict("ok", expansion=reading if expand else "")
        uses = [entry.use for entry in self._dictionaries.acronyms.get(word, {}).values()]
        if Use.OFTEN in uses and word not in self._dictionaries.slang:
            return Verdict("ok", reopens=bool(self._topical))
        return None
