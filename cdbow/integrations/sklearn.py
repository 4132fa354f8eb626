"""A scikit-learn transformer: `make_pipeline(TextNormalizer(), TfidfVectorizer(), LogisticRegression())`."""

import math
import os
import sys
from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags

from cdbow.errors import InputError, InputTypeError, OptionError
from cdbow.integrations.long_texts import analyze_in_parts
from cdbow.lm import LanguageModel
from cdbow.normalizer import Normalizer

__all__ = ["TextNormalizer"]

_CONTAINERS = ("default", "pandas", "polars")


class _OneOrTwo(int):
    """A `ColumnTransformer` takes a result only if its `ndim` is 2, and `pandas.DataFrame` only if it is 1."""

    __hash__ = int.__hash__

    def __eq__(self, other: object) -> bool:
        return other in (1, 2)


class _Column(list[str]):
    """The result for a table: a list of texts to a vectorizer, and an array of one column to a `ColumnTransformer`."""

    ndim = _OneOrTwo(2)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), 1

    def __array_function__(self, function: Any, types: Any, arguments: tuple[Any, ...], options: Any) -> Any:
        """Only stacking sees the column. To the rest of numpy, and to pandas, it stays a flat list."""
        is_stacking = function in (np.hstack, np.concatenate)

        def plain(value: Any) -> Any:
            if isinstance(value, _Column):
                return np.array(value, dtype=object)[:, None] if is_stacking else list(value)
            return type(value)(map(plain, value)) if type(value) in (list, tuple) else value

        return function(*plain(arguments), **{name: plain(value) for name, value in options.items()})


# scikit-learn's own wrapping obeys a global setting, and a vectorizer reads a frame's column names as the documents.
class TextNormalizer(TransformerMixin, BaseEstimator, auto_wrap_output_keys=None):  # type: ignore[call-arg]
    """Normalizes one column of messages. It learns nothing from them, and its parameters are those of `Normalizer`."""

    # For a pickle from before these were parameters.
    review: Any = None
    min_confidence = 0.0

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
        review: str | os.PathLike[str] | Iterable[Mapping[str, Any]] | None = None,
        min_confidence: float = 0.0,
    ) -> None:
        self.corpus, self.keep, self.mappings = corpus, keep, mappings
        self.acronyms, self.hashtags, self.style = acronyms, hashtags, style
        self.method, self.model, self.lm = method, model, lm
        self.review, self.min_confidence = review, min_confidence

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters, and build the normalizer. Of `X`, only a table's column name is read."""
        self.normalizer_ = Normalizer(**self.get_params(deep=False))
        self.__dict__.pop("feature_names_in_", None)
        if len(columns := list(getattr(X, "columns", ()))) == 1 and isinstance(columns[0], str):
            self.feature_names_in_ = np.array(columns, dtype=object)
        return self

    def transform(self, X: Any) -> Any:
        """A Series with the same index for a Series, else a list. A missing value becomes "", for vectorizers."""
        normalizer = getattr(self, "normalizer_", None) or Normalizer(**self.get_params(deep=False))
        texts = ["".join(part.normalized for part in parts) for parts in analyze_in_parts(normalizer, _messages(X))]
        pandas = sys.modules.get("pandas")
        index = X.index if pandas and isinstance(X, pandas.Series | pandas.DataFrame) else None
        container = getattr(self, "_sklearn_output_config", {}).get("transform", "default")
        if container != "default":
            library, (name,) = import_module(container), self.get_feature_names_out()
            options = {"index": index, "dtype": str} if container == "pandas" else {"schema": {name: str}}
            return library.DataFrame({name: texts}, **options)
        if pandas and isinstance(X, pandas.Series):
            return pandas.Series(texts, index=index, name=X.name, dtype=str)
        return _Column(texts) if _is_table(X) else texts

    def set_output(self, *, transform: str | None = None) -> Self:
        """Have `transform` return a data frame of "pandas" or "polars", or the "default". None changes nothing."""
        if transform not in (None, *_CONTAINERS):
            raise OptionError(f"transform must be one of {', '.join(_CONTAINERS)}, not {transform!r}")
        if transform:
            self._sklearn_output_config = {"transform": transform}  # the name under which `clone` copies it
        return self

    def get_feature_names_out(self, input_features: Iterable[str] | None = None) -> np.ndarray:
        """A pipeline can name its features only if every step does."""
        names = getattr(self, "feature_names_in_", ["normalized"]) if input_features is None else input_features
        return np.array(list(names), dtype=object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = tags.input_tags.two_d_array = False
        tags.input_tags.string = tags.input_tags.allow_nan = True
        tags.transformer_tags.preserves_dtype = []
        return tags


def _is_table(X: Any) -> bool:
    return len(getattr(X, "shape", ())) == 2


def _messages(column: Any) -> list[str]:
    if _is_table(column) and not isinstance(column, _Column):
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
