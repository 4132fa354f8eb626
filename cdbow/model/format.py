"""The one file format of model parts, language models and FAQ indexes.

A file is the magic, the arrays (each aligned to 64 bytes), a JSON manifest, and a trailer with the
manifest's length and a CRC-32 of all before it. The manifest comes last, so an unfinished file has none.
"""

import json
import mmap
import os
import struct
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cdbow.errors import ModelError
from cdbow.model.atomic import write_atomically

DEFAULT_MODEL = Path(__file__).parent / "default"

_MAGIC = b"\x89cdbow\r\n"
_TRAILER = struct.Struct("<QI8s")
_ALIGNMENT = 64


@dataclass(frozen=True)
class Part:
    """The content of one file. The arrays are read-only views of the mapped file."""

    version: int
    meta: dict[str, Any]
    arrays: dict[str, np.ndarray]
    checksum: str


def save_part(
    path: str | os.PathLike[str], kind: str, version: int, meta: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
) -> None:
    """Write atomically. The same content always gives the same bytes."""
    chunks: list[bytes | memoryview] = [_MAGIC]
    layout, offset = {}, len(_MAGIC)
    for name, array in arrays.items():
        array = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
        padding = -offset % _ALIGNMENT
        layout[name] = {"dtype": array.dtype.str, "shape": array.shape, "offset": offset + padding}
        chunks += [bytes(padding), array.reshape(-1).view(np.uint8).data]
        offset += padding + array.nbytes
    manifest = json.dumps({"kind": kind, "version": version, "meta": meta, "arrays": layout}, sort_keys=True).encode()
    checksum = 0
    with write_atomically(path) as file:
        for chunk in (*chunks, manifest):
            file.write(chunk)
            checksum = zlib.crc32(chunk, checksum)
        file.write(_TRAILER.pack(len(manifest), checksum, _MAGIC))


def load_part(path: str | os.PathLike[str], kind: str, newest_version: int) -> Part:
    """Map a file, and refuse it by name if it is missing, foreign, damaged, of another kind or too new."""
    data = _map(path, kind)
    end = len(data) - _TRAILER.size
    if end < len(_MAGIC) or data[-len(_MAGIC) :] != _MAGIC:
        raise ModelError(f"{path} is cut short: its manifest is missing")
    length, checksum, _ = _TRAILER.unpack(data[end:])
    if zlib.crc32(memoryview(data)[:end]) != checksum:
        raise ModelError(f"{path} is damaged: its checksum does not match")
    try:
        manifest = json.loads(data[max(end - length, 0) : end])
        if manifest["kind"] != kind:
            raise ModelError(f"{path} is a cdbow {manifest['kind']} file, not a {kind} file")
        if manifest["version"] > newest_version:
            raise ModelError(
                f"{path} has format version {manifest['version']}, and this release reads up to {newest_version}: "
                "upgrade cdbow"
            )
        arrays = {name: _view(data, **entry) for name, entry in manifest["arrays"].items()}
        return Part(manifest["version"], dict(manifest["meta"]), arrays, f"{checksum:08x}")
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError, SyntaxError) as error:
        raise ModelError(f"{path} is damaged: its manifest cannot be read") from error


def read_checksum(path: str | os.PathLike[str]) -> int:
    """The one that a file states, which `load_part` checks."""
    with open(path, "rb") as file:
        file.seek(-_TRAILER.size, os.SEEK_END)
        return _TRAILER.unpack(file.read())[1]


def is_part(path: str | os.PathLike[str]) -> bool:
    """Whether the file starts as ours do."""
    try:
        with open(path, "rb") as file:
            return file.read(len(_MAGIC)) == _MAGIC
    except OSError:
        return False


def pack_strings(strings: Iterable[str]) -> np.ndarray:
    """Strings without line feeds, as one array of bytes."""
    return np.frombuffer("".join(f"{string}\n" for string in strings).encode("utf-8", "surrogatepass"), np.uint8)


def unpack_strings(array: np.ndarray) -> list[str]:
    return array.tobytes().decode("utf-8", "surrogatepass").split("\n")[:-1]


def _map(path: str | os.PathLike[str], kind: str) -> mmap.mmap:
    try:
        with open(path, "rb") as file:
            if file.read(len(_MAGIC)) != _MAGIC:
                raise ModelError(f"{path} is not a cdbow {kind} file")
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError as error:
        raise ModelError(f"cannot open the {kind} file {path}: {error.strerror}") from error


def _view(data: mmap.mmap, dtype: str, shape: list[int], offset: int) -> np.ndarray:
    return np.frombuffer(data, np.dtype(dtype), int(np.prod(shape)), offset).reshape(shape)
