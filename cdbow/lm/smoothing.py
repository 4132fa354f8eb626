"""From counts to probabilities.

Kneser-Ney and absolute discounting are the interpolated forms of Chen and Goodman (1998); stupid backoff is from
Brants et al. (2007). We depart from them twice. `<unk>` is only ever a unigram: longer n-grams that hold it are cut
off like rare ones, so that a lookup need not know beforehand which of its words are unknown. And stupid backoff charges
its factor only for a context that was seen, which is all that ARPA can express.
"""

from collections.abc import Iterable, Sequence
from numbers import Integral, Real

import numpy as np

from cdbow.errors import InputError, OptionError
from cdbow.lm.backoff import BackoffModel, safe_log
from cdbow.lm.counts import Counts, restrict, word_counts
from cdbow.lm.keys import MAX_ORDER, find, ngram_keys
from cdbow.lm.words import START, UNKNOWN

SMOOTHINGS = ("kneser-ney", "absolute", "stupid")

# The factor of Brants et al.
_STUPID_BACKOFF = 0.4
# The customary discount, for a text too small to estimate one from.
_FALLBACK_DISCOUNT = 0.75


class Recipe:
    """The options of `LanguageModel.build`, checked before any text is read."""

    def __init__(
        self, order: int, smoothing: str, min_count: int | Sequence[int], discount: float | None = None
    ) -> None:
        if not _is_count(order) or order > MAX_ORDER:
            raise OptionError(f"order must be a whole number from 1 to {MAX_ORDER}, not {order!r}")
        if smoothing not in SMOOTHINGS:
            raise OptionError(f"smoothing must be one of {', '.join(SMOOTHINGS)}, not {smoothing!r}")
        cutoffs = list(min_count) if isinstance(min_count, Iterable) else [min_count]
        if not 0 < len(cutoffs) <= order or not all(map(_is_count, cutoffs)):
            raise OptionError(f"min_count must be up to {order} whole number(s) of 1 or more, not {min_count!r}")
        if cutoffs != sorted(cutoffs):
            raise OptionError(f"min_count must not fall, since a kept n-gram needs its shorter parts: {min_count!r}")
        if discount is not None and smoothing == "stupid":
            raise OptionError("stupid backoff takes no discount")
        if discount is not None and not (isinstance(discount, Real) and 0 < discount <= 1):
            raise OptionError(f"discount must be above 0 and at most 1, not {discount!r}")
        self.order, self.smoothing, self.discount = order, smoothing, discount
        self.cutoffs = cutoffs + cutoffs[-1:] * (order - len(cutoffs))


def smooth(counts: Counts, recipe: Recipe) -> BackoffModel:
    smoothing, cutoffs, discount = recipe.smoothing, recipe.cutoffs, recipe.discount
    if not len(counts.counts[0]):
        raise InputError("a language model needs a text with at least one word")
    if cutoffs[0] > 1:
        counts = restrict(counts, (word for word, count in word_counts(counts).items() if count >= cutoffs[0]))
    model = BackoffModel(counts.words)
    start, unknown = counts.words.index(START), counts.words.index(UNKNOWN)
    for level, (ngrams, seen) in enumerate(zip(counts.ngrams, counts.counts, strict=True)):
        kept = (seen >= cutoffs[level]) & (ngrams != unknown).all(axis=1)
        if smoothing == "kneser-ney" and level + 1 < len(counts.ngrams):
            seen = np.where(ngrams[:, 0] == start, seen, _continuations(model, ngrams, counts.ngrams[level + 1]))
        if level == 0:  # every word gets a unigram, seen or not, and <s> is never predicted
            seen = np.bincount(ngrams[:, 0], seen * (ngrams[:, 0] != start), len(counts.words)).astype(np.int64)
            model.add_level(np.arange(len(seen), dtype=np.int32)[:, None], _unigrams(seen, start, smoothing, discount))
            continue
        contexts = np.unique(ngram_keys(model.word_keys, ngrams[:, :-1]), return_inverse=True)[1]
        totals = np.bincount(contexts, seen)
        if smoothing == "stupid":
            model.levels[-1].backoffs[:] = np.log(_STUPID_BACKOFF)
            model.add_level(ngrams[kept], np.log(seen / totals[contexts])[kept])
            continue
        discounts = _discounts(seen, smoothing, discount)
        freed = np.bincount(contexts, discounts)
        ngrams, contexts, discounted = ngrams[kept], contexts[kept], (seen - discounts)[kept]
        below = model.probabilities(ngrams[:, 1:])
        model.add_normalized_level(ngrams, (discounted + freed[contexts] * below) / totals[contexts])
    return model


def _is_count(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 1


def _unigrams(seen: np.ndarray, start: int, smoothing: str, discount: float | None) -> np.ndarray:
    if smoothing == "stupid":  # an unseen word backs off once more, to a count of one
        probabilities = np.maximum(seen, _STUPID_BACKOFF) / seen.sum()
    else:
        discounts = _discounts(seen, smoothing, discount)
        probabilities = (seen - discounts + discounts.sum() / (len(seen) - 1)) / seen.sum()
    probabilities[start] = 0
    return safe_log(probabilities)


def _continuations(model: BackoffModel, ngrams: np.ndarray, longer: np.ndarray) -> np.ndarray:
    """How many different words came before each n-gram."""
    suffixes = find(ngram_keys(model.word_keys, ngrams), ngram_keys(model.word_keys, longer[:, 1:]))
    return np.bincount(suffixes, minlength=len(ngrams))


def _discounts(seen: np.ndarray, smoothing: str, discount: float | None) -> np.ndarray:
    """What to take off each count: one amount, or for Kneser-Ney one each for counts of 1, 2, and 3 or more."""
    times = np.bincount(np.minimum(seen, 5), minlength=6)[1:5]  # how many n-grams were seen 1, 2, 3 and 4 times
    amounts = np.full(3, discount or _FALLBACK_DISCOUNT)
    if discount is None and times[:2].all():
        amounts[:] = times[0] / (times[0] + 2 * times[1])
        if smoothing == "kneser-ney" and times.all():
            modified = np.arange(1, 4) - np.arange(2, 5) * amounts * times[1:] / times[:-1]
            amounts = modified if modified.min() > 0 else amounts
    return np.append(0, amounts)[np.minimum(seen, 3)]
