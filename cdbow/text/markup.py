"""Marks that style a message and are none of its words: colour codes, emphasis, and the names of emoji."""

import functools
import re
from collections.abc import Iterator

from cdbow.model.format import DEFAULT_MODEL, load_part, unpack_strings
from cdbow.text.edits import Edit

SHORTCODES, SHORTCODES_KIND, SHORTCODES_VERSION = DEFAULT_MODEL / "shortcodes.cdbow", "shortcodes", 1

# A terminal's control sequence, also as logs show it, and IRC's colours and styles.
COLOUR_CODE = re.compile(
    r"(?:\x1b|\^\[)(?:\[[0-9;:?]{0,64}+[@-~]|\(B)|\x03(?:\d\d?(?:,\d\d?)?)?|[\x02\x0f]",
)
_TAG = re.compile(r"<br ?/?>|(?:<|(\[))/?(b|i|u|s|em|strong|del|mark)(?(1)\]|>)", re.IGNORECASE)
_MARKS = re.compile(r"[*_~|]++")
_EMPHASIS = re.compile(r"(?:[*_~]|\|\|){1,6}")
_PART_OF_NAME = frozenset("@#/\\=$%^")
_NO_START = frozenset(["", *"-^.,;=)>"])  # -_- and ^_^ are faces
_DUNDER = re.compile(r"__[a-z]{2,20}__")
_SPECIAL_NAMES = frozenset([*dir(type), *dir(int), *dir(list), "__main__", "__file__", "__all__", "__future__"])
_SHORTCODE = re.compile(r":(?=([\w+&'’.()!-]{1,80}+):)")


def colour_codes(text: str) -> Iterator[Edit]:
    if not text.isprintable() or "^[" in text:
        yield from ((*match.span(), "") for match in COLOUR_CODE.finditer(text))


def tags(text: str) -> Iterator[Edit]:
    """HTML's line break, and the emphasis of HTML and BBCode where the message closes it."""
    if "<" not in text and "[/" not in text:
        return
    found = list(_TAG.finditer(text))
    closed = {match[2].lower() for match in found if match[0][1] == "/"}
    for match in found:
        if not match[2] or match[2].lower() in closed:
            yield match.start(), match.end(), "" if match[2] else "\n"


def shortcodes(text: str) -> Iterator[Edit]:
    """:thumbsup:, as Slack, Discord, GitHub and the emoji package write it."""
    done = 0
    for match in _SHORTCODE.finditer(text):
        start, end = match.start(), match.end(1) + 1
        in_number = match[1].isdigit() and text[start - 1 : start].isdigit()  # 1:100:5
        if start >= done and not in_number and (emoji := _emoji().get(match[1].lower())):
            yield start, end, emoji
            done = end


@functools.cache
def _emoji() -> dict[str, str]:
    arrays = load_part(SHORTCODES, SHORTCODES_KIND, SHORTCODES_VERSION).arrays
    return dict(zip(unpack_strings(arrays["names"]), unpack_strings(arrays["emoji"]), strict=True))


def emphasis(text: str) -> list[Edit]:
    """Marks that pair up around words: *so*, __so__, ~so~, ||so||. Those of f*** and snake_case do not."""
    edits: list[Edit] = []
    opened: dict[str, list[int]] = {mark: [] for mark in "*_~|"}  # the offsets of those not closed yet
    for run in _MARKS.finditer(text):
        start, end = run.span()
        before, after = text[start - 1 : start].strip(), text[end : end + 1].strip()
        count = len(edits)
        if before and not after.isalnum():
            for at in range(start, end):
                if opened[text[at]]:
                    opening = opened[text[at]].pop()
                    edits += (opening, opening + 1, ""), (at, at + 1, "")
        at_edge = after not in _NO_START and not (before.isalnum() or before in _PART_OF_NAME)
        opens = at_edge and _EMPHASIS.fullmatch(run[0])
        if opens and len(edits) == count and not _is_special_name(text, start):
            for at in range(start, end):
                opened[text[at]].append(at)
    return sorted(edits)


def _is_special_name(text: str, start: int) -> bool:
    """Python's __init__ is not bold."""
    name = _DUNDER.match(text, start)
    return name is not None and name[0] in _SPECIAL_NAMES
