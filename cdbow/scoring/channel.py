"""`method="channel"`: the error model times the language model, decoded over the lattice of bags."""

import numpy as np

from cdbow.candidates import senses
from cdbow.lattice.scores import Scores
from cdbow.lattice.slots import Lattice
from cdbow.model.dictionaries import Use
from cdbow.scoring.error_model import CHANNELS
from cdbow.scoring.features import Features
from cdbow.scoring.fit_features import as_evidence, describe_fit, sense_probabilities
from cdbow.scoring.resources import Resources
from cdbow.text.case import Case

# Log probabilities, chosen on the dev sets: that a word is garbled at all; that it is typed as a listed form.
_GARBLED = {"message": -7.5, "query": -11.0}
_LISTED = {Use.RARE: -12.0, Use.OFTEN: -5.0, Use.ALWAYS: 0.0}
_LEARNED = 2.5  # for each unit of log odds that training pairs give a rewrite over keeping the word
_NAME = -8.0  # that a capital inside a sentence is on a garbled word
_SPELLED_OUT = 8.0  # for initials, and for a sense that its cues are sure of


def score(resources: Resources, lattice: Lattice) -> Scores:
    weights = typing_logprobs(lattice, resources) + lattice.rows["inner"] + lattice.rows["bias"]
    evidence = as_evidence(describe_fit(lattice, resources))
    return Scores(lattice, weights, evidence, lambda trigrams: resources.look_up(trigrams)[0])


def typing_logprobs(lattice: Lattice, resources: Resources) -> np.ndarray:
    """Log P(typed | reading), up to a constant in each slot."""
    slots, features = lattice.slots, Features.of_bags(lattice)
    gain, count = features["frequency gain"], features["pairs count"]
    logprobs = np.max([features[f"errors {name}"] for name in CHANNELS], axis=0) + _GARBLED[resources.style]
    # Tables give P(reading | typed), and Bayes' rule turns that round.
    for use, logprob in _LISTED.items():
        listed = np.maximum(logprobs, logprob + 4 - gain.clip(None, 4))
        logprobs = np.where(features["dictionary use"] == use, listed, logprobs)
    odds = count - features["pairs kept"]
    logprobs = np.where(count > 0, _LEARNED * odds + 1 - gain, logprobs + _LEARNED * odds)
    spelled_out = (features["source acronym"] > 0) | (sense_probabilities(lattice, resources) >= senses.SURE)
    logprobs = np.where(spelled_out, _SPELLED_OUT - gain, logprobs)
    capital = np.isin(lattice.batch.records["case"][lattice.positions], (Case.TITLE, Case.UPPER))[slots.owners]
    logprobs += _NAME * (capital & (features["dictionary always"] + features["source acronym"] == 0))
    logprobs[slots.starts] = 0
    return logprobs
