"""What an FAQ returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True, slots=True)
class Match:
    """An entry, its wording nearest to the message, and the probability that it answers the message.

    `trigger` is the entry's phrase that the message holds, if any. The score is then 1.
    """

    id: str
    question: str
    answer: str | None
    score: float
    trigger: str | None = None

    def __setstate__(self, state: Sequence[Any]) -> None:
        Match.__init__(self, *state)  # an older pickle has fewer fields


@dataclass(frozen=True, slots=True)
class Reply:
    """`match` is the first of `ranked`, or None if its score is under the threshold.

    Where there is no match, `suggestions` holds up to three entries on the message's subject, for "did you mean".
    """

    match: Match | None
    ranked: tuple[Match, ...]
    normalized: str
    suggestions: tuple[Match, ...] = ()

    def __setstate__(self, state: Sequence[Any]) -> None:
        Reply.__init__(self, *state)


class _Link(NamedTuple):
    typed: str
    reading: str
    matched: str | None
    similarity: float
    in_answer: bool


class WordMatch(_Link):
    """A word as typed, the reading that was used, and the word of the entry that it matched, if any.

    `caused_refusal` marks the word that most kept the entry from answering. If that is a word of the entry which the
    message lacks, it stands last, as `matched`, with nothing typed. The mark is no item of the tuple, which unpacks
    into five.
    """

    caused_refusal = False

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | {"caused_refusal": self.caused_refusal}

    def __repr__(self) -> str:
        return super().__repr__().removesuffix(")") + ", caused_refusal=True" * self.caused_refusal + ")"
