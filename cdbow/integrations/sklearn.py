"""A scikit-learn transformer: `make_pipeline(TextNormalizer(), TfidfVectorizer(), LogisticRegression())`."""

import math
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags

from cdbow.errors import InputError, InputTypeError
from cdbow.integrations.long_texts import analyze_in_parts
from cdbow.lm import LanguageModel
from cdbow.normalizer import Normalizer

__all__ = ["TextNormalizer"]


# The output is never wrapped in a DataFrame: a vectorizer would read its column names as the documents.
class TextNormalizer(TransformerMixin, BaseEstimator, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """Normalizes one column of messages. It learns nothing from them, and its parameters are those of `Normalizer`."""

    def __init__(
        self,
        *,
        corpus: Iterable[str] | None = None,
        keep: Iterable[str] = (),
        mappings: Mapping[str, str] | Iterable[str] | None = None,
        acronyms: str = "expand",
        hashtags: str = "keep",
        style: str = "message",
        method: str = "ranker",
        model: str | os.PathLike[str] | None = None,
        lm: LanguageModel | str | os.PathLike[str] | None = None,
    ) -> None:
        self.corpus, self.keep, self.mappings = corpus, keep, mappings
        self.acronyms, self.hashtags, self.style = acronyms, hashtags, style
        self.method, self.model, self.lm = method, model, lm

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters, and build the normalizer. `X` is not read."""
        self.normalizer_ = Normalizer(**self.get_params(deep=False))
        return self

    def transform(self, X: Any) -> Any:
        """A Series with the same index for a Series, else a list. A missing value becomes "", for vectorizers."""
        normalizer = getattr(self, "normalizer_", None) or Normalizer(**self.get_params(deep=False))
        texts = ["".join(part.normalized for part in parts) for parts in analyze_in_parts(normalizer, _messages(X))]
        pandas = sys.modules.get("pandas")
        if pandas and isinstance(X, pandas.Series):
            return pandas.Series(texts, index=X.index, name=X.name, dtype=str)
        return texts

    def get_feature_names_out(self, input_features: Iterable[str] | None = None) -> np.ndarray:
        """A pipeline can name its features only if every step does."""
        return np.array(["normalized"] if input_features is None else list(input_features), dtype=object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = tags.input_tags.two_d_array = False
        tags.input_tags.string = tags.input_tags.allow_nan = True
        tags.transformer_tags.preserves_dtype = []
        return tags


def _messages(column: Any) -> list[str]:
    if len(getattr(column, "shape", ())) == 2:
        if column.shape[1] != 1:
            raise InputError(f"X must be one column of messages, not {column.shape[1]} columns")
        column = np.asarray(column, dtype=object)[:, 0]
    if isinstance(column, str | bytes | Mapping) or not isinstance(column, Iterable):
        raise InputTypeError(f"X must be a list or column of messages, not {type(column).__name__}")
    return [_message(value, row) for row, value in enumerate(column)]


def _message(value: object, row: int) -> str:
    if isinstance(value, str):
        return str(value)  # not numpy's subclass
    pandas = sys.modules.get("pandas")  # pandas is optional, and its own missing values exist only once it is loaded
    is_nan = isinstance(value, float | np.floating) and math.isnan(value)
    if value is None or is_nan or (pandas and pandas.isna(value) is True):
        return ""
    raise InputTypeError(f"the message at position {row} must be a string or missing, not {type(value).__name__}")
