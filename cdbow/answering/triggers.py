"""Phrases that route a message to an entry for certain, in any inflection: `not breathing` finds `isn't breathing`."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from cdbow.faq.words import Language, find_words

_AUXILIARIES = {"ca": "can", "wo": "will", "sha": "shall", "ai": "be"}
_NEGATED = re.compile(r"(ca|wo|sha|ai|is|are|was|were|do|does|did|has|have|had|could|would|should|must)n'?t")
_CLITICS = {"m": "am", "re": "are", "ve": "have", "ll": "will", "d": "would", "s": "is"}
_ENDING = re.compile(r"(.{3,}?)(?:ies|ied|ing|ed|es|(?<!s)s)")
_UNSPACED = re.compile("[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff]")  # Thai, Lao, Japanese and Chinese


class Triggered(NamedTuple):
    entry: int
    phrase: str


class Triggers:
    """`phrases` holds each entry's."""

    def __init__(self, phrases: Sequence[Sequence[str]], language: Language) -> None:
        self._lemmas, self._standard = language.lemmas, language.standard_words
        self._by_first_word: dict[str, list[tuple[Triggered, list[set[str]]]]] = defaultdict(list)
        self._literal: list[Triggered] = []  # emoji, and scripts with no spaces
        for trigger in (Triggered(entry, phrase) for entry, own in enumerate(phrases) for phrase in own):
            words = [self._forms(word) for word in _spelled_out(trigger.phrase)]
            if not words or _UNSPACED.search(trigger.phrase):
                self._literal.append(trigger)
            else:
                for form in words[0]:
                    self._by_first_word[form].append((trigger, words))

    def find(self, texts: Iterable[str]) -> list[Triggered]:
        """The entries that any form of a message triggers, in the FAQ's order.

        A phrase found only within a longer one comes last: `cancel` yields to `cancel my order`.
        """
        if not (self._by_first_word or self._literal):
            return []
        found = []
        for text in dict.fromkeys(texts):
            places = sorted(self._places(text), key=lambda place: (place[0], -place[1]))
            widest = (0, 0)
            for start, end, trigger in places:
                widest = (start, end) if end > widest[1] else widest
                found.append(((start, end) != widest, trigger))
            found += [(False, trigger) for trigger in self._literal if _bare(trigger.phrase) in _bare(text)]
        firsts: dict[int, Triggered] = {}
        for _, trigger in sorted(found):
            firsts.setdefault(trigger.entry, trigger)
        return list(firsts.values())

    def _places(self, text: str) -> Iterator[tuple[int, int, Triggered]]:
        words = [self._forms(word) for word in _spelled_out(text)]
        for start, forms in enumerate(words):
            for trigger, phrase in (found for form in forms for found in self._by_first_word.get(form, ())):
                here = words[start : start + len(phrase)]
                if len(here) == len(phrase) and all(a & b for a, b in zip(here, phrase, strict=True)):
                    yield start, start + len(phrase), trigger

    def _forms(self, word: str) -> set[str]:
        """The word and what it may be an inflection of. Two words agree if they share a form."""
        forms = {word, self._lemmas.get(word, word)}
        if word.endswith("ying"):  # the table has one lemma a word, and for `dying` that is `dye`
            forms.add(word[:-4] + "ie")
        # The table knows that `caring` is not `car`. Endings serve the words that it lacks, but `news` is not `new`.
        if word not in self._lemmas and (found := _ENDING.fullmatch(word)):
            stem, ending = found[1], word[found.end(1) :]
            if ending in ("ies", "ied"):
                forms.add(stem + "y")
            elif ending != "s":
                forms |= {stem, stem + "e", stem[:-1] if stem[-1] == stem[-2] else stem}
            elif word not in self._standard or len(stem) > 3:
                forms.add(stem)
        return forms


def _spelled_out(text: str) -> Iterator[str]:
    """Words, with contractions undone, so that `can't`, `cant`, `cannot` and `can not` agree."""
    for word in find_words(text):
        stem, _, clitic = word.partition("'")
        if negated := _NEGATED.fullmatch("can't" if word == "cannot" else word):
            yield from (_AUXILIARIES.get(negated[1], negated[1]), "not")
        elif clitic in _CLITICS:
            yield from (stem, _CLITICS[clitic])
        else:
            yield word


def _bare(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("\ufe0f", "")
