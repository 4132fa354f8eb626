"""Words that are spelled out letter by letter (d u n n), as against letters that are read aloud (y r u)."""

import string
from collections.abc import Iterator, Sequence
from itertools import pairwise

from cdbow.model.lexicon import Lexicon
from cdbow.text.protected import fold

_LETTERS = frozenset(string.ascii_letters)
# Every spelled-out word has one of these, and most messages none.
TELLING_LETTERS = _LETTERS.difference("aiuAIU")
_READ_ALOUD = frozenset("abcdikmnorsuvwy")
_CUES = frozenset("spelt spelled spell spells spelling surname initials letters code".split())
_CUE_REACH = 3
_MIN_LETTERS = 3


def spelled_out(tokens: Sequence[str], gaps: Sequence[str]) -> Iterator[int]:
    """The positions of their letters, which stand apart by spaces or by commas."""
    run: list[int] = []
    for position, token in enumerate([*tokens, ""]):
        if token in _LETTERS:
            run.append(position)
            if "\n" not in gaps[position]:
                continue
        elif token == "," and run and run[-1] == position - 1 and (len(run) == 1 or run[-2] == position - 3):
            continue
        if len(run) >= _MIN_LETTERS and _is_spelled(tokens, run):
            yield from run
        run = []


def _is_spelled(tokens: Sequence[str], run: list[int]) -> bool:
    word = "".join(tokens[at] for at in run).lower()
    if word.endswith(("ru", "cu")) and len(word) == _MIN_LETTERS:  # h r u, v c u
        return False
    return (
        not _READ_ALOUD.issuperset(word)
        or any(letter == after != "u" for letter, after in pairwise(word))
        or (len(word) > _MIN_LETTERS and word in Lexicon.default().ids)
        or word in string.ascii_lowercase
        or not _CUES.isdisjoint(map(fold, tokens[max(run[0] - _CUE_REACH, 0) : run[0]]))
    )
