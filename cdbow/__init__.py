"""Turn SMS and tweet English into standard English. Start reading at `cdbow.normalizer`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cdbow.answering import FAQ, Match, Reply
    from cdbow.errors import CdbowError
    from cdbow.lm import LanguageModel
    from cdbow.normalizer import Normalizer, normalize
    from cdbow.queries import bracket, break_words, segment_query, segment_tree
    from cdbow.results import Analysis, Candidate, Token
    from cdbow.sentiment import Sentiment, score_sentiment, score_sentiments

__version__ = "0.1.0"

__all__ = [
    "FAQ",
    "Analysis",
    "Candidate",
    "CdbowError",
    "LanguageModel",
    "Match",
    "Normalizer",
    "Reply",
    "Sentiment",
    "Token",
    "bracket",
    "break_words",
    "normalize",
    "score_sentiment",
    "score_sentiments",
    "segment_query",
    "segment_tree",
]

# Each name is imported on first use, so that `normalize` never pays for scikit-learn.
_HOMES = {
    "answering": ("FAQ", "Match", "Reply"),
    "errors": ("CdbowError",),
    "lm": ("LanguageModel",),
    "normalizer": ("Normalizer", "normalize"),
    "queries": ("bracket", "break_words", "segment_query", "segment_tree"),
    "results": ("Analysis", "Candidate", "Token"),
    "sentiment": ("Sentiment", "score_sentiment", "score_sentiments"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = value = getattr(import_module(f"cdbow.{module}"), name)
            return value
    raise AttributeError(f"module 'cdbow' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
