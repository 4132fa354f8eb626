"""Segmentation trees by segment-based pointwise mutual information (SPMI), from section 6 of Huang et al. (2010).

The paper always splits the leaf with the lowest SPMI next, until none is under a threshold. A leaf's SPMI depends on
its own words alone, so recursion grows the same tree without the queue.
"""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from cdbow.errors import InputError, OptionError, check_message
from cdbow.lm import LanguageModel
from cdbow.queries.terms import logprobs_by_history, terms_of

# In nats. The leaves match the voted phrases of the training queries most often here.
THRESHOLD = 3.0
# A tree may be as deep as its query is long, and comparing or printing a deeper one would overflow Python's stack.
MAX_WORDS = 128


@dataclass(frozen=True)
class Tree:
    """Words, and the two trees that they split into, if any. `spmi` is at their weakest cut; None for one word."""

    text: str
    spmi: float | None = None
    children: tuple["Tree", ...] = ()

    @property
    def leaves(self) -> list[str]:
        if self.children:
            return [leaf for child in self.children for leaf in child.leaves]
        return [self.text] if self.text else []

    def to_dict(self) -> dict[str, Any]:
        return {"text": self.text, "spmi": self.spmi, "children": [child.to_dict() for child in self.children]}

    def __str__(self) -> str:
        inside = " ".join(map(str, self.children)) or self.text
        return inside if self.spmi is None else f"[{inside}]"


def segment_tree(query: str, *, threshold: float = THRESHOLD, lm: LanguageModel | None = None) -> Tree:
    """Split a query at its weakest cut, and each half again, while the cut's SPMI is under `threshold`."""
    check_threshold(threshold)
    words = check_message(query).split()
    if len(words) > MAX_WORDS:
        raise InputError(f"a segmentation tree holds at most {MAX_WORDS} words; this query has {len(words):,}")
    logprobs, _ = logprobs_by_history(terms_of(words), lm)

    def grow(start: int, end: int) -> Tree:
        text = " ".join(words[start:end])
        if end - start < 2:
            return Tree(text)
        weakest, cut = min((_spmi(logprobs, start, cut, end), cut) for cut in range(start + 1, end))
        return Tree(text, weakest, (grow(start, cut), grow(cut, end)) if weakest < threshold else ())

    return grow(0, len(words))


def check_threshold(threshold: object) -> None:
    if not isinstance(threshold, Real) or math.isnan(threshold):
        raise OptionError(f"threshold must be a number, not {threshold!r}")


def _spmi(logprobs: np.ndarray, start: int, cut: int, end: int) -> float:
    """The paper's equation 8: only the words whose history reaches across the cut are scored differently."""
    longest = logprobs.shape[1] - 1
    reaching = range(cut, min(cut + longest, end))
    return float(sum(logprobs[at, min(at - start, longest)] - logprobs[at, at - cut] for at in reaching))
