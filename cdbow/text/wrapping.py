"""Read through what exports, APIs and chat programs wrap a message in, as a flat list of steps after ftfy's."""

import re
from collections.abc import Callable, Iterable

from cdbow.text.apostrophes import ENDINGS, LOOK_ALIKES, LOST, contractions, look_alikes
from cdbow.text.edits import Edit, Edited
from cdbow.text.encodings import (
    FANCY,
    MOJIBAKE_LEADS,
    bytes_literal,
    entities,
    escapes,
    fancy_letters,
    mojibake,
    no_break_spaces,
)
from cdbow.text.markup import colour_codes, emphasis, shortcodes, tags

Step = Callable[[str], Iterable[Edit]]

# One encoding may hold another, or itself, so these repeat.
_DECODERS: tuple[Step, ...] = (escapes, entities, mojibake)
_MAX_DEPTH = 4
_READERS: tuple[Step, ...] = (
    no_break_spaces,
    colour_codes,
    fancy_letters,
    tags,
    shortcodes,
    emphasis,
    look_alikes,
    contractions,
)

_LONE_ENDINGS = frozenset([*ENDINGS, *map(str.upper, ENDINGS)])
_ENDING = rf"(?:{'|'.join(sorted(_LONE_ENDINGS))})(?!\w)"
# A sign of any wrapping but a space for an apostrophe. It opens with a class of characters, which `re` finds far faster
# than it tries a pattern.
_SIGN = re.compile(
    rf"""[^ a-zA-Z0-9.,!@\#/()-](?:
        (?<=[\\\x1b\x02\x03\x0f\xa0{LOOK_ALIKES}{MOJIBAKE_LEADS}{FANCY}])
      | (?<=['’"]) (?: ['’] | (?<=^b.) )
      | (?<=[{LOST};"]) {_ENDING}
      | (?<=:) [^\s:/]{{1,80}}+:
      | (?<=&) (?: \# | \w++; )
      | (?<=[*_~|]) (?<![^\W_].) \S
      | (?<=[<\[]) (?: / | [bB][rR] | U\+ | (?<=\^.) )
    )""",
    re.VERBOSE,
).search
_SPACED_ENDING = re.compile(rf" ['’]?{_ENDING}").search


def unwrap(text: str) -> str:
    r"""The text as its writer meant it.

    >>> unwrap(r"*I don&#39;t*\nlike it :thumbsdown:")
    "I don't\nlike it 👎"
    """
    layers = peel(text) if _SIGN(text) or _SPACED_ENDING(text) else []
    return layers[-1].text if layers else text


def may_be_wrapped(text: str, tokens: Iterable[str]) -> bool:
    """The quick test that most messages fail. `tokens` are those of the text as typed."""
    return _SIGN(text) is not None or not _LONE_ENDINGS.isdisjoint(tokens)


def peel(text: str) -> list[Edited]:
    """The text after each step that changed it, from the outermost wrapping in."""
    layers: list[Edited] = []

    def take(step: Step) -> bool:
        nonlocal text
        if edits := list(step(text)):
            layers.append(Edited(text, edits))
            text = layers[-1].text
        return bool(edits)

    take(bytes_literal)
    for _ in range(_MAX_DEPTH):
        if not sum(map(take, _DECODERS)):
            break
    for step in _READERS:
        take(step)
    return layers
