"""Fit the sentiment weights: rated words as a prior, corrected on labelled messages.

The model is the scorer's own sum, so the words' weights and the cues' factors are fitted together. Mean ratings are
fitted by least squares, and labels by ordinal logistic regression (McCullagh 1980).
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from cdbow.model.hashing import word_keys
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.results import Analysis
from cdbow.sentiment.cues import CUES, find_cues
from cdbow.sentiment.lexicon import relative_length
from cdbow.sentiment.meant import Meant
from cdbow.sentiment.weights import MAX_WEIGHT, Weights, slang_among
from cdbow.sentiment.words import read_words

# These three were chosen on the dev sets, where halving or doubling one moves F1 by half a point at most.
_STIFFNESS = 10.0  # the penalty on a word's squared distance from its prior
_LABEL_WORTH = 0.3  # of a labelled comment, beside a message that twenty people rated
_LEAST_WEIGHT = 0.2  # smaller weights are dropped, which keeps `terms` short

_MEAN_RATING_LIMIT = 3.0  # means of ratings from -4 to 4 hardly pass this
_STRONG_RATING = 2.0  # VADER's milder ratings are often for a sense that messages do not use, so they are scaled apart
_NAME_SHARE = 0.5  # a word that is capitalized more often is a name, and learns no weight
# Cues that are rare in the training sets keep at least the direction that Hutto and Gilbert (2014) measured.
_FACTOR_LIMITS = {
    "softened": (0.1, 0.7), "before but": (0.1, 0.6), "after but": (1.25, 3), "capitals": (1.2, 3),
    "stretched": (1.2, 3),
}  # fmt: skip
_NEGATION_LIMITS = (-1.0, -0.25)  # unbounded, "not terrible" would stay negative, as it often does in a quarrel


class Labelled(NamedTuple):
    """Messages with mean ratings from -4 to 4, or with the labels -1, 0 and 1."""

    analyses: Iterable[Analysis]
    targets: Sequence[float]


class _Parameters(NamedTuple):
    corrections: np.ndarray  # to each word's prior
    trust: np.ndarray  # in VADER's ratings: mild and strong, negative and positive
    log_factors: np.ndarray
    negation: np.ndarray
    length_power: np.ndarray
    offsets: np.ndarray  # of the ratings, and the two cuts between the labels


def fit_sentiment(
    written: Mapping[str, float], vader: Mapping[str, float], rated: Labelled, labelled: Labelled
) -> Weights:
    """`written` ratings are taken at face value, and a 0 among them is never changed. `vader` covers other words."""
    prior = _Prior(written, vader)
    unfitted = Weights(
        dict(zip(prior.words, prior.ratings, strict=True)), slang_among({**vader, **written}), {}, (0, 0), 0
    )
    problem = _Problem(prior, _Messages(rated, unfitted), _Messages(labelled, unfitted))
    fitted = problem.solve()
    weights = prior.weights(fitted).clip(-MAX_WEIGHT, MAX_WEIGHT).round(2).tolist()
    words = {
        word: weight if abs(weight) >= _LEAST_WEIGHT else 0.0
        for word, weight in zip(prior.words, weights, strict=True)
        if abs(weight) >= _LEAST_WEIGHT or word in written
    }
    factors = dict(zip(CUES, np.exp(fitted.log_factors).round(2).tolist(), strict=True))
    negation, power = tuple(fitted.negation.round(2).tolist()), fitted.length_power.round(2).item()
    return Weights(words, unfitted.slang & words.keys(), factors, negation, power)


class _Prior:
    """Every word that may get a weight, with its rating or that of its lemma."""

    def __init__(self, written: Mapping[str, float], vader: Mapping[str, float]) -> None:
        lexicon, rated = Lexicon.default(), {**vader, **written}
        self.words = sorted({*lexicon.words, *rated})
        sources = [word if word in rated else lexicon.lemmas.get(word, word) for word in self.words]
        self.ratings = np.array([rated.get(source, 0.0) for source in sources])
        is_written = np.array([word in written for word in self.words])
        is_name = lexicon.facts(word_keys(self.words))[:, Fact.TITLE_SHARE] > _NAME_SHARE
        self.is_fixed = (self.ratings == 0) & (is_written | is_name)
        self.face_values = self.ratings * is_written
        kinds = 2 * (abs(self.ratings) >= _STRONG_RATING) + (self.ratings > 0)
        self.borrowed = np.eye(4)[kinds] * (self.ratings * ~is_written)[:, None]

    def weights(self, parameters: _Parameters) -> np.ndarray:
        return self.face_values + self.borrowed @ parameters.trust + parameters.corrections


class _Messages:
    """A row for each reading of each word of each message."""

    def __init__(self, labelled: Labelled, unfitted: Weights) -> None:
        ids = {word: number for number, word in enumerate(unfitted.words)}
        rows, lengths, cue_sets = [], [], dict[tuple[str, ...], int]()
        for message, meant in enumerate(map(Meant, labelled.analyses)):
            words = read_words(meant, unfitted)
            lengths.append(relative_length(words))
            for at, is_negated, cues in find_cues(meant.text, words, unfitted.words):
                place = (message, is_negated, cue_sets.setdefault(cues, len(cue_sets)))
                rows += [(*place, ids[reading], chance) for reading, chance in words[at].readings() if reading in ids]
        *numbers, self.chances = np.array(rows).T
        self.messages, self.is_negated, self.cue_sets, self.words = (column.astype(int) for column in numbers)
        self.cues = np.array([[cue in cues for cue in CUES] for cues in cue_sets], float)
        self.log_lengths, self.targets = np.log(lengths), np.array(labelled.targets)


class _Problem:
    def __init__(self, prior: _Prior, rated: _Messages, labelled: _Messages) -> None:
        self._prior, self._sets = prior, ((rated, _rating_loss), (labelled, _label_loss))
        counts = np.bincount(np.concatenate([rated.words, labelled.words]), minlength=len(prior.words))
        self._is_free = (counts > 0) & ~prior.is_fixed
        self._counts = counts[self._is_free]

    def solve(self) -> _Parameters:
        free = [(-np.inf, np.inf)]
        limits = [
            free * len(self._counts),
            [(0.0, 1.0)] * 4,
            [tuple(np.log(_FACTOR_LIMITS.get(cue, (0.1, 3)))) for cue in CUES],
            [_NEGATION_LIMITS] * 2,
            [(0.0, 1.0)],
            free * 3,
        ]
        cuts, bounds = np.cumsum([len(group) for group in limits]), np.concatenate(limits)
        # Steps in units of each parameter's uncertainty, without which the search takes thousands.
        units = np.concatenate([(_STIFFNESS + self._counts / 10) ** -0.5, np.full(cuts[-1] - cuts[0], 0.03)])
        start = np.concatenate([np.zeros(cuts[-2]), [0, -1, 1]]).clip(*bounds.T)

        def unpack(steps: np.ndarray) -> _Parameters:
            moved, *others = np.split(steps * units, cuts[:-1])
            corrections = np.zeros(len(self._is_free))
            corrections[self._is_free] = moved
            return _Parameters(corrections, *others)

        def objective(steps: np.ndarray) -> tuple[float, np.ndarray]:
            loss, slopes = self.loss(unpack(steps))
            return loss, np.concatenate([slopes.corrections[self._is_free], *slopes[1:]]) * units

        return unpack(minimize(objective, start / units, jac=True, method="L-BFGS-B", bounds=bounds / units[:, None]).x)

    def loss(self, at: _Parameters) -> tuple[float, _Parameters]:
        """The loss, and its slope along every parameter."""
        weights = self._prior.weights(at)
        loss = _STIFFNESS / 2 * at.corrections @ at.corrections
        slopes = _Parameters(*map(np.zeros_like, at))
        for data, loss_of in self._sets:
            weight = weights[data.words]
            signs = (weight > 0).astype(int)
            turn = np.where(data.is_negated, at.negation[signs], 1)
            stress = data.chances * np.exp(data.cues @ at.log_factors)[data.cue_sets]
            stress *= np.exp(-at.length_power * data.log_lengths)[data.messages] / MAX_WEIGHT
            sums = np.bincount(data.messages, weight * turn * stress, len(data.targets))
            scores = np.tanh(sums)
            part, by_score, by_offset = loss_of(scores, data.targets, at.offsets)
            by_sum = by_score * (1 - scores**2)
            by_row = by_sum[data.messages] * stress
            loss += part
            slopes.corrections[:] += np.bincount(data.words, by_row * turn, len(weights))
            slopes.log_factors[:] += np.bincount(data.cue_sets, by_row * turn * weight) @ data.cues
            slopes.negation[:] += np.bincount(signs, by_row * weight * data.is_negated, 2)
            slopes.length_power[:] -= (by_sum * sums) @ data.log_lengths
            slopes.offsets[:] += by_offset
        slopes.trust[:] = slopes.corrections @ self._prior.borrowed
        slopes.corrections[:] += _STIFFNESS * at.corrections
        return loss, slopes


def _rating_loss(scores: np.ndarray, ratings: np.ndarray, offsets: np.ndarray) -> tuple[float, np.ndarray, list[float]]:
    errors = _MEAN_RATING_LIMIT * scores + offsets[0] - ratings
    return errors @ errors, 2 * _MEAN_RATING_LIMIT * errors, [2 * errors.sum(), 0, 0]


def _label_loss(scores: np.ndarray, labels: np.ndarray, offsets: np.ndarray) -> tuple[float, np.ndarray, list[float]]:
    cuts, places = np.array([-np.inf, *offsets[1:], np.inf]), labels.astype(int) + 1
    at_least, above = (expit(MAX_WEIGHT * scores - cuts[places + step]) for step in (0, 1))
    chances = np.maximum(at_least - above, 1e-9)
    lower, upper = _LABEL_WORTH * at_least * (1 - at_least) / chances, -_LABEL_WORTH * above * (1 - above) / chances
    by_cut = np.bincount(places, lower, 4) + np.bincount(places + 1, upper, 4)
    return -_LABEL_WORTH * np.log(chances).sum(), -MAX_WEIGHT * (lower + upper), [0, *by_cut[1:3]]
