"""The FAQ on the dev sets: beside its encoder alone, without its bags, and how well its scores are calibrated.

Also the weights of `scoring.CONFIDENCE` as likelihood alone would set them, and what they score on a set left out.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import LogisticRegression

from cdbow import FAQ
from cdbow.answering import DEFAULT_THRESHOLD
from cdbow.faq.scoring import Clues
from cdbow.faq.shortlist import shortlist
from cdbow.model.encoder import Encoder
from scripts.build.faq_sets import FaqSet, data_folder, read_sets

BANDS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.01)
COSINES = np.arange(0.3, 0.9, 0.01)
ON_TOPIC = 0.7  # the share of messages that the fit assumes, in every set


class Firsts(NamedTuple):
    """For each query, of the entry that is ranked first."""

    scores: np.ndarray
    right: np.ndarray
    on_topic: np.ndarray

    def figures(self, threshold: float) -> tuple[float, float, float]:
        given = self.scores >= threshold
        shares = self.right[self.on_topic], (self.right & given)[self.on_topic], ~given[~self.on_topic]
        first, answered, declined = (100 * float(share.mean()) for share in shares)
        return first, answered, declined

    def cell(self, threshold: float = DEFAULT_THRESHOLD) -> str:
        return " / ".join(f"{figure:.1f}" for figure in self.figures(threshold))


def firsts_of(labelled: FaqSet, found: Sequence[tuple[str | None, float]]) -> Firsts:
    right = [id in query.ids for (id, _), query in zip(found, labelled[1], strict=True)]
    return Firsts(np.array([s for _, s in found]), np.array(right), np.array([bool(q.ids) for q in labelled[1]]))


def encoder_alone(labelled: FaqSet) -> Firsts:
    """The cosine of the message, as typed, to the nearest wording."""
    ids, wordings = zip(*((entry.id, text) for entry in labelled[0] for text in entry.wordings), strict=True)
    cosines = Encoder.default().embed(query.text for query in labelled[1]) @ Encoder.default().embed(wordings).T
    return firsts_of(labelled, [(ids[row.argmax()], row.max()) for row in cosines])


def with_cdbow(labelled: FaqSet) -> tuple[Firsts, Firsts, Firsts, np.ndarray]:
    """The replies; those with no bags; and the ranking of each whole message, with its clues."""
    faq, texts = FAQ(labelled[0]), [query.text for query in labelled[1]]
    ids, matcher = faq.ids, faq._matcher
    replies = list(faq.pipe(texts, top=1))
    bare = matcher.read([reply.normalized for reply in replies], [{}] * len(texts))
    hits = [query and matcher.rank(query, [text])[0] for query, text in zip(bare, texts, strict=True)]
    weighed: list[tuple[str | None, float]] = []
    clues = np.zeros((len(texts), len(Clues._fields)))
    for row, query in zip(clues, faq._queries(list(faq._normalizer.pipe(texts))), strict=True):
        weighed.append((None, 0))
        if query:
            found = shortlist(matcher.index, query)
            order, _, row[:] = matcher.weigh(query, found)
            weighed[-1] = ids[found.entries[order[0]]], 0
    return (
        firsts_of(labelled, [(r.ranked[0].id, r.ranked[0].score) if r.ranked else (None, 0) for r in replies]),
        firsts_of(labelled, [(ids[hit.entry], hit.score) if hit else (None, 0) for hit in hits]),
        firsts_of(labelled, weighed),
        clues,
    )


def fit_confidence(sets: Sequence[tuple[Firsts, np.ndarray]]) -> np.ndarray:
    weights = [np.where(f.on_topic, ON_TOPIC / f.on_topic.sum(), (1 - ON_TOPIC) / (~f.on_topic).sum()) for f, _ in sets]
    model = LogisticRegression(C=1000, fit_intercept=False, solver="newton-cholesky")
    model.fit(np.vstack([clues for _, clues in sets]), np.hstack([f.right for f, _ in sets]), np.hstack(weights))
    return model.coef_[0]


def print_calibration(results: Mapping[str, Firsts]) -> None:
    scores, right = (np.hstack([firsts[at] for firsts in results.values()]) for at in (0, 1))
    bands = np.digitize(scores, BANDS) - 1
    print("\n| Score | Messages | First entry right |\n|---|---|---|")
    for band in np.unique(bands):
        within = right[bands == band]
        print(f"| {BANDS[band]} to {min(BANDS[band + 1], 1)} | {len(within):,} | {within.mean():.0%} |")


def main() -> None:
    sets = read_sets(data_folder(__doc__) / "faq")
    alone = {name: encoder_alone(labelled) for name, labelled in sets.items()}
    cosine = max(COSINES, key=lambda least: sum(sum(firsts.figures(least)) for firsts in alone.values()))
    ours = {name: with_cdbow(labelled) for name, labelled in sets.items()}
    print(f"First / answered / declined. The encoder's best single threshold is {cosine:.2f}.\n")
    print("| FAQ | cdbow | The encoder alone | No bags | Weights fitted on the others |\n|---|---|---|---|---|")
    for name, (whole, bare, weighed, clues) in ours.items():
        weights = fit_confidence([found[2:] for other, found in ours.items() if other != name])
        unseen = weighed._replace(scores=1 / (1 + np.exp(-clues @ weights)))
        print(f"| {name} | {whole.cell()} | {alone[name].cell(cosine)} | {bare.cell()} | {unseen.cell()} |")
    print_calibration({name: found[0] for name, found in ours.items()})
    print(f"\nBy likelihood: {Clues(*fit_confidence([found[2:] for found in ours.values()]).round(2).tolist())}")


if __name__ == "__main__":
    main()
