"""What a normalizer returns."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, Literal

Status = Literal["ok", "changed", "protected", "unknown"]


@dataclass(frozen=True, slots=True)
class Candidate:
    """One reading of a token, in lower case. The scores of a bag sum to at most 1; the evidence runs from 0 to 1."""

    word: str
    score: float
    sources: tuple[str, ...]
    similarity: float
    frequency: float
    sound: float
    context: float


@dataclass(frozen=True, slots=True)
class Token:
    """The span `text[start:end]` of a message. `norm` is empty where the token merged into the one before."""

    text: str
    start: int
    end: int
    norm: str
    status: Status
    confidence: float
    candidates: tuple[Candidate, ...]


class _BuiltOnRead:
    """A field that may be given as a function, because most callers never read the evidence."""

    def __get__(self, analysis: "Analysis | None", owner: type) -> tuple[Token, ...]:
        if analysis is None:
            raise AttributeError("tokens")  # tells the dataclass that the field has no default
        tokens = analysis.__dict__["tokens"]
        if callable(tokens):
            tokens = analysis.__dict__["tokens"] = tokens()
        return tokens

    def __set__(self, analysis: "Analysis", tokens: tuple[Token, ...] | Callable[[], tuple[Token, ...]]) -> None:
        analysis.__dict__["tokens"] = tokens


@dataclass(frozen=True)
class Analysis:
    """A message, its standard form, and its tokens: every span but the white space, in order."""

    text: str
    normalized: str
    tokens: _BuiltOnRead = _BuiltOnRead()

    def to_dict(self) -> dict[str, Any]:
        """The same in plain JSON types."""
        tokens = [asdict(token) for token in self.tokens]
        for token in tokens:
            token["candidates"] = [{**c, "sources": list(c["sources"])} for c in token["candidates"]]
        return {"text": self.text, "normalized": self.normalized, "tokens": tokens}

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Analysis, (self.text, self.normalized, self.tokens)
