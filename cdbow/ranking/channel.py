"""`method="channel"`: the error model times the language model, decoded over the lattice of bags."""

import numpy as np

from cdbow.ranking.error_model import CHANNELS
from cdbow.ranking.ranker import context_evidence
from cdbow.ranking.scores import Scores
from cdbow.ranking.sheet import Sheet
from cdbow.ranking.word_features import COLUMN
from cdbow.text.case import Case

# Log probabilities, chosen on the dev sets: that a word is garbled at all; that it is typed as a listed form.
_GARBLED = {"message": -7.5, "query": -10.0}
_LISTED = {"dictionary rare": -12.0, "dictionary often": -5.0, "dictionary always": 0.0}
_LEARNED = 2.5  # for each unit of log odds that training pairs give a rewrite over keeping the word
_NAME = -8.0  # that a capital inside a sentence is on a garbled word


def score(sheet: Sheet) -> Scores:
    weights = typing_logprobs(sheet) + sheet.rows["inner"] + sheet.rows["nudge"]
    return Scores(sheet, weights, context_evidence(sheet), lambda trigrams: sheet.knowledge.look_up(trigrams)[0])


def typing_logprobs(sheet: Sheet) -> np.ndarray:
    """Log P(typed | reading), up to a constant in each slot."""
    slots, features = sheet.slots, sheet.rows["features"]

    def column(name: str) -> np.ndarray:
        return features[:, COLUMN[name]]

    logprobs = np.max([column(f"errors {name}") for name in CHANNELS], axis=0) + _GARBLED[sheet.knowledge.style]
    # Tables give P(reading | typed), and Bayes' rule turns that round.
    for name, logprob in _LISTED.items():
        logprobs = np.where(
            column(name) > 0, np.maximum(logprobs, logprob + 4 - column("frequency gain").clip(None, 4)), logprobs
        )
    odds = column("pairs count") - column("pairs kept")
    logprobs = np.where(
        column("pairs count") > 0, _LEARNED * odds + 1 - column("frequency gain"), logprobs + _LEARNED * odds
    )
    capital = np.isin(sheet.records["case"][sheet.positions], (Case.TITLE, Case.UPPER))[slots.owners]
    logprobs += _NAME * (capital & (column("dictionary always") == 0))
    logprobs[slots.starts] = 0
    return logprobs
