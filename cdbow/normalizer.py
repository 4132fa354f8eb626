"""The whole idea: tokens, a bag of readings for each, scores in context, the best path, text."""

import functools
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from cdbow.candidates.rules import Rules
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
from cdbow.text.rewriting import join, rewrite
from cdbow.text.tokenizer import split


class Normalizer:
    """Turns SMS and tweet English into standard English. Safe to share between threads.

    corpus: clean sentences on your topic. keep: words never to touch. mappings: your own rewrites, as a dict or as
    rules. acronyms, hashtags: "expand" or "keep". style: "message" or "query". method: "ranker", "channel", "lssvm"
    or "cdbow". model: a file from `cdbow train`. lm: a `LanguageModel` or its file, mixed with the default one.
    """

    def __init__(
        self,
        *,
        corpus: Iterable[str] | None = None,
        keep: Iterable[str] = (),
        mappings: Mapping[str, str] | Iterable[str] | None = None,
        acronyms: str = "expand",
        hashtags: str = "keep",
        style: str = "message",
        method: str = "ranker",
        model: str | os.PathLike[str] | None = None,
        lm: LanguageModel | str | os.PathLike[str] | None = None,
    ) -> None:
        self._settings = given = Settings(corpus, keep, mappings, acronyms, hashtags, style, method, model, lm)
        knowledge = Knowledge.assemble(
            style,
            given.corpus,
            Lessons.load(given.model) if given.model else None,
            LanguageModel.load(given.lm) if isinstance(given.lm, str) else given.lm,
        )
        self._method = Method.named(method, knowledge)
        expand = {"expand_acronyms": acronyms == "expand", "expand_hashtags": hashtags == "expand"}
        self._forms = Forms(knowledge, self._method.make_bags, given.keep, Rules(given.mappings), **expand)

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
        tokens = checked_tokens(tokens)
        return rewrite(tokens, self._score([tokens]).changes()[0])

    def bags(self, tokens: Sequence[str], top: int = 15) -> list[list[Candidate]]:
        """For each token its likeliest readings in this message, best first: the CD-BoW."""
        top = positive(top, "top")
        return [list(bag[:top]) for bag in bags_of(self._score([checked_tokens(tokens)]), 0)]

    def nbest(self, text: str, n: int = 5) -> list[tuple[str, float]]:
        """The `n` likeliest normalizations, with their probabilities."""
        n, pieces = positive(n, "n"), split(check_message(text))
        found: dict[str, float] = {}
        # Two paths may spell the same text, so ask for some to spare.
        for changes, probability in self._score([pieces[1::2]], [pieces[2::2]]).nbest(0, 2 * n):
            found.setdefault(join(pieces, rewrite(pieces[1::2], changes)), probability)
        return list(found.items())[:n]

    def _analyze(self, texts: Sequence[str]) -> Iterator[Analysis]:
        pieces = [split(text) for text in texts]
        messages = [message[1::2] for message in pieces]
        scores = self._score(messages, [message[2::2] for message in pieces])
        for number, changes in enumerate(scores.changes()):
            norms = rewrite(messages[number], changes)
            tokens = functools.partial(tokens_of, scores, number, pieces[number][::2], changes, norms)
            yield Analysis(texts[number], join(pieces[number], norms) if changes else texts[number], tokens)

    def _score(self, messages: Sequence[Sequence[str]], gaps: Sequence[Sequence[str]] | None = None) -> Scores:
        return self._method.score(Sheet(messages, gaps, self._forms))

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **vars(self._settings)), ()


def normalize(text: str) -> str:
    """Normalize one message with the default settings."""
    return default_normalizer().normalize(text)


@functools.cache
def default_normalizer() -> Normalizer:
    return Normalizer()
