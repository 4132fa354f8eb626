"""The three labels, and the scores that get them."""

from typing import Literal

Label = Literal["negative", "neutral", "positive"]
LABELS: tuple[Label, ...] = ("negative", "neutral", "positive")

# Chosen on the dev sets. Neutral messages are polite, so the band leans to the positive side.
NEGATIVE_UP_TO, POSITIVE_FROM = -0.15, 0.25


def label_of(score: float) -> Label:
    return "negative" if score <= NEGATIVE_UP_TO else "positive" if score >= POSITIVE_FROM else "neutral"
