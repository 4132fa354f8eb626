"""Answer a message from an FAQ: a normalizer whose corpus is the FAQ makes bags, and `faq.matcher` ranks entries."""

import functools
import inspect
import os
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

from cdbow.answering.embeddings import default_embeddings
from cdbow.answering.entries import Entry, gather, rows_of
from cdbow.answering.replies import Match, Reply, WordMatch
from cdbow.answering.triggers import Triggers
from cdbow.errors import InputTypeError, ModelError, OptionError
from cdbow.faq.matcher import Hit, Matcher
from cdbow.faq.words import Language
from cdbow.lm import LanguageModel
from cdbow.model.format import is_part, load_part, save_part
from cdbow.model.lexicon import Lexicon
from cdbow.normalizer import Normalizer
from cdbow.results import Analysis, Token
from cdbow.settings import Settings, positive

DEFAULT_THRESHOLD = 0.47  # balances answered against declined on the three dev FAQs
_INDEX_VERSION = 1
_NEAR_MISS = 0.15  # below this score, under one suggestion in ten is right
_SUGGESTIONS = 3  # as many as fit in a text message


class FAQ:
    """Finds the entry that answers a message, or says that none does. Safe to share between threads.

    entries: questions, (question, answer) pairs, (id, question, answer) triples, dicts with those keys, a dict of
    questions to answers, or a data frame. A question may be a list of wordings. threshold: the least score of a
    match. Other options are those of `Normalizer`.
    """

    def __init__(
        self, entries: Iterable[Any] | Mapping[Any, Any], *, threshold: float | None = None, **options: Any
    ) -> None:
        self._threshold = None if threshold is None else _checked_threshold(threshold)
        self._options = _checked_options(options)
        self._entries = gather(rows_of(entries), "entries")
        wordings, answers = [entry.wordings for entry in self._entries], [entry.answer or "" for entry in self._entries]
        options = dict(self._options)
        self._normalizer = Normalizer(corpus=[*corpus_of(self._entries), *options.pop("corpus", ())], **options)
        self._matcher = Matcher(wordings, answers, default_language())
        lexicon = Lexicon.default()
        self._triggers = Triggers([entry.triggers for entry in self._entries], lexicon.lemmas, lexicon.ids)

    @classmethod
    def from_file(
        cls,
        path: str | os.PathLike[str],
        *,
        encoding: str | None = None,
        delimiter: str | None = None,
        sheet: str | None = None,
        **options: Any,
    ) -> "FAQ":
        """Read CSV, TSV, xlsx, JSON, JSON Lines, YAML, Markdown, or a saved index."""
        from cdbow.io.faq_files import read_faq  # the readers build on this layer, and not it on them

        if os.path.isfile(_checked_path(path)) and is_part(path):  # a look into a pipe would use up its start
            return cls.load(path, **options)
        return cls(read_faq(path, encoding, delimiter, sheet), **options)

    @classmethod
    def load(cls, path: str | os.PathLike[str], **options: Any) -> "FAQ":
        """Open what `save` wrote. Options given here replace the saved ones."""
        meta = load_part(_checked_path(path), "faq", _INDEX_VERSION).meta
        if not (isinstance(meta.get("entries"), list) and isinstance(meta.get("options"), dict)):
            raise ModelError(f"{path} is damaged: its entries are missing")
        return cls(meta["entries"], **meta["options"] | options)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the entries and options atomically. Nothing that depends on the model is kept, so none can go stale."""
        if isinstance(self._options.get("lm"), LanguageModel):
            raise OptionError("an index keeps the path of a language model: save the model, and give its path as lm")
        meta = {"entries": [entry._asdict() for entry in self._entries], "options": self._arguments()}
        save_part(_checked_path(path), "faq", _INDEX_VERSION, meta, {})

    @property
    def threshold(self) -> float:
        return DEFAULT_THRESHOLD if self._threshold is None else self._threshold

    @property
    def ids(self) -> list[str]:
        return [entry.id for entry in self._entries]

    def ask(self, text: str, top: int = 5, *, threshold: float | None = None) -> Reply:
        """The `top` likeliest entries (at most 30), and the match if the first of them is likely enough."""
        least = self.threshold if threshold is None else _checked_threshold(threshold)
        return self._reply(self._normalizer.analyze(text), positive(top, "top"), least)

    def pipe(self, texts: Iterable[str], top: int = 5) -> Iterator[Reply]:
        """`ask` for many messages, lazily, and faster."""
        top = positive(top, "top")
        return (self._reply(analysis, top, self.threshold) for analysis in self._normalizer.pipe(texts))

    def explain(self, text: str) -> list[WordMatch]:
        """Which word of the message matched which word of the likeliest entry."""
        analysis = self._normalizer.analyze(text)
        return [
            WordMatch(analysis.tokens[link.token].text, link.reading, link.word, link.similarity, in_answer)
            for hit in self._rank(analysis)[:1]
            for link, in_answer in self._matcher.explain(map(bag_of, analysis.tokens), hit)
        ]

    def _rank(self, analysis: Analysis) -> list[Hit]:
        return self._matcher.rank(map(bag_of, analysis.tokens), (analysis.text, analysis.normalized))

    def _reply(self, analysis: Analysis, top: int, threshold: float) -> Reply:
        phrases = dict(self._triggers.find((analysis.text, analysis.normalized)))
        ranked = [self._match(Hit(entry, 0, 1.0), phrase) for entry, phrase in phrases.items()]
        ranked += [self._match(hit) for hit in self._rank(analysis) if hit.entry not in phrases]
        match = ranked[0] if ranked and ranked[0].score >= threshold else None
        suggestions = () if match else tuple(near for near in ranked[:_SUGGESTIONS] if near.score >= _NEAR_MISS)
        return Reply(match, tuple(ranked[:top]), analysis.normalized, suggestions)

    def _match(self, hit: Hit, trigger: str | None = None) -> Match:
        entry = self._entries[hit.entry]
        return Match(entry.id, entry.wordings[hit.wording], entry.answer, hit.score, trigger)

    def _arguments(self) -> dict[str, Any]:
        return {"threshold": self._threshold, **self._options}

    def __len__(self) -> int:
        return len(self._entries)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self._arguments()), (self._entries,)


def bag_of(token: Token) -> dict[str, float]:
    """A token that merged into the one before has no readings of its own."""
    if not token.norm:
        return {}
    bag = {candidate.word: candidate.score for candidate in token.candidates}
    bag.setdefault(token.norm.lower().replace("’", "'"), 1.0)
    return bag


def corpus_of(entries: Iterable[Entry]) -> list[str]:
    return [text for entry in entries for text in (*entry.wordings, entry.answer, *entry.triggers) if text]


def default_language() -> Language:
    lexicon = Lexicon.default()
    return Language(default_embeddings(), lexicon.lemmas, lexicon.ids, lexicon.zipf)


def _checked_threshold(value: float) -> float:
    if not isinstance(value, Real) or not 0 <= value <= 1:
        raise OptionError(f"threshold must be a number from 0 to 1, not {value!r}")
    return float(value)


def _checked_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that were given, as plain lists, dicts and strings."""
    defaults = {name: parameter.default for name, parameter in inspect.signature(Normalizer).parameters.items()}
    if unknown := [name for name in options if name not in defaults]:
        raise OptionError(f"FAQ has no option {unknown[0]!r}; it takes threshold, {', '.join(defaults)}")
    settings = Settings(**defaults | dict(options))
    return {name: getattr(settings, name) for name in options}


def _checked_path(path: str | os.PathLike[str]) -> str | os.PathLike[str]:
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"path must be the path of a file, not {type(path).__name__}")
    return path
