"""From entries to the matcher's index, and that index as a file.

Format 1 holds the entries and options. Format 2 adds their vectors, and a fingerprint of the model and the texts that
gave them. Vectors that are missing, or have another fingerprint, are made again.
"""

import hashlib
import json
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from cdbow.answering.default_model import Model, default_model
from cdbow.answering.entries import Entry
from cdbow.errors import ModelError
from cdbow.faq.index import Index, Texts, Vectors, embed
from cdbow.faq.words import find_words
from cdbow.model.encoder import WIDTH
from cdbow.model.format import Part, load_part, save_part
from cdbow.text import unwrap

VERSION = 2
_QUICK = 1000  # texts, which take a second or two


class SavedEntries(list[Any]):
    """The entries of an index file, which bring their vectors along."""

    def __init__(self, part: Part) -> None:
        super().__init__(part.meta["entries"])
        self.part = part


def meant(wording: str) -> str:
    """Without its markup, unless that is all there is, as in a question that reads `<br>`."""
    return plain if (plain := unwrap(wording)) == wording or find_words(plain) else wording


def build_index(entries: Sequence[Entry], model: Model, saved: Part | None = None) -> Index:
    wordings = [list(map(meant, entry.wordings)) for entry in entries]
    texts = Texts(wordings, [unwrap(entry.answer or "") for entry in entries], model.language)
    vectors = _saved_vectors(saved, texts, model) if saved else None
    return Index(texts, vectors or _embed(texts.plain, model))


def save_index(
    path: str | os.PathLike[str], entries: Sequence[Entry], options: Mapping[str, Any], index: Index
) -> None:
    fingerprint = _fingerprint(index.texts, default_model())
    meta = {"entries": [entry._asdict() for entry in entries], "options": options, "fingerprint": fingerprint}
    save_part(path, "faq", VERSION, meta, index.vectors._asdict())


def load_index(path: str | os.PathLike[str]) -> tuple[SavedEntries, dict[str, Any]]:
    """The entries and the options."""
    part = load_part(path, "faq", VERSION)
    if not (isinstance(part.meta.get("entries"), list) and isinstance(part.meta.get("options"), dict)):
        raise ModelError(f"{path} is damaged: its entries are missing")
    return SavedEntries(part), part.meta["options"]


def _saved_vectors(saved: Part, texts: Texts, model: Model) -> Vectors | None:
    if saved.meta.get("fingerprint") != _fingerprint(texts, model) or set(saved.arrays) != set(Vectors._fields):
        return None
    vectors, count = Vectors(**saved.arrays), len(texts.plain)
    shapes = (count, WIDTH), (vectors.sizes.sum(), model.reader.axes.shape[1]), (count,)
    # Copied, so that the file may be overwritten while the FAQ is in use.
    return Vectors(*(array.copy() for array in vectors)) if tuple(array.shape for array in vectors) == shapes else None


def _fingerprint(texts: Texts, model: Model) -> str:
    read = json.dumps([model.fingerprint, list(map(" ".join, texts.words))])
    return hashlib.sha256(read.encode()).hexdigest()[:16]


def _embed(texts: Sequence[str], model: Model) -> Vectors:
    """A large FAQ shows its progress, on a terminal only."""
    count = sum(map(bool, texts))
    if count <= _QUICK or not (sys.stderr and sys.stderr.isatty()):
        return embed(texts, model.reader)
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # its thread would make forking workers unsafe
    with tqdm(desc="Indexing", total=count, unit=" texts", leave=False) as bar:
        return embed(texts, model.reader, bar.update)
