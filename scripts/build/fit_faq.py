"""Fit the weights of faq/scoring.py, and show what such a fit scores on an FAQ that it has not seen.

Each FAQ is also cut down to fewer entries and wordings, so that one threshold serves every size. A cut is also asked
everyday questions from Tatoeba, which share their question words with it and nothing else.
"""

import random
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from cdbow.faq.matcher import Matcher, Shortlist
from scipy.optimize import minimize
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression

from cdbow import Normalizer
from cdbow.answering.faq import DEFAULT_THRESHOLD, bag_of, corpus_of, default_language
from cdbow.faq import scoring
from cdbow.io.decoding import read_lines
from scripts.build.faq_sets import FaqSet, data_folder, read_sets

CUTS = ((5, 1), (20, 1), (20, 3), (100, 1), (1000, 1))  # entries, and wordings of each
CUT_WEIGHT = 0.25  # beside 1 for a whole FAQ
EVERYDAY_QUESTIONS = 300
FULL_STRENGTH = 18.5  # of a perfect match, which fixes the scale that faq/scoring.py assumes
FEW_QUERIES = 50  # a cut with fewer on-topic queries counts for less


@dataclass
class Trial:
    source: str
    name: str
    weight: float
    matcher: Matcher
    shortlists: list[Shortlist]
    rights: list[np.ndarray]  # which entries of each shortlist are right
    on_topic: np.ndarray

    def firsts(self, ranking: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each query, the clues, and whether the first entry is right."""
        orders, _, clues = zip(*(self.matcher.weigh(found, ranking) for found in self.shortlists), strict=True)
        return np.array(clues), np.array([right[order[0]] for right, order in zip(self.rights, orders, strict=True)])


def cuts(whole: FaqSet, everyday: list[str]) -> Iterator[tuple[str, FaqSet]]:
    """Entries that were asked for are kept first. Queries for the others become off topic."""
    entries, queries = whole
    asked, rng = {id for _, ids in queries for id in ids}, random.Random(0)
    for size, wordings in CUTS:
        if size >= 10 * len(entries) or (wordings > 1 and all(len(entry.wordings) == 1 for entry in entries)):
            continue
        kept = sorted(rng.sample(entries, len(entries)), key=lambda entry: entry.id not in asked)[:size]
        kept = [e._replace(wordings=rng.sample(e.wordings, min(wordings, len(e.wordings)))) for e in kept]
        ids = {entry.id for entry in kept}
        on_topic = [(text, gold & ids) for text, gold in queries if gold & ids]
        others = [text for text, gold in queries if not gold & ids]
        off_topic = rng.sample(others, min(len(others), len(everyday))) + everyday
        yield f"{len(kept)} x {wordings}", (kept, on_topic + [(text, set()) for text in off_topic])


def run(source: str, name: str, weight: float, labelled: FaqSet) -> Trial:
    entries, queries = labelled
    matcher = Matcher([e.wordings for e in entries], [e.answer or "" for e in entries], default_language())
    analyses = Normalizer(corpus=corpus_of(entries)).pipe(text for text, _ in queries)
    cases = [
        (found, gold)
        for analysis, (_, gold) in zip(analyses, queries, strict=True)
        if (found := matcher.shortlist(map(bag_of, analysis.tokens)))
    ]
    rights = [np.array([entries[at].id in gold for at in found.entries]) for found, gold in cases]
    on_topic = np.array([bool(gold) for _, gold in cases])
    return Trial(source, name, weight, matcher, [found for found, _ in cases], rights, on_topic)


def fit_ranking(trials: Collection[Trial]) -> np.ndarray:
    """A conditional logit over each shortlist that holds a right entry. Whole FAQs only: a cut is too easy or hard."""
    wholes = [trial for trial in trials if trial.name == "whole"]
    tables = [(np.array([found.signals for found in t.shortlists]), np.array(t.rights)) for t in wholes]
    tables = [(signals[rights.any(1)], rights[rights.any(1)]) for signals, rights in tables]

    def loss(ranking: np.ndarray) -> float:
        fits = (np.log((softmax(signals @ ranking, 1) * rights).sum(1)).mean() for signals, rights in tables)
        return 1e-3 * ranking @ ranking - sum(fits)

    ranking = minimize(loss, np.ones(len(scoring.Signals._fields))).x
    return (ranking * FULL_STRENGTH / ranking.sum()).round(2)


def fit_confidence(trials: Collection[Trial], ranking: np.ndarray) -> np.ndarray:
    """Logistic regression, as if two queries in three were on topic in every FAQ."""
    clues, rights = zip(*(trial.firsts(ranking) for trial in trials), strict=True)
    weights = [
        t.weight * np.where(t.on_topic, 2 / max(t.on_topic.sum(), FEW_QUERIES), 1 / (~t.on_topic).sum()) for t in trials
    ]
    model = LogisticRegression(C=300, solver="newton-cholesky")
    model.fit(np.concatenate(clues)[:, :-1], np.concatenate(rights), np.concatenate(weights))
    return np.append(model.coef_, model.intercept_).round(2)


def show(trial: Trial, ranking: np.ndarray, confidence: np.ndarray) -> str:
    clues, right = trial.firsts(ranking)
    given = scoring.confidence(clues, trial.matcher.size, confidence) >= DEFAULT_THRESHOLD
    shares = right[trial.on_topic], (right & given)[trial.on_topic], ~given[~trial.on_topic]
    return " / ".join(f"{100 * share.mean():.1f}" for share in shares)


def make_trials(sets: dict[str, FaqSet], sentences: Iterable[str]) -> list[Trial]:
    questions = [text for text in sentences if text.endswith("?") and text.startswith(("How", "Wh", "Can", "Do"))]
    everyday = random.Random(0).sample(questions, EVERYDAY_QUESTIONS)
    trials = [run(source, "whole", 1, whole) for source, whole in sets.items()]
    return trials + [
        run(source, name, CUT_WEIGHT, cut) for source, whole in sets.items() for name, cut in cuts(whole, everyday)
    ]


def main() -> None:
    data = data_folder(__doc__)
    sets = read_sets(data)
    trials = make_trials(sets, read_lines(data / "text/tatoeba.txt.gz"))
    ranking = fit_ranking(trials)
    print(f"RANKING = {ranking.tolist()}\nCONFIDENCE = {fit_confidence(trials, ranking).tolist()}\n")
    print("First / answered / declined:\n\n| FAQ | Entries x wordings | Weights in use | Fitted on the other FAQs |")
    print("|---|---|---|---|")
    for source in sets:
        others = [trial for trial in trials if trial.source != source]
        ranking = fit_ranking(others)
        confidence = fit_confidence(others, ranking)
        for trial in (trial for trial in trials if trial.source == source):
            figures = show(trial, scoring.RANKING, scoring.CONFIDENCE), show(trial, ranking, confidence)
            print(f"| {source} | {trial.name} | {' | '.join(figures)} |")


if __name__ == "__main__":
    main()
