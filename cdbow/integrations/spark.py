"""Column functions for Spark DataFrames, batch or streaming.

    messages.withColumn("normalized", normalize("text")).withColumn("sentiment", score_sentiment("text"))

Messages travel in Arrow batches, as bytes: a Spark string need not be valid UTF-8, and one such row would end a stream.
"""

import os
import uuid
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import cdbow
from cdbow.errors import MAX_MESSAGE_LENGTH
from cdbow.integrations.spark_extra import require_spark
from cdbow.io.review_files import read_review
from cdbow.sentiment.scorer import METHODS, check_method

require_spark("pyspark", "pyarrow")

import pyarrow as pa  # noqa: E402
from pyspark.sql import Column  # noqa: E402
from pyspark.sql.functions import arrow_udf, col  # noqa: E402
from pyspark.sql.types import BinaryType, DataType, DoubleType, StringType, StructType  # noqa: E402

__all__ = ["normalize", "score_sentiment"]

# A worker outlives its queries, so it keeps only the newest few.
_MAX_NORMALIZERS = 8
_normalizers: dict[str, "cdbow.Normalizer"] = {}


def normalize(column: Column | str, **settings: Any) -> Column:
    """The standard form of each message, by `Normalizer(**settings)`. Nulls and overlong messages stay as they are."""
    settings = {name: _portable(name, value) for name, value in settings.items()}
    cdbow.Normalizer(**settings)  # a wrong setting fails here, and not in a task
    name = uuid.uuid4().hex if settings else "default"

    def run(batch: pa.Array) -> pa.Array:
        results = batch.to_pylist()
        messages = _messages(results)
        for row, analysis in zip(messages, _normalizer(name, settings).pipe(messages.values()), strict=True):
            results[row] = analysis.normalized.encode("utf-8", "surrogateescape")
        return pa.array(results, pa.binary())

    return _apply(run, BinaryType(), column).cast("string").alias("normalized")


def score_sentiment(column: Column | str, *, method: str = METHODS[0]) -> Column:
    """A struct of each message's `label` and `score`; null for a null or overlong message."""
    check_method(method)

    def run(batch: pa.Array) -> pa.Array:
        results: list[tuple[str, float] | None] = [None] * len(batch)
        messages = _messages(batch.to_pylist())
        for row, sentiment in zip(messages, cdbow.score_sentiments(messages.values(), method=method), strict=True):
            results[row] = sentiment.label, sentiment.score
        return pa.array(results, pa.struct({"label": pa.string(), "score": pa.float64()}))

    return _apply(run, StructType().add("label", StringType()).add("score", DoubleType()), column).alias("sentiment")


def _portable(name: str, value: Any) -> Any:
    """A setting in a form that reaches other machines."""
    if name == "lm" and isinstance(value, str | os.PathLike):
        return cdbow.LanguageModel.load(value)
    if name == "model" and isinstance(value, str | os.PathLike):
        return os.path.abspath(value)  # executors start in a folder of their own
    if name == "review" and isinstance(value, str | os.PathLike):
        return read_review(value)
    if name == "review" and hasattr(value, "to_dict"):
        return value.to_dict("records")
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
        return list(value)
    return value


def _normalizer(name: str, settings: dict[str, Any]) -> "cdbow.Normalizer":
    """Built once in a worker process, which Spark reuses across tasks and micro-batches."""
    if name not in _normalizers:
        if len(_normalizers) >= _MAX_NORMALIZERS:
            del _normalizers[next(iter(_normalizers))]
        _normalizers[name] = cdbow.Normalizer(**settings)
    return _normalizers[name]


def _apply(run: Callable[[pa.Array], pa.Array], returns: DataType, column: Column | str) -> Column:
    udf: Any = arrow_udf  # its stubs lack the form that goes by type hints
    return udf(run, returns)((col(column) if isinstance(column, str) else column).cast("string").cast("binary"))


def _messages(cells: list[bytes | None]) -> dict[int, str]:
    """The messages that cdbow takes, by row."""
    texts = ((row, cell.decode("utf-8", "surrogateescape")) for row, cell in enumerate(cells) if cell is not None)
    return {row: text for row, text in texts if len(text) <= MAX_MESSAGE_LENGTH}
