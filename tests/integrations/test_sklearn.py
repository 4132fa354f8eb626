import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import MultinomialNB
from sklearn.pipeline import make_pipeline

import cdbow
from cdbow.integrations.sklearn import TextNormalizer


@pytest.mark.parametrize("kind", [list, tuple, iter, np.array, lambda texts: pd.DataFrame({"text": texts})])
def test_any_one_column_is_taken(kind):
    assert TextNormalizer().fit_transform(kind(["pls call", "thx"])) == ["please call", "thanks"]


def test_missing_values_become_empty():
    missing = [None, float("nan"), np.float32("nan"), pd.NA, pd.NaT]
    assert TextNormalizer().transform([*missing, "thx"]) == [""] * 5 + ["thanks"]
    assert TextNormalizer().transform([]) == []


@pytest.mark.parametrize("dtype", [object, "str", "string", "category"])
def test_a_series_keeps_its_index(dtype):
    column = pd.Series(["thx", None], index=[7, 3], name="text", dtype=dtype)
    result = TextNormalizer().fit_transform(column)
    assert (result.to_dict(), result.name, column[7]) == ({7: "thanks", 3: ""}, "text", "thx")


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        ("thx", "not str"),
        (None, "not NoneType"),
        (["a", 5], "position 1 must be a string or missing, not int"),
        ([["a", "b"]], "position 0"),
        (pd.DataFrame({"a": ["x"], "b": ["y"]}), "not 2 columns"),
    ],
)
def test_what_is_not_a_column_of_text_is_refused(column, cause):
    with pytest.raises(cdbow.CdbowError, match=cause):
        TextNormalizer().transform(column)


@pytest.mark.parametrize("filler", ["-\n", "- ", "-"], ids=["lines", "words", "unbroken"])
def test_a_document_may_be_longer_than_a_message(filler):
    middle = filler * (100_001 // len(filler))
    assert TextNormalizer().transform([f"thx {middle} pls", "thx"]) == [f"thanks {middle} please", "thanks"]


def test_its_parameters_are_the_normalizers():
    assert TextNormalizer().get_params() == cdbow.Normalizer.__init__.__kwdefaults__
    unchecked = TextNormalizer(method="magic")
    with pytest.raises(cdbow.CdbowError, match="method must be"):
        unchecked.fit([])


def test_it_clones_and_pickles_as_its_settings():
    fitted = TextNormalizer(keep=["thx"], mappings={"pw": "passphrase"}).fit([])
    stored = pickle.dumps(fitted)
    assert len(stored) < 2000
    for copy in (clone(fitted), pickle.loads(stored)):
        assert copy.transform(["thx, pw"]) == ["thx, passphrase"]


@pytest.mark.parametrize("selector", ["text", ["text"]])
def test_it_feeds_a_vectorizer_from_a_table(selector):
    table = pd.DataFrame({"text": ["pls call", None], "size": [1, 2]})
    columns = make_column_transformer((make_pipeline(TextNormalizer(), CountVectorizer()), selector))
    assert columns.fit_transform(table).shape == (2, 2)
    assert list(columns.get_feature_names_out()) == ["pipeline__call", "pipeline__please"]


def test_a_search_over_its_parameters_runs_in_other_processes():
    texts, labels = ["thanks", "please", "thx", "pls"], [0, 1, 0, 1]
    pipeline = make_pipeline(TextNormalizer(), CountVectorizer(), MultinomialNB())
    grid = {"textnormalizer__keep": [("thx", "pls"), ()]}
    search = GridSearchCV(pipeline, grid, cv=[([0, 1], [2, 3])], n_jobs=2, error_score="raise").fit(texts, labels)
    assert list(search.cv_results_["mean_test_score"]) == [0.5, 1.0]
