"""Draw customer messages from the model-written patterns in corpora/sentiment/.

Courtesy is put around messages of every label alike, which is how the network learns that it is not praise.
"""

import random
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from cdbow.sentiment.labels import LABELS, Label

FOLDER = Path(__file__).parents[2] / "corpora" / "sentiment"
_CHOICE, _SLOT = re.compile(r"\{([^{}]*)\}"), re.compile(r"\$([a-z]+)")
_SHARES = (0.42, 0.36, 0.22)  # of the labels
_PATTERN_WORTH = 4  # a pattern is drawn this many times as often as a whole message
_NEAR_COPY = 0.6  # the share of words in common, in order
_JOINTS = (" ", " ", ", ", ". ")


def read_lines(name: str) -> list[str]:
    return [line for line in (FOLDER / f"{name}.txt").read_text("utf-8").splitlines() if not line.startswith("#")]


class Corpus:
    """Never gives a near copy of a `held_out` message, so that those can measure the model."""

    def __init__(self, seed: int, held_out: Sequence[str] = ()) -> None:
        self._random = random.Random(seed)
        self._slots = {name: fills.split("|") for name, fills in (line.split(": ", 1) for line in read_lines("slots"))}
        self._patterns = {
            label: [line for line in read_lines(label) for _ in range(_PATTERN_WORTH if "{" in line else 1)]
            for label in LABELS
        }
        self._held_out = list(map(_words, held_out))

    def __iter__(self) -> Iterator[tuple[str, str]]:
        """Messages and their labels, without end."""
        while True:
            (label,) = self._random.choices(LABELS, _SHARES)
            core = self._draw(label)
            text = self._dressed(core)
            if not self._is_held_out(core) and not self._is_held_out(text):
                yield text, label

    def fill(self, pattern: str) -> str:
        while "{" in pattern or "$" in pattern:
            pattern = _CHOICE.sub(lambda match: self._random.choice(match[1].split("|")), pattern)
            pattern = _SLOT.sub(lambda match: self._random.choice(self._slots[match[1]]), pattern)
        return re.sub(" ([,!?])", r"\1", " ".join(pattern.split()))

    def _draw(self, label: Label) -> str:
        return self.fill(self._random.choice(self._patterns[label]))

    def _dressed(self, core: str) -> str:
        """With a plain remark, a greeting and a closing, each by chance, and in one of the ways that people type."""
        chance, parts = self._random.random, [core]
        if chance() < 0.15:
            parts.insert(self._random.randrange(2), self._draw("neutral"))
        if chance() < 0.3:
            parts.insert(0, self.fill("$greeting"))
        if chance() < 0.3:
            parts.append(self.fill("$closing"))
        text = parts[0] + "".join(self._random.choice(_JOINTS) + part for part in parts[1:])
        text += "." * (text[-1].isalnum() and chance() < 0.25)
        return text[0].upper() + text[1:] if chance() < 0.5 else text

    def _is_held_out(self, text: str) -> bool:
        words = _words(text)
        return any(Levenshtein.normalized_similarity(words, other) >= _NEAR_COPY for other in self._held_out)


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.lower().replace("'", ""))
