"""How the spaCy component's settings are saved: as a folder, or as bytes.

The pipeline's config has them too, but reads back `$` as `$$`, and drops a key such as `#1`. The files that they name
are copied, so that the pipeline can be moved. Version 2 adds `review`, `min_confidence` and patterns in `keep`.
"""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from cdbow.model.format import load_part, save_part

_FILE_SETTINGS = ("model", "lm")
_SETTINGS_FILE, _KIND, _VERSION = "settings.cdbow", "spaCy component", 2


def save_folder(folder: Path, settings: Mapping[str, Any]) -> None:
    folder.mkdir(exist_ok=True)
    for name in _files(settings):
        with suppress(shutil.SameFileError):
            shutil.copyfile(settings[name], folder / name)
    save_part(folder / _SETTINGS_FILE, _KIND, _VERSION, _without_paths(settings), {})


def load_folder(folder: Path) -> dict[str, Any]:
    """Version 1 lacks only settings that have defaults."""
    stored = load_part(folder / _SETTINGS_FILE, _KIND, _VERSION).meta
    return stored | {name: str(folder.absolute() / name) for name in _files(stored)}


def pack(settings: Mapping[str, Any]) -> bytes:
    """One file of the same kind, with the named files as its arrays."""
    arrays = {name: np.fromfile(settings[name], np.uint8) for name in _files(settings)}
    with _scratch() as folder:
        save_part(folder / _SETTINGS_FILE, _KIND, _VERSION, _without_paths(settings), arrays)
        return (folder / _SETTINGS_FILE).read_bytes()


def unpack(packed: bytes) -> dict[str, Any]:
    """The settings, with the content of each file in place of its path."""
    with _scratch() as folder:
        (folder / _SETTINGS_FILE).write_bytes(packed)
        part = load_part(folder / _SETTINGS_FILE, _KIND, _VERSION)
        return part.meta | {name: part.arrays[name].tobytes() for name in _files(part.meta)}


@contextmanager
def with_paths(settings: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Settings in which what `unpack` gave as content is a file again, for the length of the block."""
    contents = {name: settings[name] for name in _files(settings) if isinstance(settings[name], bytes)}
    if not contents:
        yield dict(settings)
        return
    with _scratch() as folder:
        for name, content in contents.items():
            (folder / name).write_bytes(content)
        yield {**settings, **{name: str(folder / name) for name in contents}}


def _files(settings: Mapping[str, Any]) -> list[str]:
    return [name for name in _FILE_SETTINGS if settings.get(name)]


def _without_paths(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {**settings, **{name: name for name in _files(settings)}}


@contextmanager
def _scratch() -> Iterator[Path]:
    with TemporaryDirectory(prefix="cdbow-", ignore_cleanup_errors=True) as folder:  # Windows holds a mapped file
        yield Path(folder)
