"""The whole idea: tokens, a bag of readings for each, scores in context, the best path, text."""

import functools
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from cdbow.errors import check_message
from cdbow.lattice.evidence import Evidence
from cdbow.lattice.paths import Paths
from cdbow.lm import LanguageModel
from cdbow.results import Analysis, Candidate
from cdbow.scoring.methods import Method
from cdbow.scoring.pair_counts import PairCounts
from cdbow.scoring.resources import Resources
from cdbow.scoring.steps import Steps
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

    _measures_readings = True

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
        resources = Resources.assemble(
            style,
            given.corpus,
            PairCounts.load(given.model) if given.model else None,
            LanguageModel.load(given.lm) if isinstance(given.lm, str) else given.lm,
            expand_acronyms=acronyms == "expand",
        )
        self._steps = Steps(resources, Method.named(method, resources), self._overrides, hashtags == "expand")
        self._evidence = Evidence(resources.sources, self._steps.words, measured=self._measures_readings)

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
        (decision,) = self._paths([message]).best()
        return message.rewrite(self._overrides.revise(message.tokens, message.gaps, decision.changes))

    def bags(self, tokens: Sequence[str], top: int = 15) -> list[list[Candidate]]:
        """For each token its likeliest readings in this message, best first: the CD-BoW."""
        top, message = positive(top, "top"), TokenList(checked_tokens(tokens))
        (decision,) = self._paths([message]).best()
        return [list(bag[:top]) for bag in self._evidence.bags(message.tokens, decision)]

    def nbest(self, text: str, n: int = 5) -> list[tuple[str, float]]:
        """The `n` likeliest normalizations, with their probabilities."""
        n, message = positive(n, "n"), read(check_message(text))
        found: dict[str, float] = {}
        # Two paths may spell the same text, so ask for some to spare.
        for changes, probability in self._paths([message]).nbest(2 * n):
            revised = self._overrides.revise(message.tokens, message.gaps, changes)
            found.setdefault(message.rewrite(revised), probability)
        return list(found.items())[:n]

    def _analyze(self, texts: Sequence[str]) -> Iterator[Analysis]:
        messages = [read(text) for text in texts]
        for message, decision in zip(messages, self._paths(messages).best(), strict=True):
            changes = self._overrides.revise(message.tokens, message.gaps, decision.changes)
            tokens = functools.partial(self._evidence.tokens, message, decision, changes)
            yield Analysis(message.text, message.rewrite(changes), tokens)

    def _paths(self, messages: Sequence[Message | TokenList]) -> Paths:
        batch = self._steps.tokens(messages)
        lattice = self._steps.bags(batch)
        scores = self._steps.scores(lattice)
        return Paths(scores, self._settings.min_confidence)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **vars(self._settings)), ()


class JobNormalizer(Normalizer):
    """For a job that shows its tokens to no user, and so need not wait for each reading's similarity and sound."""

    _measures_readings = False


def normalize(text: str) -> str:
    """Normalize one message with the default settings."""
    return default_normalizer().normalize(text)


@functools.cache
def default_normalizer() -> Normalizer:
    return Normalizer()
