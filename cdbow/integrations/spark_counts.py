"""Count n-grams on Spark. The counts, and so the model, are the very same as a local build's.

The driver reads and compresses the text, so files need not be visible to the executors and are decoded by our rules.
Executors count batches of it and sum shards of the counts. The sums come back one at a time, to be smoothed.
"""

import json
import os
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from cdbow.errors import CdbowError
from cdbow.integrations.spark_extra import require_spark
from cdbow.lm.counts import Counts, add_up, count_batches, split

if TYPE_CHECKING:
    from pyspark import SparkContext

# About 800,000 words: a second or two of work for a task.
_CHUNK_CHARACTERS = 4_000_000
# Keeps a shard's sum far below Spark's limit of 1 GB on a result.
_CHUNKS_A_SHARD = 8


def count_on_spark(context: "SparkContext", texts: Iterable[str], order: int) -> Counts:
    chunks = list(_chunks(texts))
    shards = max(context.defaultParallelism, len(chunks) // _CHUNKS_A_SHARD)
    sums = (
        context.parallelize(chunks, len(chunks))
        .flatMap(partial(_count_chunk, order=order, shards=shards))
        .partitionBy(shards, int)
        .values()
        .mapPartitions(partial(_sum_shard, order=order))
        .cache()
    )
    try:
        sums.count()  # sums all shards side by side; the iterator alone would ask for them in turn
        return add_up(sums.toLocalIterator(), order)
    finally:
        sums.unpersist()


@contextmanager
def spark_context(master: str) -> Iterator["SparkContext"]:
    """A context for the length of the block, with Spark's faults as one-line errors."""
    require_spark("pyspark")
    from py4j.protocol import Py4JError
    from pyspark import SparkConf, SparkContext
    from pyspark.errors import PySparkException

    if master.startswith("local"):  # the python3 on the path may not be the one that has cdbow
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    try:
        with SparkContext(conf=SparkConf().setMaster(master).setAppName("cdbow lm build")) as context:
            yield context
    except (Py4JError, PySparkException) as error:
        raise CdbowError(f"Spark failed with the master {master}: {_cause(error)}") from error


def _cause(error: Exception) -> str:
    if "JAVA_GATEWAY_EXITED" in str(error):
        return "it did not start. Check the master's name, and that Java 17 or later is on the path or in JAVA_HOME"
    if "No module named 'cdbow'" in str(error):
        return "cdbow is not installed for the executors' Python (PYSPARK_PYTHON)"
    return " ".join(str(error).splitlines()[:2])


def _chunks(texts: Iterable[str]) -> Iterator[bytes]:
    chunk: list[str] = []
    characters = 0
    for text in texts:
        if characters >= _CHUNK_CHARACTERS:
            yield _pack(chunk)
            chunk, characters = [], 0
        chunk.append(text)
        characters += len(text) + 1
    yield _pack(chunk)


def _pack(texts: list[str]) -> bytes:
    return zlib.compress(json.dumps(texts).encode(), 1)


def _count_chunk(chunk: bytes, order: int, shards: int) -> Iterator[tuple[int, Counts]]:
    for batch in count_batches(json.loads(zlib.decompress(chunk)), order):
        yield from enumerate(split(batch, shards))


def _sum_shard(parts: Iterable[Counts], order: int) -> list[Counts]:
    return [add_up(parts, order)]
