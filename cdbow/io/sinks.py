"""Where output goes: standard output, or a file that appears whole or not at all."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, cast

from cdbow.errors import OutputError
from cdbow.io.decoding import FilePath
from cdbow.model.atomic import write_atomically


@contextmanager
def open_sink(path: FilePath | None) -> Iterator[BinaryIO]:
    """A name that ends in .gz is compressed."""
    if path is None:
        with _standard_output() as file:
            yield file
    elif os.fspath(path).lower().endswith(".gz"):
        import gzip

        # No name and no time in the header: the same input gives the same bytes.
        with write_atomically(path) as file, gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
            yield cast(BinaryIO, packed)
    else:
        with write_atomically(path) as file:
            yield file


def encode_text(text: str) -> bytes:
    """UTF-8 whatever the locale. Bytes that could not be decoded go out as they came in."""
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return encode_json(text)


def encode_json(text: str) -> bytes:
    """Half of a surrogate pair, as cut-off emoji leave in JSON, goes out as the escape that it came in as."""
    return text.encode("utf-8", "backslashreplace")


@contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    try:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"cannot write to standard output: {error.strerror or error}") from error
