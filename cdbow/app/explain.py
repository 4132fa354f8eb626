"""Changes and bags as tables for people to read."""

from collections.abc import Iterable, Sequence

from cdbow.results import Analysis, Candidate

_RIVALS = 4  # readings shown for a change; `cdbow bags` shows them all
_FIGURES = ("score", "similarity", "frequency", "sound", "context")


def explain_changes(analysis: Analysis) -> str:
    """The normalized message, then each change with the readings that it beat."""
    rows = []
    for token in analysis.tokens:
        if token.status == "changed":
            change = f"{token.text} -> {token.norm or '(joined)'}"
            rows += _bag_rows([change, f"{token.confidence:.2f}"], token.candidates[:_RIVALS])
        elif token.status == "unknown":
            rows += _bag_rows([f"{token.text} (unknown, kept)", ""], token.candidates[:_RIVALS])
    table = _table(["change", "confidence"], rows) if rows else ["  no changes"]
    return "\n".join([analysis.normalized, *table, ""])


def explain_bags(text: str, tokens: Sequence[str], bags: Iterable[Sequence[Candidate]]) -> str:
    """The message, then every token with its ranked readings."""
    rows = [row for token, bag in zip(tokens, bags, strict=True) for row in _bag_rows([token], bag)]
    return "\n".join([text, *(_table(["token"], rows) if rows else []), ""])


def _bag_rows(lead: list[str], bag: Sequence[Candidate]) -> list[list[str]]:
    readings = [
        [reading.word, *(f"{getattr(reading, figure):.2f}" for figure in _FIGURES), ", ".join(reading.sources)]
        for reading in bag
    ]
    first, *others = readings or [[""] * (len(_FIGURES) + 2)]
    return [lead + first, *([""] * len(lead) + reading for reading in others)]


def _table(lead: list[str], rows: list[list[str]]) -> list[str]:
    rows = [[*lead, "reading", *_FIGURES, "sources"], *rows]
    # One very long token sticks out, and does not widen every row.
    widths = [min(max(map(len, column)), 40) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
