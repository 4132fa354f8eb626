from pathlib import Path

import pytest

from cdbow.sentiment.ngrams import Ngrams, length_scale
from cdbow.sentiment.steps import NAME, Step
from scripts.build.sentiment_examples import read_examples
from scripts.build.sentiment_ngrams import fit_ngrams

ROWS = [
    ("the tram left", "negative"),
    ("left the tram", "neutral"),
    ("the picnic", "positive"),
    ("the joy", "positive"),
    ("with Priya", "negative"),
]


def steps(text):
    return [Step(word, place, (), 0.0) for place, word in enumerate(text.split())]


@pytest.fixture(scope="module")
def fitted():
    return fit_ngrams(list(read_examples([*ROWS * 20, ("the zebra", "negative")])))


def test_words_and_their_order_learn_from_labels(fitted):
    negative, neutral, positive = (sum(fitted.amounts(steps(text))) for text, _ in ROWS[:3])
    assert negative + 0.5 < neutral < positive - 0.5


def test_names_and_rare_words_learn_nothing(fitted):
    assert {NAME, "priya", "joy", "zebra"}.isdisjoint(ngram.split()[-1] for ngram in fitted.weights)


def test_a_word_that_is_mostly_a_name_is_read_as_one():
    amounts = Ngrams.default().amounts
    assert amounts(steps("i hear that joy is here")) == amounts(steps(f"i hear that {NAME} is here"))


def test_saved_weights_come_back(fitted, tmp_path):
    fitted.save(tmp_path / "ngrams.cdbow")
    assert Ngrams.load(tmp_path / "ngrams.cdbow").weights == pytest.approx(fitted.weights, abs=0.002)


def test_ngrams_of_version_1_open_and_a_pair_counts_at_its_second_word():
    ngrams = Ngrams.load(Path(__file__).with_name("ngrams-v1.cdbow"))
    assert ngrams.amounts(steps("do join us")) == [0, 0.5 * length_scale(3), length_scale(3)]
    assert ngrams.amounts([]) == []
