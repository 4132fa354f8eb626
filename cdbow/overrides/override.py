"""What is settled for a span of tokens, whatever the scores say."""

from typing import Literal, NamedTuple

Source = Literal["keep", "rule", "review", "protected", "hashtag"]


class Override(NamedTuple):
    position: int
    span: int
    reading: str | None  # None keeps what was typed
    source: Source
