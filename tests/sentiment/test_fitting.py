import pytest

from cdbow import Normalizer
from scripts.build.sentiment_fitting import Labelled, fit_sentiment

RATINGS = {
    "good": 1.4,
    "very good": 2.2,
    "not good": -1,
    "bad": -1.4,
    "table": 0,
    "lamp": 1.5,
    "chair": 1.5,
    "london": 1.5,
}
LABELS = {"good": 1, "bad": -1, "table": 0, "window": -1}


@pytest.fixture(scope="module")
def fitted():
    sets = [Labelled(Normalizer().pipe(list(one) * 60), list(one.values()) * 60) for one in (RATINGS, LABELS)]
    return fit_sentiment({"good": 2, "bad": -2, "chair": 0, "yay": 3}, {}, *sets)


def test_words_learn_from_ratings_and_from_labels(fitted):
    assert fitted.words["lamp"] > 0.3
    assert fitted.words["window"] < -0.3


def test_an_unseen_word_keeps_its_rating(fitted):
    assert fitted.words["yay"] == 3


def test_names_and_words_rated_0_learn_nothing(fitted):
    assert fitted.words["chair"] == 0
    assert "london" not in fitted.words


def test_cues_are_fitted(fitted):
    assert fitted.factors["intensified"] > 1.1
    assert fitted.negation[1] < -0.3
