"""Reads the trigram model in the pocketsphinx wheel, whose own ARPA export stops halfway.

The file is a bit-packed trie, keyed last word first, with logs to base 1.0001.
"""

import struct
from importlib.metadata import distribution
from pathlib import Path

import numpy as np

from cdbow.errors import ModelError
from cdbow.lm.backoff import BackoffModel

NATS_PER_UNIT = float(np.log(1.0001))

_MAGIC = b"Trie Language Model"
_HEADER = struct.Struct("<19sB3I4x")
_INDEX_BITS = 16
_UNIGRAM = np.dtype([("logprob", "<f4"), ("backoff", "<f4"), ("first_child", "<u4")])


def sphinx_model_path() -> Path:
    return Path(str(distribution("pocketsphinx").locate_file("pocketsphinx/model/en-us/en-us.lm.bin")))


def read_sphinx_model(path: Path) -> BackoffModel:
    data = path.read_bytes()
    if not data.startswith(_MAGIC + b"\x03"):
        raise ModelError(f"{path} is not a pocketsphinx trigram model")
    _, _, words, bigrams, trigrams = _HEADER.unpack_from(data)
    tables = np.frombuffer(data, "<f4", 3 << _INDEX_BITS, _HEADER.size)
    unigrams = np.frombuffer(data, _UNIGRAM, words + 1, _HEADER.size + tables.nbytes)
    offset = _HEADER.size + tables.nbytes + unigrams.nbytes
    widths = (words.bit_length(), _INDEX_BITS, _INDEX_BITS, trigrams.bit_length())
    (second, backoff, logprob, first_child), offset = _unpack(data, offset, bigrams + 1, widths)
    (third, trigram_logprob), offset = _unpack(data, offset, trigrams + 1, widths[:2])

    singles = np.arange(words, dtype=np.int32)[:, None]
    pairs = _extend(singles, unigrams["first_child"], second)
    triples = _extend(pairs, first_child[: len(pairs) + 1], third)
    pair_logprobs, pair_backoffs, triple_logprobs = tables.reshape(3, -1).astype(float) * NATS_PER_UNIT
    model = BackoffModel(data[offset + 4 :].decode().split("\0")[:words])
    model.add_level(singles, *(unigrams[name][:-1].astype(float) * NATS_PER_UNIT for name in ("logprob", "backoff")))
    model.add_level(pairs, pair_logprobs[logprob[: len(pairs)]], pair_backoffs[backoff[: len(pairs)]])
    model.add_level(triples, triple_logprobs[trigram_logprob[: len(triples)]])
    return model


def _extend(parents: np.ndarray, first_child: np.ndarray, words: np.ndarray) -> np.ndarray:
    """Each child's word, in front of its parent's words."""
    suffixes = np.repeat(parents, np.diff(first_child), axis=0)
    return np.column_stack([words[: len(suffixes)], suffixes])


def _unpack(data: bytes, offset: int, count: int, widths: tuple[int, ...]) -> tuple[list[np.ndarray], int]:
    """The fields of a block of bit-packed entries, and where the block ends."""
    size = (count * sum(widths) + 7) // 8
    windows = np.ndarray(size, "<i8", data, offset, strides=(1,))
    bits = np.arange(count) * sum(widths)
    fields = []
    for width in widths:
        fields.append((windows[bits >> 3] >> (bits & 7) & (1 << width) - 1).astype(np.int32))
        bits += width
    return fields, offset + size + 8
