"""Everything about a token that does not depend on its message, worked out once and remembered."""

import functools
import re
from collections.abc import Callable, Sequence
from itertools import compress, count
from operator import not_
from typing import NamedTuple

import numpy as np

from cdbow.candidates.cache import Cache, Stored
from cdbow.candidates.pool import Sources
from cdbow.candidates.survey import Survey, tag_stand_in
from cdbow.lm.keys import END_KEY, START_KEY
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact
from cdbow.text.case import Case
from cdbow.text.protected import OPERATORS, RETWEET, UNITS, Shape, is_tag

_PART = re.compile(r"[^\W_]+(?:'\w+)?")
_NOTATION = UNITS.union([RETWEET])
_NOTATION_SIGNS = OPERATORS.union("0123456789@:'")


class WordInfo(NamedTuple):
    word: str  # folded
    is_word: bool  # by its shape
    standard: bool
    record: bytes  # joining bytes is the quickest way to stack small arrays


class Words:
    """`of` gives the `WordInfo` of tokens. `embed` gives their vectors, and says which it knows only by their parts."""

    def __init__(
        self,
        sources: Sources,
        embed: Callable[[Survey], tuple[np.ndarray, np.ndarray]],
        width: int,
        stored: Stored[str, WordInfo] | None = None,
    ) -> None:
        self._sources, self._embed = sources, embed
        self.record = np.dtype(
            [
                ("first", "u8"),  # the keys of the first and last word that the language model sees here
                ("last", "u8"),
                ("shape", "u1"),
                ("case", "u1"),
                ("rare", "?"),  # has no vector of its own
                ("listed", "?"),  # gets a bag whatever its context
                ("confused", "?"),  # so does this real word, if the method can tell when it is right
                ("off_topic", "?"),  # is missing from the corpus, if there is one
                ("notation", "?"),  # may be a unit, a variable, a code, markup or a plural before an apostrophe
                ("sign", "?"),  # may show that it or a neighbour is such notation
                ("vector", "i1", width),
            ],
            align=True,
        )
        self.of = Cache(self._read, stored).get

    def _read(self, tokens: Sequence[str]) -> list[WordInfo]:
        tags = list(map(is_tag, tokens))
        others = [token for token, tag in zip(tokens, tags, strict=True) if not tag]
        infos = iter(self._describe(others) if others else ())
        return [
            self._tags[tag_stand_in(token)] if tag else next(infos) for token, tag in zip(tokens, tags, strict=True)
        ]

    @functools.cached_property
    def _tags(self) -> dict[str, WordInfo]:
        tags = [tag_stand_in(mark) for mark in "@#h"]
        return dict(zip(tags, self._describe(tags), strict=True))

    def _describe(self, tokens: Sequence[str]) -> list[WordInfo]:
        sources = self._sources
        survey = Survey.of(tokens, sources.lexicon)
        words, records = survey.words, np.zeros(len(tokens), self.record)
        shapes, standard = survey.shapes.tolist(), (survey.facts[:, Fact.STANDARD] > 0).tolist()
        records["first"] = records["last"] = survey.keys
        for at in compress(count(), shapes):
            records["first"][at], records["last"][at] = _stand_in(words[at], shapes[at])
        records["shape"], records["case"] = survey.shapes, survey.cases
        records["vector"], records["rare"] = self._embed(survey)
        records["listed"] = list(map(sources.is_listed, words))
        records["confused"] = list(map(sources.is_confused, words))
        records["notation"] = [
            len(word) == 1 or word in _NOTATION or (known and word[-1] == "s")
            for word, known in zip(words, standard, strict=True)
        ]
        records["sign"] = [word[:1] in _NOTATION_SIGNS for word in words]
        for at in compress(count(), map(Case.SINGLE.__eq__, survey.cases.tolist())):
            if len(words[at]) > 1:  # B4
                records["notation"][at] = records["sign"][at] = True
        if sources.topic is not None:
            records["off_topic"] = [word not in sources.topic.counts for word in words]
        as_bytes = records.view(f"V{self.record.itemsize}").tolist()
        return list(map(WordInfo, words, map(not_, shapes), standard, as_bytes))


def edge_keys(reading: str) -> list[int]:
    """The keys of a reading's first and last word."""
    parts = _PART.findall(reading) or [reading]
    return word_keys([parts[0], parts[-1]]).tolist()


def _stand_in(word: str, shape: int) -> Sequence[int]:
    """What the language model sees in place of a token that is not one of its words."""
    if shape >= Shape.PAUSE:
        return END_KEY, START_KEY
    if shape == Shape.CODE or len(word) < 3:
        return edge_keys(word)
    return edge_keys("3rd" if word.endswith(("st", "nd", "rd", "th")) else "10")
