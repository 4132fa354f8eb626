"""The one place where bytes become text: gzip, byte-order marks, code pages and line ends."""

import codecs
import os
import re
import select
import stat
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from io import BufferedIOBase, BytesIO
from itertools import chain
from typing import cast

from cdbow.errors import InputError
from cdbow.io.code_pages import UNDECODED, choose_encoding, read_as_western
from cdbow.io.compression import CHUNK_SIZE, GZIP, MAX_HELD_BYTES, gunzip, refuse_binary

FilePath = str | os.PathLike[str]

# Far above the longest message, so that an oversized row can still be passed on.
MAX_ROW_LENGTH = 16_000_000

_LINE = re.compile(r"[^\n]*\n")
_MAC_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)")


def read_lines(path: FilePath, encoding: str | None = None) -> Iterator[str]:
    """The lines of a text file, plain or gzipped, lazily and without their line ends."""
    with open_source(path, encoding) as source:
        for number, line in enumerate(source.lines(), 1):
            if fault := source.fault_in(line):
                raise InputError(f"{source.name}, line {number}: {fault}")
            yield line.rstrip("\r\n")


@contextmanager
def open_source(path: FilePath | None, encoding: str | None = None) -> Iterator["Source"]:
    """Open a file, or standard input for None."""
    if path is None:
        yield Source(cast(BufferedIOBase, sys.stdin.buffer), "standard input", encoding)
        return
    try:
        file = open(path, "rb")  # noqa: SIM115 (faults in the caller's block are not faults in opening)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    with file:
        yield Source(file, os.fspath(path), encoding)


class Source:
    """An open input, to be read once as `bytes`, `chunks` or `lines`. No read waits for more than it needs."""

    def __init__(self, file: BufferedIOBase, name: str, encoding: str | None, *, may_be_gzip: bool = True) -> None:
        self.file = file
        self.name = name
        self.size = _size_of(file)
        self.position = 0  # in the file, before any expansion
        self.characters = 0
        self.before_wait: Callable[[], None] = lambda: None
        self.is_plain_utf8 = True
        self._encoding = encoding
        self._has_undecoded = False
        self.bytes = self._read()
        if may_be_gzip and self._peek().startswith(GZIP):
            self.bytes = gunzip(self.bytes, name)
        self.start = self._peek()
        self._text = self._decode()

    @cached_property
    def head(self) -> str:
        """The start of the text, for telling its format. Reading it uses nothing up."""
        head = ""
        for chunk in self._text:
            head += chunk
            if "\n" in head or len(head) > CHUNK_SIZE // 8:
                break
        return head

    def chunks(self) -> Iterator[str]:
        return chain([self.head], self._text)

    def seekable(self, magic: bytes) -> BufferedIOBase:
        """For a format that is read from its end: the file itself, or in memory if it is gzipped or piped."""
        if self.size is not None:
            self.file.seek(0)
            if self.file.read(len(magic)) == magic:
                return self.file
            self.file.seek(self.position)
        held = BytesIO()
        for chunk in self.bytes:
            held.write(chunk)
            if held.tell() > MAX_HELD_BYTES:
                raise InputError(f"{self.name} is too large to read gzipped or piped: give the file itself")
        return held

    def lines(self) -> Iterator[str]:
        """Lines with their ends."""
        rest, count = "", 0
        for chunk in self.chunks():
            lines, rest = self.split_lines(rest + chunk)
            yield from lines
            count += len(lines)
            if len(rest) > MAX_ROW_LENGTH:
                raise InputError(f"{self.name}, line {count + 1}: longer than {MAX_ROW_LENGTH:,} characters")
        if rest:
            yield rest

    def split_lines(self, text: str) -> tuple[list[str], str]:
        """The whole lines in a text, and what is left over."""
        end = text.rfind("\n") + 1
        if not self._has_mac_lines:
            return _LINE.findall(text, 0, end), text[end:]
        end = max(end, text.rfind("\r", 0, -1) + 1)  # a last carriage return may have a line feed to come
        return _MAC_LINE.findall(text, 0, end), text[end:]

    def fault_in(self, text: str) -> str | None:
        """Why a piece of this input is not text, if it is not."""
        if not (self._has_undecoded and (run := UNDECODED.search(text))):
            return None
        return (
            f"byte 0x{ord(run[0][0]) & 0xFF:02X} is not {self._encoding or 'UTF-8'}: "
            "name the file's encoding with --encoding (such as cp1252, cp1251, gbk or cp932), or save it as UTF-8"
        )

    @cached_property
    def _has_mac_lines(self) -> bool:
        """Elsewhere a lone carriage return is part of a message, and must not shift the lines after it."""
        return self.head.count("\r") - self.head.count("\r\n") > self.head.count("\n")

    def _peek(self) -> bytes:
        start = b""
        for chunk in self.bytes:
            start += chunk
            if len(start) >= 4 or start.endswith(b"\n"):
                break
        self.bytes = chain([start], self.bytes)
        return start

    def _read(self) -> Iterator[bytes]:
        while True:
            if self.size is None and not _is_ready(self.file):
                self.before_wait()
            try:
                chunk = self.file.read1(CHUNK_SIZE)
            except OSError as error:
                raise InputError(f"cannot read {self.name}: {error.strerror}") from error
            if not chunk:
                return
            self.position += len(chunk)
            yield chunk

    def _decode(self) -> Iterator[str]:
        refuse_binary(self.start, self.name)
        self._encoding = choose_encoding(self.start, self._encoding)
        self.is_plain_utf8 = self._encoding is None
        decoder = codecs.getincrementaldecoder(self._encoding or "utf-8")("surrogateescape")
        try:
            for index, chunk in enumerate(self.bytes):
                text = decoder.decode(chunk)
                self.characters += len(text)
                yield self._mend(text if index else text.lstrip("\ufeff"))
            yield self._mend(decoder.decode(b"", final=True))
        except UnicodeError as error:
            raise InputError(
                f"{self.name} is cut short or is not {self._encoding}: name its encoding with --encoding"
            ) from error

    def _mend(self, text: str) -> str:
        if text.isascii() or self._has_undecoded or not UNDECODED.search(text):
            return text
        if self._encoding or not (western := read_as_western(text)):
            self._has_undecoded = True
            return text
        if self.is_plain_utf8:
            self.is_plain_utf8 = False
            warn(f"{self.name} is not UTF-8, and is read as Windows-1252; --encoding names another code page")
        return western


def warn(message: str) -> None:
    """Say what was assumed about a file, where the assumption is likely but not certain."""
    warnings.warn(message, stacklevel=2)


def _size_of(file: BufferedIOBase) -> int | None:
    """None for a pipe or a terminal."""
    try:
        status = os.fstat(file.fileno())
    except OSError:
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None


def _is_ready(file: BufferedIOBase) -> bool:
    try:
        return bool(select.select([file], [], [], 0)[0])
    except (OSError, ValueError):  # Windows cannot ask this of a pipe
        return False
