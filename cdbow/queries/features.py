"""The evidence that some neighbouring words of a query are one phrase."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from cdbow.lm.words import END, START
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.queries.counts import FUNCTION_WORDS, QueryCounts
from cdbow.queries.terms import logprobs_by_history

MAX_PHRASE = 8  # words; no voted phrase of the training queries is longer

# The language model is of conversation, where words around these cling together without naming anything.
_PRONOUNS = frozenset(["i", "you", "it", "my", "your", "his", "her", "their"])

Span = tuple[int, int]


class _Word(NamedTuple):
    term: str
    is_function: bool
    is_unknown: bool
    is_plural: bool
    name_share: float
    logged: int
    # Logs of how often it opens and closes a stretch of a logged query, and how often it does not.
    opens: float
    closes: float
    follows: float
    leads: float


class Evidence:
    def __init__(self, terms: Sequence[str], log: QueryCounts) -> None:
        lexicon = Lexicon.default()
        self._terms, self._counts = tuple(terms), log.in_others(terms)
        self._logprobs, self._matched = (table.tolist() for table in logprobs_by_history(terms))
        facts = lexicon.facts(word_keys(terms)).tolist()
        self._words = [_word(term, row, self._counts, lexicon) for term, row in zip(terms, facts, strict=True)]
        # Names of sites and brands put many phrases on the web as one word.
        self._joined = lexicon.facts(word_keys(map("".join, pairwise(terms))))[:, Fact.WEB].tolist()

    def spans(self) -> Iterator[tuple[Span, dict[str, float]]]:
        """Every run of two or more words. A word alone is the baseline, and has no features."""
        links = [self._link(at) for at in range(1, len(self._terms))]
        for start in range(len(links)):
            summed = dict.fromkeys(links[start], 0.0)
            for end in range(start + 2, min(start + MAX_PHRASE, len(self._terms)) + 1):
                summed = {name: total + links[end - 2][name] for name, total in summed.items()}
                yield (start, end), summed | self._whole(start, end)

    def _link(self, at: int) -> dict[str, float]:
        """For keeping the word `at` with the one before."""
        left, right = self._words[at - 1 : at + 1]
        pmi, is_listed = self._logprobs[at][1] - self._logprobs[at][0], self._matched[at][1] == 2
        logged = self._counts[left.term, right.term]
        return {
            "link": 1,
            "pmi": pmi * is_listed,
            "back-off": pmi * (not is_listed),
            "logged pmi": math.log(logged / (left.logged + 1) / (right.logged + 1)) if logged else 0,
            "logged pair": logged > 0,
            "joined on the web": self._joined[at - 1] > 0,
            "first link": at == 1,
            "last link": at == len(self._words) - 1,
            "of": "of" in (left.term, right.term),
            "name and state": left.name_share * (len(right.term) == 2 and not right.is_function),
            "left name": left.name_share,
            "left opens": left.opens,
            "left follows": left.follows,
            "left closes": left.closes,
            "left plural": left.is_plural,
            "left initial": len(left.term) == 1 and not left.is_function,
            "left function word": left.is_function,
            "right opens": right.opens,
            "right leads": right.leads,
            "right unknown": right.is_unknown,
            "right number": any(map(str.isdigit, right.term)),
            "right possessive": right.term.endswith("'s"),
        }

    def _whole(self, start: int, end: int) -> dict[str, float]:
        words, logged = self._words[start:end], self._counts[self._terms[start:end]]
        trigrams = [self._matched[at][2] == 3 for at in range(start + 2, end)]
        longer = self._counts[self._terms[start : end + 1]] if end < len(self._terms) else 0
        return {
            "two words": len(words) == 2,
            "three words": len(words) == 3,
            "four words": len(words) == 4,
            "whole query": len(words) == len(self._words),
            "logged phrase": math.log1p(logged) * (len(words) > 2),
            "goes on in the log": longer / (logged + 1),
            "listed trigrams": sum(trigrams) / max(len(trigrams), 1) * _PRONOUNS.isdisjoint(self._terms[start:end]),
            "all names": min(word.name_share for word in words),
            "last name": words[-1].name_share,
            "first opens": words[0].opens,
            "last closes": words[-1].closes,
            "first function word": words[0].is_function and words[0].term != "the",
            "last function word": words[-1].is_function,
            "opening the": start == 0 and words[0].term == "the",
        }


def _word(term: str, facts: list[float], counts: Counter[tuple[str, ...]], lexicon: Lexicon) -> _Word:
    logged, is_function = counts[(term,)], term in FUNCTION_WORDS
    # Smoothed towards a third, which is the share of all words that open or close.
    shares = [(min(counts[event], logged) + 1) / (logged + 3) for event in ((START, term), (term, END))]
    logs = [0.0 if is_function else math.log(share) for share in (*shares, *(1 - share for share in shares))]
    is_plural = term.endswith("s") and not is_function and term in lexicon.lemmas
    return _Word(term, is_function, not facts[Fact.ZIPF], is_plural, facts[Fact.TITLE_SHARE], logged, *logs)
