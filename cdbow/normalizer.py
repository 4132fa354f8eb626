"""The whole idea: tokens, a bag of readings for each, scores in context, the best path, text."""

import functools
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from cdbow.errors import check_message
from cdbow.lm import LanguageModel
from cdbow.ranking.evidence import bags_of, tokens_of
from cdbow.ranking.forms import Forms
from cdbow.ranking.knowledge import Knowledge, Lessons
from cdbow.ranking.methods import Method
from cdbow.ranking.scores import Scores
from cdbow.ranking.sheet import Sheet
from cdbow.results import Analysis, Candidate
from cdbow.settings import Settings, batches, checked_tokens, positive
from cdbow.text import Message, TokenList, read


class Normalizer:
    """Turns SMS and tweet English into standard English. Safe to share between threads.

    corpus: clean sentences on your topic. keep: words, phrases and compiled patterns never to touch. mappings: your
    own rewrites, as a dict or as rules. review: a table from `cdbow review` with your decisions, as a file or as rows.
    min_confidence: a change that is less sure is not made.
    acronyms, hashtags: "expand" or "keep". style: "message" or "query". method: "ranker", "channel", "lssvm"
    or "cdbow". model: a file from `cdbow train`. lm: a `LanguageModel` or its file, mixed with the default one.
    """

    def __init__(
        self,
        *,
        corpus: Iterable[str] | None = None,
        keep: Iterable[str | re.Pattern[str]] = (),
        mappings: Mapping[str, str] | Iterable[str] | None = None,
        acronyms: str = "expand",
        hashtags: str = "keep",
        style: str = "message",
        method: str = "ranker",
        model: str | os.PathLike[str] | None = None,
        lm: LanguageModel | str | os.PathLike[str] | None = None,
        review: str | os.PathLike[str] | Iterable[Mapping[str, Any]] | None = None,
        min_confidence: float = 0.0,
    ) -> None:
        self._settings = given = Settings(
            corpus, keep, mappings, acronyms, hashtags, style, method, model, lm, review, min_confidence
        )
        self._overrides = given.overrides()
        knowledge = Knowledge.assemble(
            style,
            given.corpus,
            Lessons.load(given.model) if given.model else None,
            LanguageModel.load(given.lm) if isinstance(given.lm, str) else given.lm,
        )
        self._method = Method.named(method, knowledge)
        expand = {"expand_acronyms": acronyms == "expand", "expand_hashtags": hashtags == "expand"}
        self._forms = Forms(knowledge, self._method.make_bags, self._overrides, **expand)

    def normalize(self, text: str) -> str:
        return self.analyze(text).normalized

    def analyze(self, text: str) -> Analysis:
        """The normalized text, and each token with its offsets, status and bag."""
        return next(self._analyze([check_message(text)]))

    def pipe(self, texts: Iterable[str]) -> Iterator[Analysis]:
        """`analyze` for many messages, lazily, and several times as fast."""
        return (analysis for batch in batches(texts) for analysis in self._analyze(batch))

    def normalize_tokens(self, tokens: Sequence[str]) -> list[str]:
        """One string a token: several words for an expansion, "" for a token merged into the one before."""
        message = TokenList(checked_tokens(tokens))
        changes = self._score([message]).changes()[0]
        return message.rewrite(self._overrides.revise(message.tokens, message.gaps, changes))

    def bags(self, tokens: Sequence[str], top: int = 15) -> list[list[Candidate]]:
        """For each token its likeliest readings in this message, best first: the CD-BoW."""
        top = positive(top, "top")
        return [list(bag[:top]) for bag in bags_of(self._score([TokenList(checked_tokens(tokens))]), 0)]

    def nbest(self, text: str, n: int = 5) -> list[tuple[str, float]]:
        """The `n` likeliest normalizations, with their probabilities."""
        n, message = positive(n, "n"), read(check_message(text))
        found: dict[str, float] = {}
        # Two paths may spell the same text, so ask for some to spare.
        for changes, probability in self._score([message]).nbest(0, 2 * n):
            revised = self._overrides.revise(message.tokens, message.gaps, changes)
            found.setdefault(message.rewrite(revised), probability)
        return list(found.items())[:n]

    def _analyze(self, texts: Sequence[str]) -> Iterator[Analysis]:
        messages = [read(text) for text in texts]
        scores = self._score(messages)
        for number, (message, chosen) in enumerate(zip(messages, scores.changes(), strict=True)):
            changes = self._overrides.revise(message.tokens, message.gaps, chosen)
            tokens = functools.partial(tokens_of, scores, number, message, changes)
            yield Analysis(message.text, message.rewrite(changes), tokens)

    def _score(self, messages: Sequence[Message | TokenList]) -> Scores:
        tokens, gaps = [message.tokens for message in messages], [message.gaps for message in messages]
        return self._method.score(Sheet(tokens, gaps, self._forms))

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **vars(self._settings)), ()


def normalize(text: str) -> str:
    """Normalize one message with the default settings."""
    return default_normalizer().normalize(text)


@functools.cache
def default_normalizer() -> Normalizer:
    return Normalizer()
