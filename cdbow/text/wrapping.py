"""Read through what exports, APIs and chat programs wrap a message in, as a flat list of steps after ftfy's."""

import re
from collections.abc import Callable, Iterable

from cdbow.text.apostrophes import ENDINGS, LOOK_ALIKES, LOST, contractions, look_alikes
from cdbow.text.edits import Edit, Edited
from cdbow.text.encodings import FANCY, MOJIBAKE_LEADS, bytes_literal, entities, escapes, fancy_letters, mojibake
from cdbow.text.markup import colour_codes, emphasis, shortcodes, tags

Step = Callable[[str], Iterable[Edit]]

# One encoding may hold another, or itself, so these repeat.
_DECODERS: tuple[Step, ...] = (escapes, entities, mojibake)
_MAX_DEPTH = 4

_ENDING = f"(?i:{'|'.join(ENDINGS)})(?!\\w)"
# Each later step, with a sign without which it has nothing to do.
_STEPS: tuple[tuple[Step, str], ...] = (
    (colour_codes, r"[\x1b\x02\x03\x0f]|\^\["),
    (fancy_letters, f"[{FANCY}]"),
    (tags, r"<[bB][rR]|[<\[]/"),
    (shortcodes, r":[^\s:/]{1,80}+:"),
    (emphasis, r"[*_~|](?<![^\W_].)\S"),
    (look_alikes, f"[{LOOK_ALIKES}]|['’]['’]"),
    (contractions, f"[{LOST};\"'’´` ](?<!\\w['’]){_ENDING}"),
)
_SIGNS = [(step, re.compile(sign).search) for step, sign in _STEPS]
# All the signs in one. It opens with a class of characters, which `re` finds far faster than it tries a pattern.
_ANY_SIGN = re.compile(
    rf"""[^a-zA-Z0-9.,!@\#/()-](?:
        (?<=[ {LOST};"]) {_ENDING}
      | (?<![ ]) (?:
            (?<=[\\\x1b\x02\x03\x0f{LOOK_ALIKES}{MOJIBAKE_LEADS}{FANCY}])
          | (?<=&) (?: \# | \w++; )
          | (?<=[*_~|]) (?<![^\W_].) \S
          | (?<=['’"]) (?: ['’] | (?<=[ ].) {_ENDING} | (?<=^b.) )
          | (?<=:) [^\s:/]{{1,80}}+:
          | (?<=[<\[]) (?: / | [bB][rR] | U\+ | (?<=\^.) )
        )
    )""",
    re.VERBOSE,
).search


def unwrap(text: str) -> str:
    r"""The text as its writer meant it.

    >>> unwrap(r"*I don&#39;t*\nlike it :thumbsdown:")
    "I don't\nlike it 👎"
    """
    layers = peel(text)
    return layers[-1].text if layers else text


def peel(text: str) -> list[Edited]:
    """The text after each step that changed it, from the outermost wrapping in."""
    if not _ANY_SIGN(text):
        return []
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
    for step, has_sign in _SIGNS:
        if has_sign(text):
            take(step)
    return layers
