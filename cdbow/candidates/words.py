"""Everything about a token that does not depend on its message, worked out once and remembered."""

import functools
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import compress, count, repeat
from typing import NamedTuple

import numpy as np

from cdbow.candidates.cache import Cache
from cdbow.candidates.joins import join_hashes
from cdbow.candidates.pool import Sources
from cdbow.candidates.survey import Survey, tag_stand_in
from cdbow.lm.keys import END_KEY, START_KEY
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact
from cdbow.text.case import Case
from cdbow.text.protected import MAX_TOKEN_LENGTH, OPERATORS, RETWEET, UNITS, Shape, is_tag

WIDTH = 96  # of a token's vector
WORD_INFO = np.dtype(
    [
        ("first", "u8"),  # the keys of the first and last word that the language model sees here
        ("last", "u8"),
        ("join_hash", "i4"),
        ("length", "u1"),
        ("shape", "u1"),
        ("case", "u1"),
        ("standard", "?"),
        ("rare", "?"),  # has no vector of its own
        ("listed", "?"),  # gets a bag whatever its context
        ("confused", "?"),  # so does this real word, if the method can tell when it is right
        ("off_topic", "?"),  # is missing from the corpus, if there is one
        ("notation", "?"),  # may be a unit, a variable, a code, markup or a plural before an apostrophe
        ("sign", "?"),  # may show that it or a neighbour is such notation
        ("vector", "i1", WIDTH),
    ],
    align=True,
)
AS_BYTES = np.dtype(f"V{WORD_INFO.itemsize}")  # numpy copies these whole, and a record field by field

_PART = re.compile(r"[^\W_]+(?:'\w+)?")
_NOTATION = UNITS.union([RETWEET])
_NOTATION_SIGNS = OPERATORS.union("0123456789@:'")


class StoredWords(NamedTuple):
    numbers: Mapping[str, int]
    infos: np.ndarray  # of `AS_BYTES`


class Words:
    """`embed` gives the vectors of tokens, and says which it knows only by their parts."""

    def __init__(
        self,
        sources: Sources,
        embed: Callable[[Survey], tuple[np.ndarray, np.ndarray]],
        stored: StoredWords | None = None,
    ) -> None:
        self._sources, self._embed, self._stored = sources, embed, stored
        self._others = Cache(self._read)

    def of(self, tokens: Sequence[str]) -> np.ndarray:
        """A `WORD_INFO` for each token."""
        if self._stored is None:
            return np.frombuffer(b"".join(self._others.get(tokens)), WORD_INFO)
        numbers = np.fromiter(map(self._stored.numbers.get, tokens, repeat(-1)), np.intp, len(tokens))
        infos, missing = self._stored.infos.take(numbers), (numbers < 0).nonzero()[0]
        if len(missing):
            others = self._others.get(list(map(tokens.__getitem__, missing.tolist())))
            infos[missing] = np.frombuffer(b"".join(others), AS_BYTES)
        return infos.view(WORD_INFO)

    def _read(self, tokens: Sequence[str]) -> list[bytes]:
        tags = list(map(is_tag, tokens))
        others = [token for token, tag in zip(tokens, tags, strict=True) if not tag]
        infos = iter(self._describe(others) if others else ())
        return [
            self._tags[tag_stand_in(token)] if tag else next(infos) for token, tag in zip(tokens, tags, strict=True)
        ]

    @functools.cached_property
    def _tags(self) -> dict[str, bytes]:
        tags = [tag_stand_in(mark) for mark in "@#h"]
        return dict(zip(tags, self._describe(tags), strict=True))

    def _describe(self, tokens: Sequence[str]) -> list[bytes]:
        sources = self._sources
        survey = Survey.of(tokens, sources.lexicon)
        words, infos = survey.words, np.zeros(len(tokens), WORD_INFO)
        shapes, standard = survey.shapes.tolist(), (survey.facts[:, Fact.STANDARD] > 0).tolist()
        infos["first"] = infos["last"] = survey.keys
        for at in compress(count(), shapes):
            infos["first"][at], infos["last"][at] = _stand_in(words[at], shapes[at])
        infos["join_hash"], infos["length"] = join_hashes(words), np.minimum(survey.lengths, MAX_TOKEN_LENGTH)
        infos["shape"], infos["case"], infos["standard"] = survey.shapes, survey.cases, standard
        infos["vector"], infos["rare"] = self._embed(survey)
        infos["listed"] = list(map(sources.listed.__contains__, words))
        infos["confused"] = list(map(sources.confused.__contains__, words))
        infos["notation"] = [
            len(word) == 1 or word in _NOTATION or (known and word[-1] == "s")
            for word, known in zip(words, standard, strict=True)
        ]
        infos["sign"] = [word[:1] in _NOTATION_SIGNS for word in words]
        for at in compress(count(), map(Case.SINGLE.__eq__, survey.cases.tolist())):
            if len(words[at]) > 1:  # B4
                infos["notation"][at] = infos["sign"][at] = True
        if sources.topic is not None:
            infos["off_topic"] = [word not in sources.topic.counts for word in words]
        return infos.view(AS_BYTES).tolist()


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
