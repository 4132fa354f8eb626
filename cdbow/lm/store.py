"""The table that answers lookups: one cell for each n-gram of any length.

A cell holds a code XORed with the n-gram's key. XORing with the right key gives the code back: a position in the
lists of probabilities and back-off weights. Any other key gives a random number, nearly always past their end. So the
bits that the code leaves spare are the fingerprint (Talbot and Brants 2008), and a probe is a false hit with
probability codes / 2**bits. An exact store has 64-bit cells and a code for each n-gram, and keeps the n-grams' words
beside them. A compact one has 32-bit cells, a code for each distinct pair of rounded values, and no words.
"""

from collections.abc import Mapping

import numpy as np

from cdbow.errors import ModelError
from cdbow.lm.backoff import LOG_ZERO, BackoffModel
from cdbow.lm.keys import MAX_ORDER, SALTS, WEIGHTS
from cdbow.lm.perfect_hash import PerfectHash
from cdbow.lm.words import UNKNOWN
from cdbow.model.format import pack_strings, unpack_strings

# A compact store rounds natural logs to this step, so a stored probability is off by 1.6% at most.
_STEP = 1 / 32
# Keeps false hits under 1 in 20,000 probes. The step doubles until the codes are this few.
_MAX_CODES = 2**32 // 20_000
# Rows looked up at a time: their temporary arrays stay in the processor's cache.
_BLOCK = 4096
# No log that we store comes near this.
_MAX_LOG = 1e4
_LENGTHS = np.arange(1, MAX_ORDER + 1, dtype=np.uint8)[:, None]


class Store:
    def __init__(self, order: int, unknown_logprob: float, arrays: Mapping[str, np.ndarray]) -> None:
        _check(order, unknown_logprob, arrays)
        self.is_exact = "words" in arrays
        self.order = order
        self.unknown_logprob = unknown_logprob
        self.arrays = dict(arrays)
        self._cells, self._logprobs, self._backoffs = arrays["cells"], arrays["logprobs"], arrays["backoffs"]
        self._hash = PerfectHash(arrays["pilots"], len(self._cells))
        self._miss = np.array(len(self._logprobs) - 1, self._cells.dtype)
        self._unknown = np.array(unknown_logprob, np.float32)
        self._unknown_key = arrays.get("unknown_key")
        self._probes = {width: _probes(width) for width in range(1, order + 1)}

    @classmethod
    def build(cls, model: BackoffModel, *, compact: bool) -> "Store":
        keys = np.concatenate([level.keys for level in model.levels])
        logprobs = np.concatenate([level.logprobs for level in model.levels], dtype=np.float32)
        backoffs = np.concatenate([level.backoffs for level in model.levels], dtype=np.float32)
        table = PerfectHash.build(keys, tight=compact)
        if compact:
            codes, logprobs, backoffs = _quantize(logprobs, backoffs)
        else:
            codes = np.arange(len(keys), dtype=np.uint64)
        cells = np.zeros(table.size, codes.dtype)
        cells[table.slots(keys)] = codes ^ keys.astype(codes.dtype)
        miss = np.float32(0)  # the last code stands for a miss: a context that is not stored costs nothing
        arrays = {"pilots": table.pilots, "cells": cells}
        arrays |= {"logprobs": np.append(logprobs, miss), "backoffs": np.append(backoffs, miss)}
        if not compact:
            arrays["words"] = pack_strings(model.words)
            arrays |= {f"{length}-grams": level.ngrams for length, level in enumerate(model.levels, 1)}
        if UNKNOWN not in model.words:
            return cls(len(model.levels), LOG_ZERO, arrays)
        unknown = np.array([[model.words.index(UNKNOWN)]])
        if any((level.ngrams == unknown).any() for level in model.levels[1:]):  # only in other tools' ARPA files
            arrays["unknown_key"] = model.word_keys[unknown[0]]
        return cls(len(model.levels), float(np.float32(model.logprobs(unknown)[0])), arrays)

    def spell_out(self) -> BackoffModel:
        """The model that an exact store was built from."""
        try:
            model, start = BackoffModel(unpack_strings(self.arrays["words"])), 0
            for length in range(1, self.order + 1):
                ngrams = self.arrays[f"{length}-grams"].reshape(-1, length)
                codes = slice(start, start := start + len(ngrams))
                model.add_level(ngrams, self._logprobs[codes].astype(float), self._backoffs[codes].astype(float))
            model.check()
        except (KeyError, IndexError, ValueError) as error:
            raise ModelError("the language model is damaged: its n-grams do not fit its words") from error
        return model

    def lookup(self, ngrams: np.ndarray, matched: np.ndarray | None = None) -> np.ndarray:
        """Backed-off log probabilities of rows of word keys. Fills `matched` with the lengths that were found."""
        ngrams = ngrams[:, -self.order :]
        if len(ngrams) <= _BLOCK:
            return self._lookup_block(ngrams, matched)
        blocks = (slice(start, start + _BLOCK) for start in range(0, len(ngrams), _BLOCK))
        return np.concatenate(
            [self._lookup_block(ngrams[at], None if matched is None else matched[at]) for at in blocks]
        )

    def _lookup_block(self, ngrams: np.ndarray, matched: np.ndarray | None) -> np.ndarray:
        if self._unknown_key is None:
            return self._back_off(ngrams, matched)
        known = np.empty(ngrams.shape, np.uint8)
        self._back_off(ngrams.reshape(-1, 1), known.reshape(-1))
        result = self._back_off(np.where((known == 0) & (ngrams != 0), self._unknown_key, ngrams), matched)
        if matched is not None:
            matched *= known[:, -1]
        return result

    def _back_off(self, ngrams: np.ndarray, matched: np.ndarray | None) -> np.ndarray:
        width = ngrams.shape[1]
        weights, salts = self._probes[width]
        keys = weights @ ngrams.T
        keys += salts
        codes = self._cells.take(self._hash.slots(keys))
        codes ^= keys.astype(codes.dtype, copy=False)
        found = codes[:width] < self._miss
        codes = np.minimum(codes, self._miss, out=codes).astype(np.intp)
        logprobs, backoffs = self._logprobs.take(codes[:width]), self._backoffs.take(codes[width:])
        result = np.where(found[0], logprobs[0], self._unknown)
        for level in range(1, width):
            result += backoffs[level - 1]
            np.putmask(result, found[level], logprobs[level])
        if matched is not None:
            np.maximum.reduce(found.view(np.uint8) * _LENGTHS[:width], out=matched)
        return result


def _check(order: int, unknown_logprob: float, arrays: Mapping[str, np.ndarray]) -> None:
    """Raise ValueError unless every lookup is sure to give a finite number."""
    logprobs, backoffs = arrays["logprobs"], arrays["backoffs"]
    types = {"pilots": ["<u2"], "cells": ["<u4", "<u8"], "logprobs": ["<f4"], "backoffs": ["<f4"]}
    if not (
        type(order) is int
        and 1 <= order <= MAX_ORDER
        and all(arrays[name].dtype.str in types[name] and arrays[name].ndim == 1 for name in types)
        and all(len(arrays[name]) > 1 for name in types)
        and len(logprobs) == len(backoffs)
        and all(np.min(logs) > -_MAX_LOG and np.max(logs) < _MAX_LOG for logs in (logprobs, backoffs, unknown_logprob))
        and arrays.get("unknown_key", SALTS[:1]).dtype == np.uint64
        and arrays.get("unknown_key", SALTS[:1]).shape == (1,)
    ):
        raise ValueError("not the arrays of a store")


def _probes(width: int) -> tuple[np.ndarray, np.ndarray]:
    """Weights and salts that turn a row into the keys of its suffixes and then of their contexts, shortest first."""
    spans = [(length, end) for end in (width, width - 1) for length in range(1, end + 1)]
    weights = np.zeros((len(spans), width), np.uint64)
    for row, (length, end) in enumerate(spans):
        weights[row, end - length : end] = WEIGHTS[-length:]
    return weights, SALTS[[length for length, _ in spans]][:, None]


def _quantize(logprobs: np.ndarray, backoffs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each n-gram's code, and each code's two values."""
    values, step = np.stack([logprobs, backoffs], axis=1), _STEP
    while True:
        pairs, codes = np.unique(np.rint(values / step).astype("<i4").view("<i8").ravel(), return_inverse=True)
        if len(pairs) <= _MAX_CODES:
            rounded = (pairs.view("<i4") * step).astype(np.float32)
            return codes.astype(np.uint32), rounded[::2], rounded[1::2]
        step *= 2
