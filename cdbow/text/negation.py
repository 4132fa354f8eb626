"""The guard that keeps a guessed reading from losing or inventing a negation."""

import re

NEGATIVE_WORDS = frozenset(
    ("no", "not", "nope", "never", "none", "nothing", "nobody", "nowhere", "neither", "nor", "cannot", "without")
)
_CLIPPED_NOT = re.compile(r"(?:d[io]d?|do?e?s|dose|is|wa?s|we?re?|are?|ha?[sdv]e?|(?:c|w|sh)o?u?l?d|mu?st|ai)n'?t")
PREFIXES = ("un", "non", "dis")


def is_negative(words: str) -> bool:
    return "n't" in words or not NEGATIVE_WORDS.isdisjoint(words.split())


def looks_negative(typed: str) -> bool:
    """Whether a misspelled word is plainly an auxiliary with its `not`: wudnt, dosnt."""
    return len(typed) > 3 and _CLIPPED_NOT.fullmatch(typed) is not None


def may_be_negative(typed: str, reading: str) -> bool:
    """Whether an unknown word holds enough of a negative reading for that reading not to be invented."""
    if reading.endswith("n't"):
        return "n" in typed[1:] and "t" in typed[1:]
    return "n" in typed or reading == "without"


def flips_prefix(typed: str, reading: str) -> bool:
    """Whether one is the other with a negative prefix: unsubbed and subbed."""
    longer, shorter = (typed, reading) if len(typed) > len(reading) else (reading, typed)
    return any(longer.startswith(prefix + shorter[:3]) for prefix in PREFIXES) and not shorter.startswith(PREFIXES)
