"""The share of each label, and the words that drove it. Memory is bounded by the table of weights."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from cdbow.sentiment.labels import LABELS, Label
from cdbow.sentiment.scorer import Sentiment

_DRIVERS = 10  # words shown for a label
_SIGNS: dict[Label, int] = {"negative": -1, "positive": 1}


class Driver(NamedTuple):
    word: str
    messages: int
    share: float  # summed over those messages


class Summary:
    def __init__(self) -> None:
        self.counts = Counter[Label]()
        self._score_sum = 0.0
        self._messages = {label: Counter[str]() for label in _SIGNS}
        self._shares = {label: defaultdict[str, float](float) for label in _SIGNS}

    def add(self, sentiment: Sentiment) -> None:
        label = sentiment.label
        self.counts[label] += 1
        self._score_sum += sentiment.score
        if label in _SIGNS:
            terms = [term for term in sentiment.terms if term.share * _SIGNS[label] > 0]
            # A word's share of a mixed message can be more than the score, so the words split the score between them.
            scale = sentiment.score / (sum(term.share for term in terms) or 1)
            self._messages[label].update({term.word for term in terms})
            for term in terms:
                self._shares[label][term.word] += term.share * scale

    def share(self, label: Label) -> float:
        return self.counts[label] / (self.counts.total() or 1)

    def drivers(self) -> dict[Label, list[Driver]]:
        """For each of the two poles, the words that added most to the messages with its label."""
        return {
            label: [
                Driver(word, self._messages[label][word], round(shares[word], 2))
                for word in sorted(shares, key=lambda word: (-abs(shares[word]), word))[:_DRIVERS]
            ]
            for label, shares in self._shares.items()
        }

    def to_dict(self) -> dict[str, Any]:
        total = self.counts.total()
        return {
            "messages": total,
            "mean_score": round(self._score_sum / total, 4) if total else None,
            "labels": {
                label: {"messages": self.counts[label], "share": round(self.share(label), 4)} for label in LABELS
            },
            "words": {label: [driver._asdict() for driver in drivers] for label, drivers in self.drivers().items()},
        }

    def to_text(self) -> str:
        if not (total := self.counts.total()):
            return "no messages"
        lines = [f"{total:,} message{'s' * (total > 1)}, mean score {self._score_sum / total:+.2f}", ""]
        lines += [f"{label:<8} {self.counts[label]:>9,} {self.share(label):>7.1%}" for label in LABELS]
        for label, drivers in self.drivers().items():
            if drivers:
                lines += ["", f"   share  messages  {label} words"]
                lines += [f"{share:>+8.2f} {messages:>9,}  {word}" for word, messages, share in drivers]
        return "\n".join(lines)
