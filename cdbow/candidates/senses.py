"""Choose the sense of an ambiguous abbreviation by naive Bayes over the words around it (Yao et al. 2002).

The paper takes its context from a parse tree. We take the two neighbours, and a window as a bag of words. The
likelihoods come from the cues in `dictionaries/senses.tsv`, and from the user's corpus.
"""

import math
from collections.abc import Sequence

import numpy as np

from cdbow.candidates.topic import Topic
from cdbow.model.dictionaries import Sense
from cdbow.model.hashing import word_keys
from cdbow.overrides.rules import cue_names
from cdbow.text.protected import fold

SURE = 0.7  # a sense is spelled out only with this much of the probability
_WINDOW = 8
# Log likelihood ratios of a cue: beside the abbreviation, or anywhere in the window.
_NEIGHBOUR_CUE, _WINDOW_CUE = math.log(12), math.log(6)
_PRIOR_SENTENCES = 2  # the dictionary's priors weigh as much as this many uses in the corpus


def weigh(senses: Sequence[Sense], tokens: Sequence[str], position: int, topic: Topic | None) -> dict[str, float]:
    """The probability of each sense, likeliest first."""
    near = [*tokens[max(position - _WINDOW, 0) : position], *tokens[position + 1 : position + 1 + _WINDOW]]
    window = list(dict.fromkeys(fold(token) for token in near))
    beside = [{f"{mark}{name}" for name in cue_names(tokens, position + step)} for mark, step in (("<", -1), (">", 1))]
    scores = {}
    for reading, prior, cues in senses:
        evidence = _NEIGHBOUR_CUE * sum(not cues.isdisjoint(side) for side in beside)
        evidence += _WINDOW_CUE * len(cues.intersection(window))
        uses, fit = _in_corpus(reading, window, topic) if topic else (0, 0)
        scores[reading] = math.log(_PRIOR_SENTENCES * prior + uses + 1e-9) + evidence + fit
    best = max(scores.values())
    total = sum(math.exp(score - best) for score in scores.values())
    return {reading: math.exp(scores[reading] - best) / total for reading in sorted(scores, key=lambda r: -scores[r])}


def _in_corpus(reading: str, window: Sequence[str], topic: Topic) -> tuple[float, float]:
    """How often the corpus spells the sense out, and how much likelier that makes the window's words."""
    keys = word_keys(reading.split())
    uses = topic.counts.get(reading, 0) if len(keys) == 1 else topic.adjacent(keys[:-1], keys[1:]).min()
    if not uses:
        return 0, 0
    expected = np.array([min(10 * topic.counts.get(word, 0) / topic.size, 1) for word in window])
    observed = np.minimum(topic.together(word_keys(window), keys[-1:]), uses)
    # Shrunk towards no effect, since a few sentences say little.
    return float(uses), float(np.log((observed + 1) / (uses * expected + 1)).sum())
