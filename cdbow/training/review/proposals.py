"""Whether an odd word of a collection is a word of its own, such as a name, or stands for another word or a phrase.

The choice is a softmax over the word itself and its possible expansions, each scored by a weighted sum of features.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, softmax

from cdbow.model.dictionaries import Dictionaries
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.text.negation import is_negative, may_be_negative
from cdbow.training.review.neighbours import AFTER, BEFORE, Neighbours
from cdbow.training.review.sample import Concordance
from cdbow.training.review.shortening import SMALL_WORDS, Expansions, log_shortening

# Printed by scripts/build/review.py.
WEIGHTS = {
    "shortening": 0.13,
    "unshortened": -1.18,
    "initials": 1.76,
    "guessed": 4.83,
    "count": 0.99,
    "rarer": 0.2,
    "fit": 0.02,
    "fit_damped": 0.55,
    "worse_side": 0.52,
    "topic": 0.19,
    "phrase": -2.51,
    "phrase_letters": 2.08,
    "loose_end": -2.62,
    "own": 3.13,
    "own_spelling": 1.31,
    "own_letters": -0.23,
    "own_zipf": 0.93,
    "own_capitals": 2.85,
    "other": -0.73,
    "other_zipf": 0.85,
}
_COMMON_WORDS = 20_000  # of English, which may be expansions though the collection never spells them out
_PRIOR_WORDS = 20_000  # English at large counts for as much as this many words of the collection
_MAX_EXPANSIONS = 40  # the likeliest by spelling and count go on to be fitted to the contexts
_DECOYS = 60
_LEAST_SHORTENING = -12.0


class Suspect(NamedTuple):
    typed: str
    is_familiar: bool  # the normalizer knows it as a word
    capitals: float  # the share of its uses with a capital within a sentence
    guesses: Mapping[str, float]  # what the normalizer changed it to, and its confidence averaged over all uses


class Proposer:
    def __init__(self, concordance: Concordance) -> None:
        self._concordance = concordance
        self._lexicon = lexicon = Lexicon.default()
        self.neighbours = Neighbours(concordance)
        slurs = Dictionaries.default().slurs
        words = {*lexicon.words[:_COMMON_WORDS], *filter(lexicon.ids.__contains__, concordance.words)} - slurs
        self._phrases = {text: n for text, n in concordance.phrases() if slurs.isdisjoint(text.split())}
        self._expansions = Expansions([*sorted(words), *self._phrases])
        # Words from all over the range of frequencies. One that fits as well as an expansion shows that the fit is
        # owed to a shared part of speech, and no more.
        ranked = sorted(filter(words.__contains__, concordance.words), key=concordance.count, reverse=True)
        ranks = np.unique(np.geomspace(20, 3000, _DECOYS).astype(int))
        self._decoys = [ranked[rank] for rank in ranks if rank < len(ranked)]

    def weigh(self, suspect: Suspect) -> dict[str, float]:
        """The probability of each reading, likeliest first. The word itself is one, and "" is any not found."""
        readings, features = self.features(suspect)
        probabilities = softmax(features @ np.array(list(WEIGHTS.values()))).tolist()
        return dict(sorted(zip(readings, probabilities, strict=True), key=lambda item: -item[1]))

    def features(self, suspect: Suspect) -> tuple[list[str], np.ndarray]:
        """The readings, and a row for each in the order of `WEIGHTS`."""
        typed, uses = suspect.typed, self._concordance.count(suspect.typed)
        shortenings = {text: log_shortening(typed, text) for text in self._possible(suspect)}
        expansions = sorted(shortenings, key=lambda text: -shortenings[text] - self._log_count(text))[:_MAX_EXPANSIONS]
        rows = self._unexpanded(suspect)
        for text, (before, after, nearby, fit) in zip(expansions, self._gains(typed, expansions), strict=True):
            words = text.split()
            rows.append(
                {
                    "shortening": max(shortenings[text], _LEAST_SHORTENING),
                    "unshortened": len(text) <= len(typed),
                    "initials": (len(typed) - 2) * (typed == "".join(word[0] for word in words)),
                    "guessed": math.sqrt(suspect.guesses.get(text, 0.0)),
                    "count": self._log_count(text),
                    "rarer": min(self._log_count(text) - math.log(uses), 0),
                    # Uses are not independent, so the evidence grows more slowly than their number.
                    "fit": fit / math.sqrt(uses),
                    "fit_damped": math.asinh(fit),
                    "worse_side": math.asinh(min(before, after)),
                    "topic": math.asinh(nearby),
                    "phrase": len(words) > 1,
                    "phrase_letters": (len(words) > 1) * math.log(len(typed)),
                    "loose_end": len(words) > 1 and words[-1] in SMALL_WORDS,
                }
            )
        return [typed, "", *expansions], np.array([[row.get(name, 0.0) for name in WEIGHTS] for row in rows], float)

    def _unexpanded(self, suspect: Suspect) -> list[dict[str, float]]:
        """The features of a word of its own, and of a short form for something that was not found."""
        spelling = float(self._lexicon.spelling_scores([suspect.typed])[0, :3].max())  # as a word, name or loan word
        zipf = float(self._lexicon.facts(word_keys([suspect.typed]))[0, Fact.ZIPF])
        own = {"own_spelling": spelling, "own_letters": spelling * (len(suspect.typed) + 1), "own_zipf": zipf}
        return [{"own": 1.0, "own_capitals": suspect.capitals, **own}, {"other": 1.0, "other_zipf": zipf}]

    def _gains(self, typed: str, expansions: list[str]) -> list[list[float]]:
        """How much better than chance each fits the words before, after, nearby, and on both sides."""
        if not expansions:
            return []
        decoys = [decoy for decoy in self._decoys if decoy != typed and decoy not in expansions]
        fits = self.neighbours.fits(typed, [*expansions, typed, *decoys])
        own, others = np.hsplit(np.vstack([fits, fits[BEFORE] + fits[AFTER]]), [len(expansions)])
        return (own - logsumexp(others, 1, [1.0, *(1 / len(decoys) for _ in decoys)], keepdims=True)).T.tolist()

    def _possible(self, suspect: Suspect) -> Iterable[str]:
        """A real word is taken only for initials: "cod" may be "cash on delivery", but it is not "code"."""
        typed = suspect.typed
        for text in dict.fromkeys([*sorted(suspect.guesses), *self._expansions.of(typed)]):
            if typed in self._lexicon.ids and text not in suspect.guesses and text.count(" ") + 1 < len(typed):
                continue
            if typed not in text.split() and (not is_negative(text) or may_be_negative(typed, text)):
                yield text

    def _log_count(self, text: str) -> float:
        if " " in text:
            return math.log(self._phrases.get(text, 0.5))
        at = self._lexicon.ids.get(text)
        zipf = 0.0 if at is None else float(self._lexicon.zipf[at])
        return math.log(self._concordance.count(text) + _PRIOR_WORDS * 10 ** (zipf - 9))
