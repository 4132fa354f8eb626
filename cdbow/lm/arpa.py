"""The ARPA text format, which KenLM, SRILM and most speech recognizers read and write. Its logs are to base 10."""

import gzip
import math
import os
import re
import warnings
import zlib
from array import array
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from cdbow.errors import ModelError
from cdbow.lm.backoff import LOG_ZERO, BackoffModel
from cdbow.lm.case_folding import fold_case
from cdbow.lm.keys import MAX_ORDER
from cdbow.lm.words import UNKNOWN
from cdbow.model.atomic import write_atomically

_LN_10 = math.log(10)
# SRILM writes a probability of one as up to 1e-6 or so above zero.
_MAX_LOGPROB = 1e-3
# Real back-off weights stay under 10; the bound keeps sums of them finite.
_MAX_BACKOFF = 99
_COUNT = re.compile(rb"ngram\s+(\d{1,3})\s*=\s*(\d{1,18})")
_ROWS_A_WRITE = 50_000


def is_arpa_name(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).lower().endswith((".arpa", ".arpa.gz"))


def write_arpa(model: BackoffModel, path: str | os.PathLike[str]) -> None:
    if len(model.levels) == 1:
        warnings.warn(f"KenLM refuses a model of order 1, as {path} is: for KenLM, build order 2 or more", stacklevel=3)
    chunks = (chunk.encode() for chunk in _format(model))
    with write_atomically(path) as file:
        if os.fspath(path).lower().endswith(".gz"):
            with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                packed.writelines(chunks)
        else:
            file.writelines(chunks)


def read_arpa(path: str | os.PathLike[str]) -> BackoffModel:
    """Read a plain or gzipped file."""
    try:
        with open(path, "rb") as file:
            return _Reader(gzip.open(file) if file.peek(2)[:2] == b"\x1f\x8b" else file, path).read()
    except (OSError, EOFError, zlib.error) as error:
        raise ModelError(f"cannot read the language model {path}: {getattr(error, 'strerror', '') or error}") from error


def _format(model: BackoffModel) -> Iterator[str]:
    yield "\\data\\\n"
    for length, level in enumerate(model.levels, 1):
        yield f"ngram {length}={len(level.keys)}\n"
    words = np.array(model.words, object)
    for length, level in enumerate(model.levels, 1):
        yield f"\n\\{length}-grams:\n"
        order = np.lexsort(level.ngrams.T[::-1])
        for start in range(0, len(order), _ROWS_A_WRITE):
            rows = order[start : start + _ROWS_A_WRITE]
            columns = (level.logprobs[rows] / _LN_10, words[level.ngrams[rows]], level.backoffs[rows] / _LN_10)
            yield "".join(
                f"{logprob:.7g}\t{' '.join(ngram)}" + (f"\t{backoff:.7g}\n" if backoff else "\n")
                for logprob, ngram, backoff in zip(*(column.tolist() for column in columns), strict=True)
            )
    yield "\n\\end\\\n"


class _Reader:
    def __init__(self, file: Iterable[bytes], path: str | os.PathLike[str]) -> None:
        self._path = path
        self._line_number = 0
        self._lines = self._filled_lines(file)
        self._numbers: dict[bytes, int] = {}

    def read(self) -> BackoffModel:
        if not any(line.removeprefix(b"\xef\xbb\xbf") == b"\\data\\" for line in self._lines):
            raise ModelError(f"{self._path} is neither a cdbow language model nor an ARPA file")
        sizes: list[int] = []
        while (count := _COUNT.fullmatch(line := next(self._lines, b""))) and int(count[1]) == len(sizes) + 1:
            sizes.append(int(count[2]))
        if not sizes or not sizes[0]:
            raise self._fault("expected 'ngram 1=COUNT', with a count above zero")
        if len(sizes) > MAX_ORDER:
            raise ModelError(f"{self._path} has order {len(sizes)}, and cdbow reads orders up to {MAX_ORDER}")
        levels = []
        for length, size in enumerate(sizes, 1):
            self._expect(line, f"\\{length}-grams:")
            levels.append(self._read_level(length, size, has_backoffs=length < len(sizes)))
            line = next(self._lines, b"")
        self._expect(line, "\\end\\")
        next(self._lines, None)  # reaching the end makes gzip check its sum
        return self._assemble(levels)

    def _read_level(self, length: int, size: int, *, has_backoffs: bool) -> list[np.ndarray]:
        ngrams, logprobs, backoffs = array("i"), array("d"), array("d")
        for line in islice(self._lines, size):
            if line.startswith(b"\\"):
                break
            fields = line.split()
            try:
                logprob, backoff = float(fields[0]), float(fields[-1]) if len(fields) == length + 2 else 0.0
            except ValueError:
                logprob = backoff = math.nan
            if not (0 < len(fields) - length <= 2 and logprob <= _MAX_LOGPROB and backoff <= _MAX_BACKOFF):
                raise self._fault(f"expected a log probability, {length} word(s) and perhaps a back-off weight")
            if length == 1:
                self._numbers.setdefault(fields[1], len(self._numbers))
            try:
                ngrams.extend([self._numbers[word] for word in fields[1 : length + 1]])
            except KeyError as error:
                raise self._fault(f"{error.args[0].decode(errors='replace')[:80]!r} has no unigram") from None
            logprobs.append(logprob)
            backoffs.append(backoff if has_backoffs else 0)
        if len(logprobs) < size:
            raise self._fault(f"the {length}-grams end after {len(logprobs):,} of {size:,}")
        logs = (np.maximum(values, LOG_ZERO / _LN_10) * _LN_10 for values in (logprobs, backoffs))
        return [np.array(ngrams).reshape(-1, length), *logs]

    def _assemble(self, levels: list[list[np.ndarray]]) -> BackoffModel:
        try:
            words = [word.decode() for word in self._numbers]
        except UnicodeDecodeError as error:
            raise ModelError(f"{self._path} is not UTF-8: see the word {error.object[:80]!r}") from None
        lowered = [word.lower() for word in words]
        if UNKNOWN not in lowered:  # a closed vocabulary: take an unknown word to be as rare as the rarest
            logprobs = levels[0][1]
            entry = ([[len(words)]], [logprobs.min(where=logprobs > LOG_ZERO + 1, initial=0)], [0])
            levels[0] = [np.append(old, np.array(new, old.dtype), 0) for old, new in zip(levels[0], entry, strict=True)]
            words.append(UNKNOWN)
        model = BackoffModel(words)
        for ngrams, logprobs, backoffs in levels:
            model.add_level(ngrams, logprobs, backoffs)
            level = model.levels[-1]
            if len(repeats := np.flatnonzero(level.keys[1:] == level.keys[:-1])):
                raise ModelError(f"{self._path} lists {' '.join(words[w] for w in level.ngrams[repeats[0]])!r} twice")
        return model if words[: len(lowered)] == lowered else fold_case(model)

    def _filled_lines(self, file: Iterable[bytes]) -> Iterator[bytes]:
        for line in file:
            self._line_number += 1
            if line := line.strip():
                yield line

    def _expect(self, line: bytes, heading: str) -> None:
        if line != heading.encode():
            raise self._fault(f"expected {heading}" if line else f"the file ends before {heading}")

    def _fault(self, cause: str) -> ModelError:
        return ModelError(f"{self._path}, line {self._line_number}: {cause}")
