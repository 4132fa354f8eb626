"""Telling a file's kind by its first bytes, and expanding gzip within a bound."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from cdbow.errors import CdbowError, InputError

GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"
PARQUET = b"PAR1\x15"

CHUNK_SIZE = 128 * 1024
# Real text shrinks 3 to 30 times, and a file built to exhaust memory about 1,000 times.
MAX_RATIO = 256
MAX_EXPANSION = CHUNK_SIZE * MAX_RATIO
MAX_HELD_BYTES = 256 * 1024 * 1024  # of what cannot be read as a stream

_UNREADABLE = {
    ZIP: "a workbook or a zip archive, not text",
    GZIP: "compressed twice: unpack it first",
    b"\xd0\xcf\x11\xe0": "an old .xls workbook or a locked one: save it as .xlsx or CSV, with no password",
    b"BZh91AY&SY": "compressed with bzip2: unpack it first",
    b"\xfd7zXZ\x00": "compressed with xz: unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd: unpack it first",
    b"7z\xbc\xaf": "a 7z archive: unpack it first",
    b"Rar!\x1a": "a RAR archive: unpack it first",
    b"PK\x05\x06": "an empty zip file",
    b"SQLite format 3\0": "a database: export the messages from it as CSV",
    PARQUET: "a Parquet file, not text",
    b"%PDF-": "a PDF, not text",
    b"\x89PNG": "a picture, not text",
    b"\xff\xd8\xff": "a picture, not text",
}


def refuse_binary(start: bytes, name: str) -> None:
    for magic, kind in _UNREADABLE.items():
        if start.startswith(magic):
            raise InputError(f"{name} is {kind}")


def too_compressed(name: str) -> InputError:
    return InputError(
        f"{name} expands more than {MAX_RATIO} times, which real text does not: if you trust it, unpack it first"
    )


@contextmanager
def as_damage(name: str, kind: str) -> Iterator[None]:
    """zipfile, openpyxl and pyarrow let through whatever their parsers raise."""
    try:
        yield
    except CdbowError:
        raise
    except Exception as error:
        raise InputError(f"{name} is a damaged {kind}, or is cut short: {error}") from error


def gunzip(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """Expand every member. The gzip module cannot tell how much input a read took, so it cannot bound the ratio."""
    member = None
    for chunk in chunks:
        data = bytearray()
        while chunk := chunk if member else chunk.lstrip(b"\0"):  # tape archives pad with zeros
            member = member or zlib.decompressobj(zlib.MAX_WBITS | 16)
            try:
                data += member.decompress(chunk, MAX_EXPANSION - len(data))
            except zlib.error as error:
                raise InputError(f"{name} is a damaged gzip file: {error}") from error
            if len(data) == MAX_EXPANSION:
                raise too_compressed(name)
            chunk = member.unused_data
            if member.eof:
                member = None
        for start in range(0, len(data), CHUNK_SIZE):
            yield bytes(data[start : start + CHUNK_SIZE])
    if member:
        raise InputError(f"{name} is cut short: its gzip data ends too soon")
