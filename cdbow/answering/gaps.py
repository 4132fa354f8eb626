"""What an FAQ lacks: its unanswered questions, grouped by meaning."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from cdbow.answering.faq import FAQ
from cdbow.answering.replies import Match, Reply
from cdbow.faq.courtesy import without_courtesy
from cdbow.model.encoder import Encoder, unit
from cdbow.text import unwrap

SAME_SUBJECT = 0.45  # the least mean cosine in a group; 0.35 to 0.45 regroup the training questions about as well
_CLUSTERED = 4000  # distinct questions at once, since the memory grows with the square
_EXAMPLES = 3


@dataclass(frozen=True)
class Gap:
    """Messages that ask one thing. `examples` are the most typical, and `nearest` is what most were offered."""

    count: int
    examples: tuple[str, ...]
    nearest: Match


@dataclass(frozen=True)
class Wording:
    """A message whose senders chose an entry from the suggestions. `question` is that entry's, as they saw it."""

    count: int
    text: str
    question: str


@dataclass(frozen=True)
class Gaps:
    groups: tuple[Gap, ...]  # the largest first
    wordings: tuple[Wording, ...]
    answered: int  # messages that the FAQ answers by now, and that are left out


def find_gaps(faq: FAQ, rows: Iterable[tuple[str, str]]) -> Gaps:
    """A row is a message and the question that its sender chose, or "". A choice follows a row of its own miss."""
    logged = Counter((text.strip(), chosen.strip()) for text, chosen in rows if text.strip())
    texts = list(dict.fromkeys(text for (text, _), _ in logged.most_common()))
    replies = dict(zip(texts, faq.pipe(texts, top=1), strict=True))
    missed, wordings = Counter({text: logged[text, ""] for text in texts}), []
    for (text, chosen), count in logged.most_common():
        if chosen:
            missed[text] -= count
            match, wanted = replies[text].match, faq.ask(chosen).match
            if not (match and wanted and match.id == wanted.id):
                wordings.append(Wording(count, text, chosen))
    answered = sum(logged[text, ""] for text in texts if replies[text].match)
    open_ones = [text for text in texts if missed[text] > 0 and replies[text].ranked and not replies[text].match]
    vectors = Encoder.default().embed(without_courtesy(unwrap(replies[text].normalized)) for text in open_ones)
    groups = [_gap([open_ones[at] for at in members], vectors[members], missed, replies) for members in group(vectors)]
    return Gaps(tuple(sorted(groups, key=lambda gap: -gap.count)), tuple(wordings), answered)


def group(vectors: np.ndarray) -> list[list[int]]:
    """Average linkage on the first few thousand rows. Later rows join the nearest group, or wait for the next round."""
    groups: list[list[int]] = []
    left = np.arange(len(vectors))
    while len(left):
        now, left = left[:_CLUSTERED], left[_CLUSTERED:]
        labels = np.zeros(1, int)
        if len(now) > 1:
            labels = fcluster(linkage(vectors[now], "average", "cosine"), 1 - SAME_SUBJECT, "distance")
        new = [now[labels == label].tolist() for label in dict.fromkeys(labels.tolist())]
        means = np.array([vectors[members].mean(axis=0) for members in new])
        waiting: list[int] = []
        for at in left.tolist():
            cosines = means @ vectors[at]
            (new[cosines.argmax()] if cosines.max() >= SAME_SUBJECT else waiting).append(at)
        groups, left = groups + new, np.array(waiting, np.intp)
    return groups


def _gap(texts: Sequence[str], vectors: np.ndarray, counts: Counter[str], replies: dict[str, Reply]) -> Gap:
    weights = np.array([counts[text] for text in texts])
    typical = [texts[at] for at in np.argsort(-(vectors @ unit(weights @ vectors)).round(4), kind="stable")]
    votes: Counter[str] = Counter()
    firsts: dict[str, Match] = {}
    for text in typical:
        for near in replies[text].suggestions[:1]:
            votes[near.id] += counts[text]
            firsts.setdefault(near.id, near)
    nearest = firsts[votes.most_common(1)[0][0]] if votes else replies[typical[0]].ranked[0]
    return Gap(int(weights.sum()), tuple(typical[:_EXAMPLES]), nearest)
