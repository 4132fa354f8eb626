"""Put chosen readings back into a message, and leave every other character as it was."""

from collections.abc import Iterable, Sequence

from cdbow.text.case import restore


def rewrite(tokens: Sequence[str], changes: Iterable[tuple[int, int, str]]) -> list[str]:
    """One string a token, from (position, span, reading)s. The later tokens of a span become empty."""
    norms = list(tokens)
    for position, span, reading in changes:
        typed = tokens[position + span - 1]
        if typed[-1] in "'’" and _closes_quote(tokens, position + span - 1):
            reading += typed[-1]
        norms[position : position + span] = [restore(reading, tokens, position, span)] + [""] * (span - 1)
    return norms


def join(pieces: Sequence[str], norms: Sequence[str]) -> str:
    """`pieces` is white space and tokens in turn. A merged token takes the space before it along."""
    result = list(pieces)
    result[1::2] = norms
    if "" in norms:
        for at, norm in enumerate(norms):
            if not norm:
                result[2 * at] = ""
    return "".join(result)


def _closes_quote(tokens: Sequence[str], position: int, reach: int = 40) -> bool:
    """Whether the apostrophe of goin' may also end a quotation."""
    before, after = tokens[max(position - reach, 0) : position], tokens[position + 1 : position + reach]
    return sum(token in ("'", "‘", "’") for token in before) % 2 == 1 and "'" not in after and "’" not in after
