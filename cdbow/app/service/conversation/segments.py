"""What a text costs as an SMS. One character outside GSM-7 sends all of it in UCS-2, whose segments hold less."""

import unicodedata
from collections.abc import Iterator, Mapping

MAX_LENGTH = 1_600  # Twilio refuses a longer message

_ESCAPED = frozenset("^{}[]~|\\€\f")  # these take two places
_GSM_7 = _ESCAPED | frozenset(
    "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?"
    "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà"
)
_PLAIN = str.maketrans({**dict.fromkeys("‘’", "'"), **dict.fromkeys("“”", '"'), **dict.fromkeys("–—", "-"), "…": "..."})
_STRAY_SHARE = 0.1  # above this, the text is in another script and UCS-2 is no accident
_WARNINGS = 10


def width(character: str) -> int:
    return 2 if character in _ESCAPED or character > "\uffff" else 1


def count_segments(text: str) -> int:
    if _GSM_7.issuperset(text):
        size, alone, when_split = sum(map(width, text)), 160, 153
    else:
        size, alone, when_split = len(text.encode("utf-16-le", "surrogatepass")) // 2, 70, 67
    return 1 if size <= alone else -(-size // when_split)


def plain(text: str) -> str:
    """On one line, with a word processor's quotes and dashes in their GSM-7 forms."""
    return " ".join(text.translate(_PLAIN).split())


def stray_character_warnings(texts: Mapping[str, str]) -> list[str]:
    """For texts by their names: those that a few characters make longer, and so dearer and likelier to be dropped."""
    found = list(_costly(texts))
    more = [f"and {len(found) - _WARNINGS:,} more are long UCS-2 for a stray character"] * (len(found) > _WARNINGS)
    return found[:_WARNINGS] + more


def _costly(texts: Mapping[str, str]) -> Iterator[str]:
    for name, text in texts.items():
        strays = [character for character in text if character not in _GSM_7]
        if not 0 < len(strays) <= _STRAY_SHARE * len(text):
            continue
        now, without = count_segments(text), count_segments("".join(c if c in _GSM_7 else " " for c in text))
        if now > without:
            named = ", ".join(f"U+{ord(c):04X} {unicodedata.name(c, '')}".strip() for c in sorted(set(strays))[:3])
            yield f"{name} takes {now} SMS segments in UCS-2 instead of {without}, because of {named}"
