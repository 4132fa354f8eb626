"""Word breaking for hashtags and other text without spaces, after section 4 of Wang et al. (2010).

As there, the likeliest words under an n-gram model win. Our models are far smaller than the web, so a word's own
frequency comes from the lexicon, an unseen word's from its letters, and the n-grams only say how well it fits its
neighbours. Shorthand is read out, where the paper only sets it apart.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from cdbow.lattice.search import Edge, Graph
from cdbow.lm import LanguageModel
from cdbow.lm.keys import END_KEY, START_KEY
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

# Context seldom moves a reading by more than the beam.
_BEAM, _EDGES_A_PLACE = 12.0, 5
# With this many pieces a letter inside the beam, no word stands out: it is gibberish, and context has nothing to add.
_GIBBERISH, _SPARE_PIECES = 3, 60  # the spare ones let any short tag have its context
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
    rows = _promising(pieces, weights, length)
    edges = [
        Edge(pieces[row].start, pieces[row].end, weights[row], row, key, key)
        for row, key in zip(rows, keys[rows].tolist(), strict=True)
    ]
    logprobs = {edge.first: alone[edge.row] for edge in edges} | {END_KEY: _END_LOGPROB}
    lattice = Graph(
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
    # The pieces of a run overlap, so few of their n-grams differ. Each is packed into one integer, a byte a letter.
    ngrams = np.zeros(len(predicted), np.uint64)
    for back in range(model.order):
        ngrams |= letters[predicted - back].astype(np.uint64) << np.uint64(8 * back)
    distinct, places = np.unique(ngrams, return_inverse=True)
    unpacked = distinct[:, None] >> np.arange(8 * (model.order - 1), -1, -8, dtype=np.uint64) & np.uint64(255)
    return np.bincount(np.cumsum(letters == ord("^"))[predicted] - 1, model.lookup(_LETTER_KEYS[unpacked])[places])


def _lifts(logprobs_alone: dict[int, float], trigrams: np.ndarray) -> np.ndarray:
    """The log of how much likelier each last word is after the two before it than alone."""
    alone = np.array([logprobs_alone[key] for key in trigrams[:, 2].tolist()])
    lifts = np.full(len(alone), 1 - _TRIGRAM_SHARE - _PAIR_SHARE)
    for model, share, least in (LanguageModel.default(), _TRIGRAM_SHARE, 1), (_load(PAIR_MODEL), _PAIR_SHARE, 2):
        logprobs, matched = model.lookup_orders(trigrams)
        lifts += share * np.where(matched >= least, np.exp(logprobs - alone), _UNLISTED_LIFT)
    return np.log(lifts)


def _promising(pieces: list[Piece], weights: list[float], length: int) -> list[int]:
    """The rows of the few best pieces that end at each place, if their best path out of context is near the best."""
    starts, ends = [piece.start for piece in pieces], [piece.end for piece in pieces]
    before, after = [0.0] + [-math.inf] * length, [-math.inf] * length + [0.0]
    for start, end, weight in zip(starts, ends, weights, strict=True):
        if before[start] + weight > before[end]:
            before[end] = before[start] + weight
    for start, end, weight in zip(reversed(starts), reversed(ends), reversed(weights), strict=True):
        if after[end] + weight > after[start]:
            after[start] = after[end] + weight
    scores = np.array(before)[starts] + weights + np.array(after)[ends]
    near = np.flatnonzero(scores >= after[0] - _BEAM)
    most = 1 if len(near) > _GIBBERISH * length + _SPARE_PIECES else _EDGES_A_PLACE
    rows, counts = [], [0] * (length + 1)
    for row in near[np.argsort(-scores[near], kind="stable")].tolist():
        counts[ends[row]] += 1
        if counts[ends[row]] <= most:
            rows.append(row)
    return sorted(rows)


_load = functools.cache(LanguageModel.load)
