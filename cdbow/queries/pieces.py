"""Everything that a part of run-together text may be: a word, a stretched word, a number, a code or shorthand."""

import functools
import math
import re
import string
from collections.abc import Iterator
from typing import NamedTuple

from cdbow.candidates.spelling import squeeze
from cdbow.model.dictionaries import Dictionaries, Use
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon

MAX_PIECE = 20  # only a handful of the vocabulary's words are longer

# A cost is how much rarer a piece is than the word that it is scored as, in nats. Chosen on the dev hashtags.
_SHORTHAND_COST = 3.0
_LETTER_COST = 4.0
_STRETCH_COST = 5.0
_POSSESSIVE_COST = 5.0
_DIGIT_COST = 1.5  # for a number's second digit, and again for its third
# For what frequency lists overrate: a stray letter (the s of it's, an initial) and shorthand for two words (cu, 4u).
# And for a slur, so that none is cut out of a name.
_DOUBT_COST = 5.0
# Slang without a digit is read out only for words this common: pls and nite, but not pic or tues.
_COMMON_WORDS = 500
# People stretch everyday words and well-known names.
_STRETCHED_WORDS = 20_000
# These are shorthand often enough to compete with themselves as typed.
_LETTERS = frozenset(["b", "c", "n", "r", "y", "ur"])

_NUMBER = re.compile(r"(?<!\d)(\d+)(?:st|nd|rd|th|'?s|[ap]m)?")
_CODE = re.compile(r"[a-z]{1,3}\d+|\d+[a-z]{1,3}|[a-z]\d+[a-z]")  # ps4, 3d, h2o
_TOO = re.compile(r"(?:^me|(?<!men)u)2$")
_DIGIT, _DIGITS = re.compile(r"\d"), re.compile(r"\d+")
_TRIPLE, _ODD_END = re.compile(r"([a-z])\1\1"), re.compile(r"(?=('s|([a-z])\2))")
_STRETCH = re.compile(r"(?<=.)(?:([a-z])\1\1|([a-z])\2$)")
# The language models know numbers only as words.
_NUMERALS = dict(enumerate("zero one two three four five six seven eight nine ten".split()))
_ANY_NUMERAL = "twenty"


class Piece(NamedTuple):
    start: int
    end: int
    word: str  # whose frequency and neighbours it is scored by
    cost: float
    is_shorthand: bool = False  # if so `word` comes out, and else what was typed


def find_pieces(run: str) -> Iterator[Piece]:
    """In order of start, with a way through every run. `run` holds only a-z, digits and apostrophes."""
    readings = _Readings.default()
    # For each place between two digits, the length of their number.
    inside = {at: len(number[0]) for number in _DIGITS.finditer(run) for at in range(number.start() + 1, number.end())}
    # Most pieces are only themselves. The others are listed, or end on one of these, or hold a digit or a stretch.
    odd_ends = {match.end(1) for match in _ODD_END.finditer(run)}
    for start in range(len(run)):
        if number := _NUMBER.match(run, start):
            numeral, cost = _NUMERALS.get(int(number[1]), _ANY_NUMERAL), _DIGIT_COST * min(len(number[1]) - 1, 2)
            yield from (Piece(start, end, numeral, cost) for end in sorted({number.end(1), number.end()}))
        last = min(start + MAX_PIECE, len(run))
        digit, stretch = (
            found.end() if (found := pattern.search(run, start, last)) else last + 1 for pattern in (_DIGIT, _TRIPLE)
        )
        for end in range(start + 1, last + 1):
            typed = run[start:end]
            if end < digit and end < stretch and end not in odd_ends and typed not in readings.listed:
                yield Piece(start, end, typed, 0.0)
                continue
            number_cut = max(inside.get(start, 0), inside.get(end, 0))
            if typed in readings.shorthand and number_cut <= 2:  # w8|4u, but never 20|12
                if not typed.isdigit() or end < len(run):  # a last digit is a number: season4
                    yield from (Piece(start, end, *reading, is_shorthand=True) for reading in readings.shorthand[typed])
                elif _TOO.search(run):
                    yield Piece(start, end, "too", 0.0, is_shorthand=True)
                if typed not in _LETTERS:
                    continue
            if end < digit:
                yield from (Piece(start, end, word, cost) for word, cost in readings.words_behind(typed))
            elif not number_cut and _CODE.fullmatch(typed):
                yield Piece(start, end, typed, _DOUBT_COST * (typed in readings.doubted))


class _Readings:
    def __init__(self, lexicon: Lexicon, dictionaries: Dictionaries) -> None:
        self._known = lexicon.ids
        self.doubted = {*dictionaries.slurs, *set(string.ascii_lowercase).difference("ai")}
        self._by_squeezed = {squeeze(word): word for word in reversed(lexicon.words[:_STRETCHED_WORDS])}
        self._contractions: dict[str, str] = {}
        self.shorthand = {"2": [("too", _SHORTHAND_COST)]}
        short_forms = []
        for typed, entries in dictionaries.slang.items():
            for word, (kind, use) in entries.items():
                if " " in word and ((len(typed) == 2 and use > Use.RARE) or _CODE.fullmatch(typed)):
                    self.doubted.add(typed)
                if use == Use.RARE or word not in self._known or word in dictionaries.slurs:
                    continue
                if word.replace("'", "") == typed:
                    self._contractions[typed] = word
                elif typed in _LETTERS or _DIGITS.search(typed):
                    cost = _LETTER_COST if typed in _LETTERS else _SHORTHAND_COST
                    self.shorthand.setdefault(typed, []).append((word, cost))
                elif kind == "shortening" and use == Use.ALWAYS and self._known[word] < _COMMON_WORDS:
                    short_forms.append((typed, word))
        typed_zipfs, word_zipfs = (
            lexicon.facts(word_keys(row[side] for row in short_forms))[:, Fact.ZIPF] for side in (0, 1)
        )
        for (typed, word), rarer in zip(short_forms, (word_zipfs - typed_zipfs).tolist(), strict=True):
            self.shorthand.setdefault(typed, []).append((word, max(rarer * math.log(10), _SHORTHAND_COST)))
        self.listed = self.doubted.union(self.shorthand, self._contractions)

    @staticmethod
    @functools.cache
    def default() -> "_Readings":
        return _Readings(Lexicon.default(), Dictionaries.default())

    def words_behind(self, typed: str) -> Iterator[tuple[str, float]]:
        """What letters that come out as typed may be scored as, and at what cost."""
        yield typed, _DOUBT_COST * (typed in self.doubted)
        if typed in self._contractions:
            yield self._contractions[typed], 0.0
        if typed in self._known:
            return
        if typed.endswith("'s") and len(typed) > 2:
            yield typed[:-2], _POSSESSIVE_COST
        if _STRETCH.search(typed) and (plain := self._by_squeezed.get(squeeze(typed))):
            yield plain, _STRETCH_COST
