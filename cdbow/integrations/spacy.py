"""A spaCy component: `nlp.add_pipe("cdbow")` sets `token.norm_` and `doc._.normalized`.

spaCy imports this module for every pipeline, used or not, so the model loads only with the first Doc.
"""

import functools
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self, cast

import cdbow
from cdbow.errors import CdbowError, install_hint
from cdbow.integrations.long_texts import analyze_in_parts
from cdbow.integrations.spacy_storage import load_folder, pack, save_folder, unpack, with_paths
from cdbow.results import Analysis

try:
    from spacy.language import Language
    from spacy.tokens import Doc, Span
    from spacy.util import minibatch
except ModuleNotFoundError as error:
    raise CdbowError(f"the spaCy component needs spaCy: {install_hint('spacy')}") from error

__all__ = ["make_component"]

# spaCy reads an empty norm as unset, and would show the typed word again.
_MERGED_NORM = " "

if not Doc.has_extension("normalized"):
    Doc.set_extension("normalized", default=None)


@Language.factory("cdbow", assigns=["token.norm", "doc._.normalized"])
def make_component(
    nlp: Language,
    name: str,
    corpus: list[str] | None = None,
    keep: list[str | dict[str, Any]] | None = None,
    mappings: dict[str, str] | list[str] | None = None,
    acronyms: str = "expand",
    hashtags: str = "keep",
    style: str = "message",
    method: str = "ranker",
    model: str | None = None,
    lm: str | None = None,
    review: str | list[dict[str, Any]] | None = None,
    min_confidence: float = 0.0,
) -> "_Component":
    """The keys of `config` are the arguments of `Normalizer`. A pattern in `keep` is written {"pattern": ...}."""
    from cdbow.settings import Settings

    # A saved pipeline's config names a review that may be gone, and `from_disk` then brings its rows.
    lost = {"review": review} if isinstance(review, str) and not os.path.exists(review) else {}
    given = (corpus, keep, mappings, acronyms, hashtags, style, method, model, lm)
    return _Component(
        nlp, vars(Settings(*given, review=None if lost else review, min_confidence=min_confidence)) | lost
    )


class _Edit(NamedTuple):
    start: int
    end: int
    reading: str


class _Component:
    def __init__(self, nlp: Language, settings: dict[str, Any]) -> None:
        self._tokenizer, self._settings = nlp.tokenizer, settings

    @functools.cached_property
    def _normalizer(self) -> "cdbow.Normalizer":
        with with_paths(self._settings) as settings:
            return cdbow.Normalizer(**settings)

    def __call__(self, doc: Doc) -> Doc:
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable[Doc], batch_size: int = 512) -> Iterator[Doc]:
        for batch in minibatch(docs, batch_size):
            texts = [doc.text for doc in batch]
            for doc, text, parts in zip(batch, texts, analyze_in_parts(self._normalizer, texts), strict=True):
                edits = [edit for edit in _edits(parts) if not any(token.ent_type for token in _cover(doc, edit))]
                doc._.normalized = _apply(text, edits)
                for span, inside in _by_span(doc, edits):
                    self._set_norms(span, _apply(span.text, inside, span.start_char))
                yield doc

    def _set_norms(self, span: Span, reading: str) -> None:
        """spaCy may have cut one word in two (`do`, `nt`), so the reading is cut by the same tokenizer."""
        if len(span) == 1:
            span[0].norm_ = reading.lower() or _MERGED_NORM
            return
        norms = [token.norm_ for token in self._tokenizer(reading)]
        for at, token in enumerate(span):
            token.norm_ = " ".join(norms[at : at + 1 if at + 1 < len(span) else None]) or _MERGED_NORM

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        with with_paths(self._settings) as settings:
            save_folder(Path(path), _checked(settings))

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        with with_paths(self._settings) as settings:
            return pack(_checked(settings))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        return self._adopt(load_folder(Path(path)))

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        return self._adopt(unpack(data))

    def _adopt(self, settings: dict[str, Any]) -> Self:
        self._settings = settings
        vars(self).pop("_normalizer", None)
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle holds its settings as an object."""
        vars(self).update(state)
        self._adopt(self._settings if isinstance(self._settings, dict) else vars(self._settings))

    def __getstate__(self) -> dict[str, Any]:
        return {"_tokenizer": self._tokenizer, "_settings": self._settings}  # the normalizer may name files now gone


def _checked(settings: dict[str, Any]) -> dict[str, Any]:
    """Complete, and with a review's rows in place of its path."""
    from cdbow.settings import Settings

    return vars(Settings(**settings))


def _edits(parts: Sequence[Analysis]) -> list[_Edit]:
    """Tokens that merge make one edit, so that they are spared or changed together."""
    edits: list[_Edit] = []
    offset = 0
    for part in parts:
        tokens = part.tokens if part.normalized != part.text else ()  # tokens are slow to build
        readings: list[_Edit] = []
        for token in tokens:
            if token.norm or not readings:
                readings.append(_Edit(token.start, token.end, token.norm))
            else:
                readings[-1] = readings[-1]._replace(end=token.end)
        edits += [
            _Edit(offset + start, offset + end, new) for start, end, new in readings if new != part.text[start:end]
        ]
        offset += len(part.text)
    return edits


def _cover(doc: Doc, edit: _Edit) -> Span:
    return cast(Span, doc.char_span(edit.start, edit.end, alignment_mode="expand"))  # only "strict" finds none


def _by_span(doc: Doc, edits: Sequence[_Edit]) -> list[tuple[Span, list[_Edit]]]:
    """The shortest runs of spaCy's tokens that hold whole edits. One of its tokens may hold several of ours."""
    groups: list[tuple[Span, list[_Edit]]] = []
    for edit in edits:
        span = _cover(doc, edit)
        if groups and span.start < groups[-1][0].end:
            before, inside = groups.pop()
            groups.append((doc[before.start : span.end], [*inside, edit]))
        else:
            groups.append((span, [edit]))
    return groups


def _apply(text: str, edits: Sequence[_Edit], offset: int = 0) -> str:
    """`text` starts at `offset` in the Doc."""
    pieces, done = [], 0
    for start, end, reading in edits:
        pieces += [text[done : start - offset], reading]
        done = end - offset
    return "".join([*pieces, text[done:]])
