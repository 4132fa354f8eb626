"""Training pairs: read from `.norm` files, or aligned from raw and clean sentences."""

from collections.abc import Iterable, Sequence

from rapidfuzz.distance import Levenshtein

from cdbow.errors import InputError
from cdbow.model.dictionaries import Dictionaries
from cdbow.model.rewrites import MAX_PHRASE, Pair
from cdbow.text.protected import Shape, fold, shape_of
from cdbow.text.tokenizer import split

Message = list[Pair]
_SKIP = "<skip>"
_MAX_EXPANSION = 6
_BAND = 12  # how far the two sides may drift apart, beyond their difference in length
# Costs beside the edit distance, which runs from 0 to 1.
_CHANGE, _EXTRA_WORD, _UNMATCHED = 0.2, 0.12, 0.75


def read_norm(lines: Iterable[str], name: str) -> list[Message]:
    """A token and its standard form a line, with a tab between; a blank line ends a message."""
    messages: list[Message] = [[]]
    for number, line in enumerate(lines, 1):
        if not line.strip():
            messages.append([])
            continue
        typed, tab, meant = line.partition("\t")
        if not tab or not typed.strip() or "\t" in meant:
            raise InputError(f"{name}, line {number}: expected a token, a tab and its standard form, not {line[:80]!r}")
        messages[-1].append((typed.strip(), None if meant == _SKIP else fold(" ".join(meant.split()))))
    return [message for message in messages if message]


def folded(message: Message) -> Message:
    """As the counts want it: words only, in lower case."""
    return [
        (fold(typed).rstrip("'"), meant and meant.rstrip("'")) if shape_of(typed) == Shape.WORD else (typed, None)
        for typed, meant in message
    ]


def align(raw: str, clean: str) -> Message:
    """Pair each token of `raw` with its words in `clean`. Punctuation is kept, and a word with no match is unknown."""
    tokens = split(raw)[1::2]
    positions = [at for at, token in enumerate(tokens) if shape_of(token) < Shape.PAUSE]
    meant = [fold(token) for token in split(clean)[1::2] if shape_of(token) < Shape.PAUSE]
    message: Message = [(token, fold(token)) for token in tokens]
    for start, end, reading in _align_words([fold(tokens[at]) for at in positions], meant):
        spanned = positions[start:end]
        adjacent = spanned[-1] - spanned[0] == len(spanned) - 1
        for at in spanned:
            message[at] = tokens[at], None if reading is None or not adjacent else reading if at == spanned[0] else ""
    return message


def _align_words(typed: Sequence[str], meant: Sequence[str]) -> list[tuple[int, int, str | None]]:
    """The cheapest cut into one-to-one, one-to-many and many-to-one pairs, as (start, end, reading)."""
    steps = [(1, 1), (1, 0), (0, 1), *((1, n) for n in range(2, _MAX_EXPANSION + 1))]
    steps += [(n, 1) for n in range(2, MAX_PHRASE + 1)]
    best: dict[tuple[int, int], tuple[float, int, int]] = {(0, 0): (0.0, 0, 0)}
    for at in range(len(typed) + 1):
        middle, band = at * len(meant) // max(len(typed), 1), _BAND + len(meant) // max(len(typed), 1)
        for to in range(max(middle - band, 0), min(middle + band, len(meant)) + 1):
            ways = [
                (best[at - a, to - b][0] + _cost(typed[at - a : at], meant[to - b : to]), a, b)
                for a, b in steps
                if (at - a, to - b) in best
            ]
            if ways:
                best[at, to] = min(ways)
    found, at, to = [], len(typed), len(meant)
    while at:
        _, a, b = best[at, to]
        if a:
            found.append((at - a, at, " ".join(meant[to - b : to]) or None))
        at, to = at - a, to - b
    return found[::-1]


def _cost(typed: Sequence[str], meant: Sequence[str]) -> float:
    if not typed or not meant:
        return _UNMATCHED
    if typed == meant:
        return 0
    if len(typed) + len(meant) > 2 and not set(typed).isdisjoint(meant):  # a word that is there already needs no other
        return 9
    left, right = "".join(typed), "".join(meant).replace("-", "")
    distance = Levenshtein.normalized_distance(left, right)
    if len(meant) == 1 and right in Dictionaries.default().slang.get(left, ()):
        return _CHANGE
    if len(meant) > 1:
        distance = min(distance, Levenshtein.normalized_distance(left, "".join(word[0] for word in meant)))
    extra = len(typed) + len(meant) - 2
    return _CHANGE + distance + extra * (_EXTRA_WORD + distance * (0.7 if len(typed) == 1 else 2))


def misspellings(messages: Iterable[Message]) -> list[tuple[str, str]]:
    """The changes that are a matter of spelling, for the error model. Messages must be `folded`."""
    changes = ((typed, meant) for message in messages for typed, meant in message if meant and meant != typed)
    return [(typed, meant) for typed, meant in changes if Levenshtein.normalized_distance(typed, meant) < 0.7]


def clean_side(message: Message) -> str:
    return " ".join(typed if meant is None else meant for typed, meant in message)
