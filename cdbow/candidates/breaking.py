"""Word breaking for hashtags and other text without spaces, after section 4 of Wang et al. (2010)."""

import functools
import re
from typing import NamedTuple

import numpy as np

from cdbow.lm import LanguageModel
from cdbow.lm.lattice import Edge, Lattice
from cdbow.model.dictionaries import Dictionaries, Use
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon

_RUN = re.compile(r"[^\W_]+(?:'[^\W_]+)*")
_NUMBER = re.compile(r"(?<!\d)(\d+)(st|nd|rd|th|s)?")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_MAX_PIECE = 15
_BEAM = 9.0


class _Piece(NamedTuple):
    start: int
    end: int
    word: str
    scored_as: str
    cost: float


def break_run(text: str) -> list[str]:
    """The lower-case words of a hashtag or of text run together."""
    return [word for run in _RUN.findall(text.replace("’", "'")) for word in _break(run)]


def _break(run: str) -> list[str]:
    if not run.isascii():
        return [run.lower()]
    lexicon, pieces = Lexicon.default(), _pieces(run.lower())
    names = [piece.scored_as for piece in pieces]
    keys = word_keys(names)
    zipfs = lexicon.facts(keys)[:, [Fact.ZIPF, Fact.REDDIT, Fact.WEB]].astype(float)
    spelled = lexicon.spelling_scores(names)[:, :2].max(1) * [len(name) + 1 for name in names]
    alone = np.log((10 ** (zipfs - 9) * (zipfs > 0)).mean(1) + np.exp(spelled - 5.0))
    humps = {match.start() for match in _CAMEL.finditer(run)}
    extra = [4.0 * (piece.end in humps) - piece.cost for piece in pieces]
    edges = [
        Edge(piece.start, piece.end, weight, row, key, key)
        for row, (piece, weight, key) in enumerate(zip(pieces, (alone + extra).tolist(), keys.tolist(), strict=True))
    ]
    by_key = dict(zip(keys.tolist(), alone.tolist(), strict=True))

    def lift(trigrams: np.ndarray) -> np.ndarray:
        logprobs, matched = LanguageModel.default().lookup_orders(trigrams)
        base = np.array([by_key[key] for key in trigrams[:, 2].tolist()])
        return np.log(0.5 + 0.5 * np.exp(logprobs - base) * (matched > 0))

    return [pieces[edge.row].word for edge in Lattice(_promising(edges, len(run)), lift).best()[0].edges]


def _pieces(run: str) -> list[_Piece]:
    shorthand, contractions = _tables()
    pieces = []
    for start in range(len(run)):
        for end in range(start + 1, min(start + _MAX_PIECE, len(run)) + 1):
            typed = run[start:end]
            if typed in shorthand and not (typed.isdigit() and (end == len(run) or start == 0)):
                pieces.append(_Piece(start, end, shorthand[typed], shorthand[typed], 3.0))
            if typed.replace("'", "").isalpha():
                cost = 8.0 * (typed in shorthand and len(typed) > 1 or typed == "u") + 30.0 * (typed[0] == "'")
                pieces.append(_Piece(start, end, typed, contractions.get(typed, typed), cost))
        if run[start] == "'":
            pieces.append(_Piece(start, start + 1, "'", "'", 30.0))
        if number := _NUMBER.match(run, start):
            pieces += [
                _Piece(start, end, run[start:end], "three", 1.5 * min(len(number[1]) - 1, 2))
                for end in {number.end(1), number.end()}
            ]
    return pieces


def _promising(edges: list[Edge], length: int) -> list[Edge]:
    """The edges whose best path, out of context, comes near the best of all."""
    before, after = [0.0] + [-np.inf] * length, [-np.inf] * length + [0.0]
    for edge in edges:
        before[edge.end] = max(before[edge.end], before[edge.start] + edge.weight)
    for edge in reversed(edges):
        after[edge.start] = max(after[edge.start], after[edge.end] + edge.weight)
    return [edge for edge in edges if before[edge.start] + edge.weight + after[edge.end] > after[0] - _BEAM]


@functools.cache
def _tables() -> tuple[dict[str, str], dict[str, str]]:
    dictionaries, ids = Dictionaries.default(), Lexicon.default().ids
    shorthand, contractions = {}, {}
    for typed, readings in dictionaries.slang.items():
        reading, entry = max(readings.items(), key=lambda item: item[1].use)
        if reading.replace("'", "") == typed:
            contractions[typed] = reading
        elif reading in ids and reading not in dictionaries.slurs and entry.use > Use.RARE and typed not in "wd":
            if not typed.isalpha() or len(typed) == 1 or (entry.use == Use.ALWAYS and ids[reading] < 500):
                shorthand[typed] = reading
    return shorthand, contractions
