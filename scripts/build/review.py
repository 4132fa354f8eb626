"""Fit the weights of `cdbow.training.review.proposals`, and print them to be pasted there.

The examples are planted short forms and brands, and the collections' own odd words as the training labels read them.
"""

import argparse
import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax

from cdbow import Normalizer
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.training.review.proposals import WEIGHTS, Proposer
from cdbow.training.review.rows import Reviewer
from cdbow.training.review.sample import Concordance
from scripts.benchmarks.review import SOURCES, Planting, plant, read_all, read_messages

LABELS = {"SMS": "sms.train.txt", "Tweets": "tweets.train.txt", "Chat": "chat.train.txt", "Questions": None}
SEEDS = {1: 30, 2: 60}  # and how many of each kind are planted
_LABEL = re.compile(r"\{([^>{}]+)>([^|}]+)[^}]*\}|([a-z0-9']+)")
_AGREEMENT = 0.8
_PENALTY = 0.02

Example = tuple[np.ndarray, int]  # a row of features for each reading, and which is right


def read_labels(path: Path) -> dict[str, str]:
    """Each word's usual reading. Initials such as "nyc" are left out, since the labels never spell them out."""
    readings: dict[str, Counter[str]] = defaultdict(Counter)
    for typed, reading, plain in _LABEL.findall(path.read_text("utf-8").lower()):
        readings[typed or plain][reading or plain] += 1
    capitals = Lexicon.default().facts(word_keys(readings))[:, Fact.UPPER_SHARE]
    return {
        typed: reading
        for (typed, counts), upper in zip(readings.items(), capitals, strict=True)
        for reading, count in counts.most_common(1)
        if count >= _AGREEMENT * counts.total() and reading != "*" and (reading != typed or upper < 0.5)
    }


def examples(reviewer: Reviewer, planting: Planting, labels: Mapping[str, str]) -> Iterator[Example]:
    answers = {**labels, **planting.short_forms, **{brand: brand for brand in planting.brands}}
    concordance = Concordance(reviewer.sample)
    proposer = Proposer(concordance)
    for suspect in reviewer.suspects(concordance):
        answer = answers.get(suspect.typed)
        # Half of the words that stay are enough: they outnumber the rest seven to one.
        if answer and (answer != suspect.typed or answer in planting.brands or word_keys([answer])[0] % 2):
            readings, features = proposer.features(suspect)
            yield features, readings.index(answer if answer in readings else "")


def fit(found: Sequence[Example]) -> dict[str, float]:
    width = max(len(features) for features, _ in found)
    table, padding = np.zeros((len(found), width, len(WEIGHTS))), np.full((len(found), width), -1e9)
    for at, (features, _) in enumerate(found):
        table[at, : len(features)], padding[at, : len(features)] = features, 0
    right = np.arange(len(found)), [answer for _, answer in found]

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        logprobs = log_softmax(table @ weights + padding, axis=1)
        slope = np.tensordot(np.exp(logprobs), table, 2) - table[right].sum(0)
        return _PENALTY * weights @ weights - logprobs[right].sum(), 2 * _PENALTY * weights + slope

    weights = minimize(loss, np.zeros(len(WEIGHTS)), jac=True, method="BFGS").x
    return dict(zip(WEIGHTS, weights.round(2).tolist(), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    data, normalizer = parser.parse_args().data, Normalizer()
    found: list[Example] = []
    for name, file in LABELS.items():
        source, labels = read_messages(data / SOURCES[name]), read_labels(data / "labelled" / file) if file else {}
        for seed, count in SEEDS.items():
            planting = plant(source, seed, count)
            found += examples(read_all(planting.messages, normalizer), planting, labels)
    print("WEIGHTS =", json.dumps(fit(found), indent=4))


if __name__ == "__main__":
    main()
