"""Bracketing three words by the adjacency model, from section 5 of Huang et al. (2010).

We depart from it twice. Chi-square comes from probabilities, since the size of the corpus cancels out of the
comparison. And it is signed, so that two words that avoid each other do not pass for a pair.
"""

import math
from collections.abc import Sequence
from typing import Literal

from cdbow.errors import InputError, InputTypeError, OptionError, check_message
from cdbow.lm import LanguageModel
from cdbow.queries.phrases import Segmenter
from cdbow.queries.terms import logprobs_by_history, terms_of


# Each takes the log probabilities of the first word, the second, and the second after the first.
def pmi(first: float, second: float, following: float) -> float:
    return following - second


def conditional_probability(first: float, second: float, following: float) -> float:
    """The log probability that the second word has the first before it."""
    return first + pmi(first, second, following)


def chi_square(first: float, second: float, following: float) -> float:
    """The signed root of chi-square over the number of pairs."""
    excess = math.exp(first) * (math.exp(following) - math.exp(second))
    variances = math.exp(first + second) * math.expm1(first) * math.expm1(second)
    return excess / math.sqrt(variances) if variances > 0 else 0.0


_ASSOCIATIONS = {"pmi": pmi, "chi-square": chi_square, "conditional": conditional_probability}
MEASURES = (*_ASSOCIATIONS, "fitted")


def bracket(
    three_words: str | Sequence[str], *, measure: str = "pmi", lm: LanguageModel | None = None
) -> Literal["left", "right"]:
    """Whether the middle word goes with the one on its "left", as in [sore gum] treatment, or on its "right".

    `measure` is "pmi", "chi-square" or "conditional", by `lm` or the default language model; or "fitted", by the
    weights of `segment_query`. A tie goes left, as most queries do.
    """
    check_measure(measure, has_lm=lm is not None)
    terms = terms_of(_split(three_words))
    if measure == "fitted":
        scores = Segmenter.default().scores(terms)
        left, right = scores[0, 2], scores[1, 3]
    else:
        logprobs, _ = logprobs_by_history(terms, lm)
        left, right = (_ASSOCIATIONS[measure](logprobs[at - 1, 0], *logprobs[at, :2]) for at in (1, 2))
    return "left" if left >= right else "right"


def check_measure(measure: str, *, has_lm: bool) -> None:
    if measure not in MEASURES:
        raise OptionError(f"measure must be one of {', '.join(MEASURES)}, not {measure!r}")
    if measure == "fitted" and has_lm:
        raise OptionError("the fitted measure takes no lm: its weights belong to the default language model")


def _split(three_words: str | Sequence[str]) -> list[str]:
    if isinstance(three_words, list | tuple):
        three_words = " ".join(map(check_message, three_words))
    if not isinstance(three_words, str):
        raise InputTypeError(f"bracketing takes a string or a list of three words, not {type(three_words).__name__}")
    words = check_message(three_words).split()
    if len(words) != 3:
        raise InputError(f"bracketing needs exactly three words, not {len(words):,}")
    return words
