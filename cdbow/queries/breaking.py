"""Word breaking for hashtags and other text without spaces, after section 4 of Wang et al. (2010).

As there, the likeliest words under an n-gram model win. Our models are far smaller than the web, so a word's own
frequency comes from the lexicon, an unseen word's from its letters, and the n-grams only say how well it fits its
neighbours. Shorthand is read out, where the paper only sets it apart.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from cdbow.lm import LanguageModel
from cdbow.lm.lattice import END_KEY, START_KEY, Edge, Lattice
from cdbow.model.dictionaries import Dictionaries
from cdbow.model.exact import on_grid
from cdbow.model.format import DEFAULT_MODEL
from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.queries.pieces import Piece, find_pieces
from cdbow.queries.runs import Run, find_runs

LETTER_MODEL, PAIR_MODEL = DEFAULT_MODEL / "breaking-letters.cdbow", DEFAULT_MODEL / "breaking-pairs.cdbow"

# Costs are in nats. They and the shares lie on a plateau of accuracy on the dev hashtags.
_UNSEEN_COST = 4.0
_WORD_COST = 0.5
_TRIGRAM_SHARE, _PAIR_SHARE = 0.5, 0.25
_UNLISTED_LIFT = 0.4  # what a model that lacks a word or pair says of it
_END_LOGPROB = math.log(0.1)  # a sentence has about ten words
# Enough to part NowHere as typed, and too little to keep NHSfunding in its camel-case parts.
_CAMEL_COST = 4.0
# A last resort: no word begins or ends at an inner apostrophe.
_APOSTROPHE_COST = 30.0

# Context seldom moves a reading by more than the beam. The cap on edges bounds the work on gibberish.
_BEAM, _EDGES_A_LETTER = 12.0, 3
# A long run is broken a window at a time, and the words near a window's end are decided again in the next.
_WINDOW, _OVERLAP = 400, 40

_LETTER_KEYS = word_keys(map(chr, range(128))).copy()
_LETTER_KEYS[list(b" ^$")] = np.array([0, START_KEY, END_KEY], np.uint64)


def break_run(text: str) -> list[str]:
    """The lower-case words of a hashtag or of text run together, in time linear in its length."""
    return [word for run in find_runs(text) for word in _words(run)]


def _words(run: Run) -> Iterator[str]:
    if not run.plain:
        yield run.typed[0].lower()
    done = 0
    while done < len(run.plain):
        window = Run(run.plain[done : done + _WINDOW], run.typed[done : done + _WINDOW])
        pieces = _best_pieces(window)
        if done + _WINDOW < len(run.plain):
            pieces = [piece for piece in pieces if piece.end <= _WINDOW - _OVERLAP]
        for piece in pieces:
            yield piece.word if piece.is_shorthand else "".join(window.typed[piece.start : piece.end]).lower()
        done += pieces[-1].end


def _best_pieces(run: Run) -> list[Piece]:
    pieces, length = list(find_pieces(run.plain)), len(run.plain)
    words = [piece.word for piece in pieces]
    keys = word_keys(words)
    alone = _logprobs_alone(words, keys)
    # On a grid sums are exact, so all edges of a path fare alike in the pruning.
    weights = on_grid(alone - _costs(run, pieces), 256).tolist()
    edges = [
        Edge(piece.start, piece.end, weight, row, key, key)
        for row, (piece, weight, key) in enumerate(zip(pieces, weights, keys.tolist(), strict=True))
    ]
    edges = _promising(edges, length)
    logprobs = {edge.first: alone[edge.row] for edge in edges} | {END_KEY: _END_LOGPROB}
    lattice = Lattice(
        [*edges, Edge(length, length + 1, 0.0, first=END_KEY, last=END_KEY)], functools.partial(_lifts, logprobs)
    )
    return [pieces[edge.row] for edge in lattice.best()[0].edges[:-1]]


def _costs(run: Run, pieces: list[Piece]) -> list[float]:
    cases = "".join("A" if typed[0].isupper() else "a" if typed[0].islower() else "-" for typed in run.typed)
    humps = {at for at in range(1, len(cases)) if cases.startswith(("aA", "AAa"), at - 1)}
    cuts = [_WORD_COST] * (len(cases) + 1)
    for at in range(1, len(cases)):
        if "'" in run.plain[at - 1 : at + 1]:
            cuts[at] += _APOSTROPHE_COST
        elif humps and at not in humps and "-" not in cases[at - 1 : at + 1]:
            cuts[at] += _CAMEL_COST
    costs = [piece.cost + cuts[piece.end] for piece in pieces]
    if humps:
        names = Dictionaries.default().keep  # YouTube and iPhone have humps of their own
        for row, piece in enumerate(pieces):
            if piece.word not in names:
                costs[row] += _CAMEL_COST * len(humps.intersection(range(piece.start + 1, piece.end)))
    return costs


def _logprobs_alone(words: list[str], keys: np.ndarray) -> np.ndarray:
    """Each word's mean frequency in three kinds of text, plus the chance of its letters as a new word."""
    zipfs = Lexicon.default().facts(keys)[:, [Fact.ZIPF, Fact.REDDIT, Fact.WEB]].astype(float)
    return np.log((10 ** (zipfs - 9) * (zipfs > 0)).mean(axis=1) + np.exp(_spelled(words) - _UNSEEN_COST))


def _spelled(words: list[str]) -> np.ndarray:
    """The letter model's `logprob` of each word, several times faster for skipping its tokenizer."""
    model = _load(LETTER_MODEL)
    padding = " " * (model.order - 2)
    letters = np.frombuffer("".join([f"{padding}^{word}$" for word in words]).replace("'", "").encode(), np.uint8)
    predicted = np.flatnonzero((letters != ord(" ")) & (letters != ord("^")))
    logprobs = model.lookup(_LETTER_KEYS[letters[predicted[:, None] + np.arange(1 - model.order, 1)]])
    return np.bincount(np.cumsum(letters == ord("^"))[predicted] - 1, logprobs)


def _lifts(logprobs_alone: dict[int, float], trigrams: np.ndarray) -> np.ndarray:
    """The log of how much likelier each last word is after the two before it than alone."""
    alone = np.array([logprobs_alone[key] for key in trigrams[:, 2].tolist()])
    lifts = np.full(len(alone), 1 - _TRIGRAM_SHARE - _PAIR_SHARE)
    for model, share, least in (LanguageModel.default(), _TRIGRAM_SHARE, 1), (_load(PAIR_MODEL), _PAIR_SHARE, 2):
        logprobs, matched = model.lookup_orders(trigrams)
        lifts += share * np.where(matched >= least, np.exp(logprobs - alone), _UNLISTED_LIFT)
    return np.log(lifts)


def _promising(edges: list[Edge], length: int) -> list[Edge]:
    """The edges whose best path, out of context, comes near the best of all. Whole paths stay or go."""
    before, after = [0.0] + [-math.inf] * length, [-math.inf] * length + [0.0]
    for edge in edges:
        before[edge.end] = max(before[edge.end], before[edge.start] + edge.weight)
    for edge in reversed(edges):
        after[edge.start] = max(after[edge.start], after[edge.end] + edge.weight)
    scores = [before[edge.start] + edge.weight + after[edge.end] for edge in edges]
    least = max(after[0] - _BEAM, sorted(scores, reverse=True)[: _EDGES_A_LETTER * length][-1])
    return [edge for edge, score in zip(edges, scores, strict=True) if score >= least]


_load = functools.cache(LanguageModel.load)
