"""The language model that the rest of cdbow sees.

Text becomes `counts`, `smoothing` makes them a `backoff` model, and a `store` answers lookups on it.
"""

import functools
import math
import os
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, overload

import numpy as np

from cdbow.errors import InputError, InputTypeError, OptionError
from cdbow.lm.arpa import is_arpa_name, read_arpa, write_arpa
from cdbow.lm.backoff import BackoffModel
from cdbow.lm.blend import Blend, shares
from cdbow.lm.counts import count_texts
from cdbow.lm.mixing import fit_weights, merge
from cdbow.lm.scoring import batches, measure_perplexity
from cdbow.lm.smoothing import Recipe, smooth
from cdbow.lm.storage import flatten, load_blend, save_blend, unflatten
from cdbow.lm.store import Store
from cdbow.model.format import DEFAULT_MODEL, is_part


class LanguageModel:
    """An n-gram model of lower-case words. Get one from `default`, `build`, `load` or `mix`. All logs are natural."""

    def __init__(self, blend: Blend) -> None:
        self._blend = blend
        self.order = blend.order

    @staticmethod
    @functools.cache
    def default() -> "LanguageModel":
        """The trigram model that ships with cdbow."""
        return LanguageModel(load_blend(DEFAULT_MODEL / "lm.cdbow"))

    @staticmethod
    def build(
        texts: Iterable[str],
        *,
        order: int = 3,
        smoothing: str = "kneser-ney",
        min_count: int | Sequence[int] = 1,
        discount: float | None = None,
    ) -> "LanguageModel":
        """Count and smooth. `texts` is read once, a batch at a time.

        `smoothing` is "kneser-ney", "absolute" or "stupid". `min_count` drops rarer n-grams: one number, or one for
        each length from 1 up, of which the last repeats. `discount` is estimated from the counts unless it is given.
        """
        recipe = Recipe(order, smoothing, min_count, discount)
        return from_backoff(smooth(count_texts(texts, recipe.order), recipe))

    @staticmethod
    def mix(
        models: Sequence["LanguageModel"],
        *,
        weights: Sequence[float] | None = None,
        held_out: Iterable[str] | None = None,
    ) -> "LanguageModel":
        """Interpolate models, with the given `weights` or with those that fit the `held_out` texts best."""
        if not isinstance(models, Sequence) or not models or not all(isinstance(m, LanguageModel) for m in models):
            raise InputTypeError("models must be a list of one or more language models")
        if (weights is None) == (held_out is None):
            raise OptionError("to mix models, give either weights or held-out text")
        weights = check_weights(weights, len(models)) if held_out is None else fit_mixture(models, held_out)
        parts = [
            (store, share)
            for model, weight in zip(models, weights, strict=True)
            for store, inner in zip(model._blend.stores, model._blend.weights, strict=True)
            if (share := weight * inner) > 0
        ]
        blend = Blend(*zip(*parts, strict=True))
        if len(parts) > 1 and all(store.is_exact for store in blend.stores):
            spelled = [store.spell_out() for store in blend.stores]
            if all(model.sums_to_one() for model in spelled):
                return from_backoff(merge(spelled, blend.weights))
        return LanguageModel(blend)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "LanguageModel":
        """Open a file from `save`, or any ARPA file, plain or gzipped."""
        _check_path(path)
        return LanguageModel(load_blend(path)) if is_part(path) else from_backoff(read_arpa(path))

    def save(self, path: str | os.PathLike[str], *, compact: bool = False) -> None:
        """Write ARPA if the name ends in .arpa or .arpa.gz, and else our own format.

        A `compact` file keeps fingerprints and rounded values and no words, so it cannot become ARPA later.
        """
        _check_path(path)
        stores = self._blend.stores
        if is_arpa_name(path):
            check_arpa_options(compact=compact)
            if len(stores) > 1 or not stores[0].is_exact:
                raise OptionError(
                    "ARPA cannot hold a compact model (the default is one), "
                    "nor a mixture with a compact or stupid-backoff model in it"
                )
            write_arpa(stores[0].spell_out(), path)
            return
        if compact:
            stores = tuple(Store.build(s.spell_out(), compact=True) if s.is_exact else s for s in stores)
        save_blend(Blend(stores, self._blend.weights), path)

    @overload
    def logprob(self, text: str, *, boundaries: bool = True) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def logprob(self, text: Iterable[str], *, boundaries: bool = True) -> list[float]: ...
    def logprob(self, text: str | Iterable[str], *, boundaries: bool = True) -> float | list[float]:
        """The log probability of a text, or of each of several. A text without words gets 0.

        With `boundaries=False` it is scored as a phrase that need not start or end a sentence.
        """
        totals: list[float] = []
        for batch in batches(text, boundaries=boundaries):
            totals += np.bincount(batch.owners, self.lookup(batch.rows), batch.size).astype(float).tolist()
        return totals[0] if isinstance(text, str) else totals

    def perplexity(self, texts: str | Iterable[str], *, skip_unknown: bool = False) -> float:
        """Over all words and sentence ends. Unknown words count as `<unk>`, unless they are skipped."""
        result = measure_perplexity(self.lookup_orders, texts)
        return result.known_perplexity if skip_unknown else result.perplexity

    def lookup(self, ngrams: np.ndarray) -> np.ndarray:
        """Internal: log P(last word | the words before) for each row of word keys. Key 0 pads on the left.

        An unknown word backs off to `<unk>`, which stands for all unknown words together, and so outweighs a rare word.
        """
        return self._blend.lookup(ngrams)

    def lookup_orders(self, ngrams: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Internal: as `lookup`, and the length of the longest stored n-gram that matched, 0 for an unknown word."""
        matched = np.empty(len(ngrams), np.uint8)
        return self._blend.lookup(ngrams, matched), matched

    def __reduce__(self) -> tuple[Any, ...]:
        # Every process can map the default for itself. Any other file may be missing where the pickle is opened.
        if self is LanguageModel.default():
            return LanguageModel.default, ()
        return _from_plain_data, flatten(self._blend)


def from_backoff(model: BackoffModel, *, compact: bool = False) -> LanguageModel:
    return LanguageModel(Blend([Store.build(model, compact=compact)], [1.0]))


def fit_mixture(models: Sequence[LanguageModel], held_out: Iterable[str]) -> list[float]:
    """The weights under which the held-out words are likeliest. Words that no model knows have no say."""
    columns = [np.empty((len(models), 0))]
    for batch in batches(held_out):
        logprobs, matched = map(np.stack, zip(*(model.lookup_orders(batch.rows) for model in models), strict=True))
        columns.append(shares(logprobs, matched)[:, matched.any(axis=0)])
    logprobs = np.concatenate(columns, axis=1)
    if not logprobs.size:
        raise InputError("the held-out text has no word that the models know")
    return fit_weights(logprobs).tolist()


def check_weights(weights: Any, models: int) -> list[float]:
    """The weights, scaled to sum to one."""
    values = list(weights) if isinstance(weights, Iterable) else []
    if len(values) != models:
        raise OptionError(f"weights must hold one number for each of the {models} models")
    if not all(isinstance(value, Real) and float(value) >= 0 for value in values) or not 0 < sum(values) < math.inf:
        raise OptionError(f"weights must be finite, zero or more, and not all zero, not {values}")
    return [float(value / sum(values)) for value in values]


def check_arpa_options(*, compact: bool) -> None:
    if compact:
        raise OptionError("an ARPA file cannot be compact: drop the option, or choose a name that ends in .cdbow")


def _check_path(path: object) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"a language model's path must be a string or a path, not {type(path).__name__}")


def _from_plain_data(meta: dict[str, Any], arrays: dict[str, np.ndarray]) -> LanguageModel:
    return LanguageModel(unflatten(meta, arrays))
