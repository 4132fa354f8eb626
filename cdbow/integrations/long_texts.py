"""Documents may be longer than any message, so the adapters normalize them in parts."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING

from cdbow.errors import MAX_MESSAGE_LENGTH
from cdbow.results import Analysis

if TYPE_CHECKING:
    from cdbow.normalizer import Normalizer


def analyze_in_parts(normalizer: "Normalizer", texts: Iterable[str]) -> Iterator[list[Analysis]]:
    """For each text, the analyses of its parts, which join up to the whole. Nearly always there is one."""
    parts = [list(_parts(text)) for text in texts]
    analyses = normalizer.pipe(chain.from_iterable(parts))
    return (list(islice(analyses, len(own))) for own in parts)


def _parts(text: str) -> Iterator[str]:
    start = 0
    while (limit := start + MAX_MESSAGE_LENGTH) < len(text):
        end = text.rfind("\n", start, limit) + 1 or text.rfind(" ", start, limit) + 1 or limit
        yield text[start:end]
        start = end
    yield text[start:]
