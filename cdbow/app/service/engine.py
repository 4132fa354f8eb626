"""The models of a server, and what it does with a list of texts. Nothing here knows of HTTP."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

import cdbow
from cdbow.app.service.config import Config
from cdbow.app.service.live_faq import LiveFAQ
from cdbow.app.service.schemas import TextScore, WordScore
from cdbow.lm.scoring import batches
from cdbow.lm.words import END, split_sentences
from cdbow.sentiment.scorer import score_analyses

_WARM_UP = ["c u 2moro, thx 4 teh gr8 hlp"]  # reaches the parts of the model that load on first use


class Engine:
    def __init__(self, config: Config) -> None:
        settings = dict(config.settings)
        if "lm" in settings:
            settings["lm"] = cdbow.LanguageModel.load(settings["lm"])  # once for its three users
        self._lm = settings.get("lm") or cdbow.LanguageModel.default()
        self._normalizer = cdbow.Normalizer(**settings)
        if config.threshold is not None:  # else a saved index keeps its own
            settings["threshold"] = config.threshold
        self.live_faq = LiveFAQ(config.faq, settings) if config.faq else None
        self._scorer = config.scorer
        self.score_sentiment(_WARM_UP)

    @property
    def faq(self) -> "cdbow.FAQ | None":
        return self.live_faq.edition.faq if self.live_faq else None

    def normalize(self, texts: list[str], tokens: bool) -> Iterable[object]:
        analyses = self._normalizer.pipe(texts)
        return analyses if tokens else ({"text": each.text, "normalized": each.normalized} for each in analyses)

    def score_sentiment(self, texts: list[str], method: str | None = None) -> list["cdbow.Sentiment"]:
        return score_analyses(self._normalizer.pipe(texts), method=method or self._scorer)

    def look_up(self, texts: list[str], boundaries: bool) -> Iterator[TextScore]:
        """`LanguageModel.logprob`, with the terms of each sum."""
        rows = np.concatenate([batch.rows for batch in batches(texts, boundaries=boundaries)])
        logprobs, orders = self._lm.lookup_orders(rows)
        found = zip(logprobs.tolist(), orders.tolist(), strict=True)
        for text in texts:
            words = [word for sentence in split_sentences(text) for word in sentence + [END] * boundaries]
            own = list(zip(words, islice(found, len(words)), strict=True))
            scores = [WordScore(word, _finite(logprob), order) for word, (logprob, order) in own]
            yield TextScore(text, _finite(sum((logprob for _, (logprob, _) in own), 0.0)), scores)


def _finite(logprob: float) -> float | None:
    """JSON has no infinity."""
    return logprob if math.isfinite(logprob) else None
