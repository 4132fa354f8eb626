"""Build the default sentiment n-grams: a ridge regression of labels on words and pairs, beside the lexicon's score.

    python -m scripts.build.sentiment_ngrams --data DATA

It reads the lexicon's weights, so build those first. Needs the extra `build`.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy import sparse
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.linear_model import Ridge

from cdbow.sentiment.ngrams import PATH, Ngrams, length_scale, ngrams_of
from cdbow.sentiment.steps import NAME
from scripts.build.sentiment import read_rows
from scripts.build.sentiment_examples import Example, read_examples
from scripts.build.sentiment_sms import labelled_sms

_LEAST_MESSAGES = 3  # that hold an n-gram
_PENALTY = 1.5
_SMS_WORTH = 2  # as they are few beside the tweets


def _counted(example: Example) -> list[str]:
    """The n-grams of the steps that may add to the score."""
    steps = zip(ngrams_of(example.words), example.counts, strict=True)
    return [ngram for (word, pair), counts in steps if counts and word != NAME for ngram in (word, pair)]


def fit_ngrams(examples: Sequence[Example], worths: Sequence[float] | None = None) -> Ngrams:
    counter = CountVectorizer(analyzer=_counted, min_df=_LEAST_MESSAGES)
    counts = sparse.diags([length_scale(len(example.words)) for example in examples]) @ counter.fit_transform(examples)
    # With the lexicon's score as a feature, the n-grams learn only what it misses.
    lexicon = np.tanh([[example.amounts.sum()] for example in examples])
    polarities = [example.label - 1 for example in examples]
    weights = Ridge(_PENALTY).fit(sparse.hstack([counts, lexicon]).tocsr(), polarities, worths).coef_[:-1]
    return Ngrams(dict(zip(counter.get_feature_names_out(), weights.tolist(), strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    data = parser.parse_args().data
    tweets = list(read_examples(read_rows(data / "sentiment" / "semeval.train.tsv.gz")))
    sms = list(read_examples(labelled_sms(data, "train")))
    fit_ngrams(tweets + sms, [1] * len(tweets) + [_SMS_WORTH] * len(sms)).save(PATH)


if __name__ == "__main__":
    main()
