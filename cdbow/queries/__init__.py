"""The structure of hashtags and search queries: words, phrases, brackets and trees."""

from cdbow.errors import check_message
from cdbow.queries.brackets import bracket
from cdbow.queries.breaking import break_run
from cdbow.queries.phrases import segment_query
from cdbow.queries.trees import segment_tree

__all__ = ["bracket", "break_words", "segment_query", "segment_tree"]


def break_words(text: str) -> list[str]:
    """The lower-case words of a hashtag or other text without spaces, with SMS shorthand read out."""
    return break_run(check_message(text))
