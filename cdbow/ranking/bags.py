"""A word's bag out of context: its few likely readings, with their features. Bags are remembered by word."""

from collections.abc import Sequence

import numpy as np

from cdbow.candidates.pool import Offer, Request
from cdbow.candidates.vocabulary import Source
from cdbow.ranking.knowledge import Knowledge
from cdbow.ranking.network import Network
from cdbow.ranking.word_features import COLUMN, NAMES, Described, describe
from cdbow.results import Candidate

ROW = np.dtype(
    [
        ("first", "u8"),
        ("last", "u8"),
        ("inner", "f4"),
        ("prior", "f4"),
        ("nudge", "f4"),
        ("features", "f4", len(NAMES)),
    ],
    align=True,
)
# The most readings that a bag keeps, and the least log probability that context could still turn into a winner.
_SIZE, _MIN_PRIOR = 8, -6.0
_TOPIC_SIZE, _TOPIC_MIN_PRIOR = 20, -9.0
_LISTED = [COLUMN["dictionary often"], COLUMN["dictionary always"]]
_STRETCH = [COLUMN[n] for n in ("frequency typed_standard", "surface edits", "errors added_repeats", "frequency zipf")]


class Bag:
    """The typed form comes first. `rows` is bytes, because joining bytes is the quickest way to stack small arrays."""

    __slots__ = ("doubt", "guess", "heard", "rows", "words")

    def __init__(self, words: list[str], rows: bytes, guess: int, doubt: float) -> None:
        self.words, self.rows = words, rows
        self.guess = guess  # the likeliest reading
        self.heard: list[float] = []  # how like the typed form each reading sounds; see `evidence`
        self.doubt = doubt  # the probability that the typed form is wrong

    def scored_sounds(self) -> list[float]:
        """What `heard` is to be, if the typed form was pronounced for scoring."""
        features = np.frombuffer(self.rows, ROW)["features"]
        if not features[:, COLUMN["sound heard"]].any():
            return []
        return [1.0, *(round(share, 3) for share in features[1:, COLUMN["sound similarity"]].tolist())]

    def candidates(self, scores: Sequence[float], contexts: Sequence[float]) -> tuple[Candidate, ...]:
        """The readings with their evidence, best first."""
        rows = np.frombuffer(self.rows, ROW)["features"].tolist()
        found = [
            Candidate(
                word,
                score,
                tuple(name for name, column in _SOURCE_COLUMNS.items() if row[column]),
                similarity=round(1 - row[COLUMN["surface edits"]] / max(len(word), len(self.words[0])), 3),
                frequency=round(max(row[COLUMN["frequency zipf"]], row[COLUMN["corpus zipf"]]) / 8, 3),
                sound=heard,
                context=round(context, 3),
            )
            for word, score, context, heard, row in zip(self.words, scores, contexts, self.heard, rows, strict=True)
        ]
        return tuple(sorted(found, key=lambda candidate: -candidate.score))


_SOURCE_COLUMNS = {name: COLUMN[f"source {name}"] for name in (str(source.name).lower() for source in Source)}


class BagMaker:
    def __init__(self, knowledge: Knowledge) -> None:
        self._knowledge = knowledge
        self._network = Network(knowledge.weights, "word")

    def make(self, requests: Sequence[Request]) -> list[Bag | None]:
        """None for a word that is plainly right."""
        offers, sounds = self._knowledge.sources.gather(requests)
        rivalled = [at for at, offer in enumerate(offers) if len(offer.sources) > 1]
        bags = self._prune([offers[at] for at in rivalled], [sounds[at] for at in rivalled]) if rivalled else []
        return list(map(dict(zip(rivalled, bags, strict=True)).get, range(len(requests))))

    def _prune(self, offers: Sequence[Offer], sounds: Sequence[str]) -> list[Bag | None]:
        knowledge = self._knowledge
        described = describe(offers, sounds, knowledge)
        bags, nudges = described.bags, self._nudges(described)
        priors = bags.log_softmax(self._network(described.features))
        size, least = (_TOPIC_SIZE, _TOPIC_MIN_PRIOR) if knowledge.topic else (_SIZE, _MIN_PRIOR)
        nudged = bags.log_softmax(priors + nudges) if nudges.any() else priors
        kept = (nudged > least) & (bags.ranks(nudged) <= size)
        # Only context can tell whether a listed reading is meant, however seldom it is.
        kept |= described.features[:, _LISTED].any(1) | is_unstretched(described.features)
        kept[bags.starts] = True
        return pack(described, priors, nudges, kept)

    def _nudges(self, described: Described) -> np.ndarray:
        lessons, words = self._knowledge.lessons, described.words
        nudges = np.full(len(words), lessons.boldness, np.float32)
        nudges[described.bags.starts] = 0
        if lessons.nudges:
            pairs = zip([words[row] for row in described.bags.firsts.tolist()], words, strict=True)
            nudges += [lessons.nudges.get(pair, 0.0) for pair in pairs]
        return nudges


def is_unstretched(features: np.ndarray) -> np.ndarray:
    """Which readings are a common word that was typed with a letter held down."""
    standard, edits, repeats, zipf = features[:, _STRETCH].T
    return (standard == 0) & (edits == repeats) & (zipf > 3) & (features[:, COLUMN["source typed"]] == 0)


def pack(described: Described, priors: np.ndarray, nudges: np.ndarray, kept: np.ndarray) -> list[Bag | None]:
    """Cut the kept rows into bags."""
    bags, chosen = described.bags, kept.nonzero()[0]
    rows = np.zeros(len(chosen), ROW)
    columns = described.first, described.last, described.inner, priors, nudges, described.features
    for name, column in zip(ROW.names or (), columns, strict=True):
        rows[name] = column[chosen]
    data, words = rows.tobytes(), [described.words[row] for row in chosen.tolist()]
    starts = chosen.searchsorted(bags.starts)
    guesses = chosen.searchsorted(bags.argmax(np.where(kept, priors + nudges, -np.inf))) - starts
    doubts = 1 - np.exp(priors[bags.starts])
    edges = [*starts.tolist(), len(chosen)]
    return [
        Bag(words[start:end], data[start * ROW.itemsize : end * ROW.itemsize], guess, doubt)
        if end - start > 1
        else None
        for start, end, guess, doubt in zip(edges, edges[1:], guesses.tolist(), doubts.tolist(), strict=False)
    ]
