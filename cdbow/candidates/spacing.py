"""Words run together: creditcard, whereismyparcel, thanku."""

import functools
import math
from collections.abc import Callable

from cdbow.model.dictionaries import Dictionaries, Use
from cdbow.model.lexicon import Lexicon
from cdbow.model.rewrites import Rewrites

_MAX_PIECE = 14
_SHORTHAND_COST = 1.5  # in log10: slang inside a run of words is that much rarer than the word that it stands for
# A short string is a word by accident so often that it has to be a common one.
_MIN_ZIPF = {1: 6.0, 2: 4.9, 3: 3.7}
_MAX_COST_A_LETTER = 1.75
_MARGIN = 1.5  # how far behind the best a second cut may lie
_USUAL, _USUAL_SHORT = 8, 25  # uses in the training pairs that make a form a piece; one of two letters needs more
_PAIRS_ZIPF = 2.7  # what one such use counts for
_READ_ALOUD = {"1": "one", "2": "to", "4": "for"}


class Splitter:
    def __init__(
        self, lexicon: Lexicon, dictionaries: Dictionaries, rewrites: Rewrites, topic_words: dict[str, float]
    ) -> None:
        self._lexicon, self._dictionaries, self._topic_words = lexicon, dictionaries, topic_words
        self._rewrites = rewrites

    def splits(self, token: str) -> list[str]:
        """The likeliest two cuts in two, and for a long token the likeliest cut in more, by word frequency alone."""
        cost_of, limit = self._cost_of, _MAX_COST_A_LETTER * len(token)
        cuts = sorted(
            (left + right, at)
            for at in range(1, len(token))
            if (right := cost_of(token[at:])) and (left := cost_of(token[:at])) and left + right < limit
        )
        best = cuts[0][0] if cuts else limit
        found = [[token[:at], token[at:]] for cost, at in cuts[:2] if cost < best + _MARGIN]
        if len(token) >= 7 and best > 8 and len(pieces := self._cheapest(token, best)) > 2:
            found.append(pieces)
        return [" ".join([self._shorthand.get(piece, piece) for piece in pieces]) for pieces in found]

    def _cheapest(self, token: str, limit: float) -> list[str]:
        cost_of = self._cost_of
        costs, starts = [0.0] + [limit] * len(token), [0] * (len(token) + 1)
        for start, before in enumerate(costs):
            if before + 2 < limit:
                for end in range(start + 1, min(start + _MAX_PIECE, len(token)) + 1):
                    if (cost := cost_of(token[start:end])) and before + cost < costs[end]:
                        costs[end], starts[end] = before + cost, start
        pieces, end = [], len(token) if costs[-1] < limit else 0
        while end:
            pieces.append(token[starts[end] : end])
            end = starts[end]
        return pieces[::-1]

    @functools.cached_property
    def _shorthand(self) -> dict[str, str]:
        ids = self._lexicon.ids
        listed = {
            typed: reading
            for typed, readings in self._dictionaries.slang.items()
            for reading, entry in readings.items()
            if entry.use == Use.ALWAYS and entry.kind == "shortening" and ids.get(reading, 9999) < 1500
            if typed.isalpha() and (len(typed) > 2 or typed == "u")
        }
        return listed | {typed: reading for typed, (reading, _) in self._usual.items()} | _READ_ALOUD

    @functools.cached_property
    def _usual(self) -> dict[str, tuple[str, int]]:
        """What messages are full of and the lexicon lacks (lol, tml), with its usual reading and that one's count."""
        usual: dict[str, tuple[str, int]] = {}
        for (typed, reading), count in self._rewrites.counts.items():
            is_usual = count >= (_USUAL if len(typed) > 2 else _USUAL_SHORT) and len(typed) > 1 and typed.isalpha()
            if is_usual and typed not in self._lexicon.ids and count > usual.get(typed, ("", 0))[1]:
                usual[typed] = reading, count
        return usual

    @functools.cached_property
    def _cost_of(self) -> Callable[[str], float | None]:
        """From a piece to minus log10 of its probability, or None."""
        common = int((self._lexicon.zipf >= 2.7).sum())
        zipfs = dict(zip(self._lexicon.words[:common], self._lexicon.zipf[:common].tolist(), strict=True))
        shorthand = {typed: zipfs.get(reading, 0) - _SHORTHAND_COST for typed, reading in self._shorthand.items()}
        for typed, (_, count) in self._usual.items():
            shorthand[typed] = max(shorthand[typed], _PAIRS_ZIPF + math.log10(count))
        costs = {word: 9 - zipf for word, zipf in zipfs.items() if len(word) > 3 or zipf >= _MIN_ZIPF[len(word)]}
        costs.update((typed, 9 - zipf) for typed, zipf in shorthand.items())
        costs.update(
            (word, 9 - zipf) for word, zipf in self._topic_words.items() if len(word) > 3 and word not in costs
        )
        return costs.get
