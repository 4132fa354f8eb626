import itertools
import random
import subprocess
import sys

import numpy as np
import pytest

from cdbow.model.hashing import word_keys


@pytest.fixture(scope="session")
def make_corpus():
    """Sentences of made-up words with Zipf's frequencies, so that there are n-grams of every count."""

    def make(sentences, words=30, seed=0, prefix="w"):
        rng = random.Random(seed)
        vocabulary = [f"{prefix}{number}" for number in range(words)]
        odds = list(itertools.accumulate(1 / rank for rank in range(1, words + 1)))
        return [" ".join(rng.choices(vocabulary, cum_weights=odds, k=rng.randint(1, 9))) for _ in range(sentences)]

    return make


@pytest.fixture(scope="session")
def rows():
    """Rows of word keys from n-grams written as strings. A dash is padding."""

    def make(*ngrams):
        words = np.array([ngram.split() for ngram in ngrams])
        return np.where(words == "-", np.uint64(0), word_keys(words.ravel().tolist()).reshape(words.shape))

    return make


@pytest.fixture(scope="session")
def total_probability(rows):
    """The sum over the corpus's words, the sentence's end, and one unknown word."""

    def total(model, context, corpus):
        words = sorted({*" ".join(corpus).split(), "</s>"})
        logprobs, matched = model.lookup_orders(rows(*(f"{context} {word}" for word in [*words, "neverseen"])))
        probabilities = np.exp(logprobs.astype(float))
        return probabilities[matched > 0].sum() + probabilities[-1]

    return total


@pytest.fixture
def run_lm(tmp_path):
    def run(*arguments, stdin="", status=0):
        command = [sys.executable, "-m", "cdbow", "lm", *map(str, arguments)]
        result = subprocess.run(command, input=stdin, capture_output=True, text=True, cwd=tmp_path)
        assert result.returncode == status, result.stderr
        assert "Traceback" not in result.stderr
        return result

    return run
