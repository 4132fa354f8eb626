"""What the bags add: the same matcher on raw text, on the best normalization, and on full bags.

Also how well the scores are calibrated.
"""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from cdbow.faq.matcher import Matcher
from cdbow.faq.query import Bag

from cdbow import Analysis, Normalizer
from cdbow.answering.faq import DEFAULT_THRESHOLD, bag_of, corpus_of, default_language
from cdbow.training.faq_evaluation import score_rankings
from scripts.build.faq_sets import FaqSet, data_folder, read_sets

Ranking = list[tuple[str, float]]

INPUTS: dict[str, Callable[[Analysis], tuple[Iterable[Bag], Sequence[str]]]] = {
    "Raw text": lambda a: (({token.text: 1.0} for token in a.tokens), [a.text]),
    "Best normalization": lambda a: (({token.norm: 1.0} for token in a.tokens), [a.text, a.normalized]),
    "Full bags": lambda a: (map(bag_of, a.tokens), [a.text, a.normalized]),
}
BANDS = (0, 0.05, 0.25, 0.45, 0.65, 0.85, 1.01)


def rank_each_way(labelled: FaqSet) -> dict[str, list[Ranking]]:
    entries, queries = labelled
    matcher = Matcher([e.wordings for e in entries], [e.answer or "" for e in entries], default_language())
    analyses = list(Normalizer(corpus=corpus_of(entries)).pipe(text for text, _ in queries))
    return {
        name: [[(entries[hit.entry].id, hit.score) for hit in matcher.rank(*read(a))] for a in analyses]
        for name, read in INPUTS.items()
    }


def main() -> None:
    print("First / answered / declined:\n")
    print(f"| FAQ | {' | '.join(INPUTS)} |\n|---|---|---|---|")
    firsts = []
    for name, labelled in read_sets(data_folder(__doc__)).items():
        golds, rankings = [gold for _, gold in labelled[1]], rank_each_way(labelled)
        results = [score_rankings(found, golds, DEFAULT_THRESHOLD) for found in rankings.values()]
        cells = [f"{r.top1:.1f} / {r.current.answered:.1f} / {r.current.declined:.1f}" for r in results]
        print(f"| {name} | {' | '.join(cells)} |")
        firsts += [(r[0][1], r[0][0] in gold) for r, gold in zip(rankings["Full bags"], golds, strict=True) if r]
    scores, right = np.array(firsts).T
    bands = np.digitize(scores, BANDS) - 1
    print("\n| Score | Queries | First entry right |\n|---|---|---|")
    for band in np.unique(bands):
        within = right[bands == band]
        print(f"| {BANDS[band]} to {min(BANDS[band + 1], 1)} | {len(within):,} | {within.mean():.0%} |")


if __name__ == "__main__":
    main()
