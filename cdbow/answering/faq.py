"""Answer a message from an FAQ: a normalizer whose corpus is the FAQ makes bags, and `faq.matcher` ranks entries."""

import functools
import inspect
import os
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

from cdbow.answering.default_model import default_model
from cdbow.answering.entries import Entry, gather, rows_of
from cdbow.answering.indexing import SavedEntries, build_index, load_index, save_index
from cdbow.answering.messages import bags_of, typed_forms
from cdbow.answering.replies import Match, Reply, WordMatch
from cdbow.answering.triggers import Triggers
from cdbow.errors import InputTypeError, OptionError
from cdbow.faq.explanation import explain
from cdbow.faq.matcher import Hit, Matcher
from cdbow.faq.query import Query
from cdbow.lm import LanguageModel
from cdbow.model.format import is_part
from cdbow.normalizer import JobNormalizer, Normalizer
from cdbow.results import Analysis
from cdbow.settings import Settings, batches, positive
from cdbow.text import unwrap

DEFAULT_THRESHOLD = 0.6  # balances answered against declined on the seven dev FAQs
_SUGGESTIONS = 3  # as many as fit in a text message
_LIKELY = 0.2  # the score that makes an entry worth suggesting
_RELATED = 0.25  # and the nearness that it needs even so
_SAME_SUBJECT = 0.35  # enough whatever the score: 89% of the training near misses reach it, and 11% of other messages
_NEARLY_AS_NEAR = 0.1  # a further suggestion is this close to the nearest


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
        options, model = dict(self._options), default_model()
        self._normalizer = JobNormalizer(corpus=[*corpus_of(self._entries), *options.pop("corpus", ())], **options)
        index = build_index(self._entries, model, entries.part if isinstance(entries, SavedEntries) else None)
        self._matcher = Matcher(index, model.reader, model.verifier)
        self._triggers = Triggers([entry.triggers for entry in self._entries], model.language)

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
        entries, saved = load_index(_checked_path(path))
        return cls(entries, **saved | options)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the entries, their vectors and the options, atomically."""
        if isinstance(self._options.get("lm"), LanguageModel):
            raise OptionError("an index keeps the path of a language model: save the model, and give its path as lm")
        save_index(_checked_path(path), self._entries, self._arguments(), self._matcher.index)

    @property
    def threshold(self) -> float:
        return DEFAULT_THRESHOLD if self._threshold is None else self._threshold

    @property
    def ids(self) -> list[str]:
        return [entry.id for entry in self._entries]

    def ask(self, text: str, top: int = 5, *, threshold: float | None = None) -> Reply:
        """The `top` likeliest entries (at most 30), and the match if the first of them is likely enough."""
        least = self.threshold if threshold is None else _checked_threshold(threshold)
        return next(self._replies([self._normalizer.analyze(text)], positive(top, "top"), least))

    def pipe(self, texts: Iterable[str], top: int = 5) -> Iterator[Reply]:
        """`ask` for many messages, lazily, and faster."""
        top = positive(top, "top")
        return (reply for batch in batches(texts) for reply in self._batch(batch, top))

    def explain(self, text: str) -> list[WordMatch]:
        """Which word of the message matched which word of the likeliest entry, and which caused a refusal."""
        analysis = self._normalizer.analyze(text)
        (query,) = self._queries([analysis])
        if query is None:
            return []
        first, _ = self._rank(analysis, query)[0]
        typed, words = typed_forms(analysis, query.words), []
        for link in explain(self._matcher, query, first.entry, refused=first.score < self.threshold):
            source = "" if link.place is None else typed[link.place]
            words.append(WordMatch(source, link.reading, link.word, link.similarity, link.in_answer))
            words[-1].caused_refusal = link.objects
        return words

    def _batch(self, texts: list[str], top: int) -> Iterator[Reply]:
        distinct = list(dict.fromkeys(texts))
        replies = self._replies(list(self._normalizer.pipe(distinct)), top, self.threshold)
        return map(dict(zip(distinct, replies, strict=True)).__getitem__, texts)

    def _replies(self, analyses: list[Analysis], top: int, threshold: float) -> Iterator[Reply]:
        for analysis, query in zip(analyses, self._queries(analyses), strict=True):
            hits = self._rank(analysis, query)
            ranked = tuple(self._match(*hit) for hit in hits[:top])
            if ranked and ranked[0].score >= threshold:
                yield Reply(ranked[0], ranked, analysis.normalized)
            else:
                suggestions = tuple(map(self._match, _worth_suggesting([hit for hit, _ in hits])))
                yield Reply(None, ranked, analysis.normalized, suggestions)

    def _queries(self, analyses: list[Analysis]) -> Iterator[Query | None]:
        bags = [bags_of(analysis, self._matcher.index.vocabulary.knows) for analysis in analyses]
        return self._matcher.read([unwrap(analysis.normalized) for analysis in analyses], bags)

    def _rank(self, analysis: Analysis, query: Query | None) -> list[tuple[Hit, str | None]]:
        """Each hit with its trigger, if any."""
        forms = unwrap(analysis.text), unwrap(analysis.normalized)
        phrases = dict(self._triggers.find((*forms, analysis.text)))
        hits = self._matcher.rank(query, forms) if query else []
        triggered = [(Hit(entry, 0, 1.0, 1.0), phrase) for entry, phrase in phrases.items()]
        return [*triggered, *((hit, None) for hit in hits if hit.entry not in phrases)]

    def _match(self, hit: Hit, trigger: str | None = None) -> Match:
        entry = self._entries[hit.entry]
        return Match(entry.id, entry.wordings[hit.wording], entry.answer, hit.score, trigger)

    def _arguments(self) -> dict[str, Any]:
        return {"threshold": self._threshold, **self._options}

    def __len__(self) -> int:
        return len(self._entries)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self._arguments()), (self._entries,)


def corpus_of(entries: Iterable[Entry]) -> list[str]:
    return [unwrap(text) for entry in entries for text in (*entry.wordings, entry.answer, *entry.triggers) if text]


def _worth_suggesting(hits: list[Hit]) -> list[Hit]:
    """A near miss has a low score by design, so its subject must speak for it."""
    first = hits[:_SUGGESTIONS]
    near = max(_SAME_SUBJECT, max((hit.nearness for hit in first), default=0) - _NEARLY_AS_NEAR)
    return [hit for hit in first if hit.nearness >= (_RELATED if hit.score >= _LIKELY else near)]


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
