import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn import config_context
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


def test_a_review_patterns_and_a_least_confidence_reach_the_normalizer():
    review = pd.DataFrame({"typed": ["zq"], "reading": [None], "decision": ["zebra quota"]})
    assert clone(TextNormalizer(review=review, keep=[re.compile(r"gr\d")])).transform(["zq gr8"]) == ["zebra quota gr8"]
    with pytest.raises(cdbow.CdbowError, match="min_confidence must be"):
        TextNormalizer(min_confidence=2).fit([])


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_a_pickle_of_the_first_release_opens_and_clones():
    old = pickle.loads((Path(__file__).parents[1] / "fixtures" / "sklearn-1.pickle").read_bytes())
    assert old.transform(["thx pw"]) == clone(old).fit_transform(["thx pw"]) == ["thx passphrase"]


@pytest.mark.parametrize("selector", ["text", ["text"]])
def test_it_feeds_a_vectorizer_from_a_table(selector):
    table = pd.DataFrame({"text": ["pls call", None], "size": [1, 2]})
    columns = make_column_transformer((make_pipeline(TextNormalizer(), CountVectorizer()), selector))
    assert columns.fit_transform(table).shape == (2, 2)
    assert list(columns.get_feature_names_out()) == ["pipeline__call", "pipeline__please"]


@pytest.fixture
def table():
    return pd.DataFrame({"text": ["pls call", None], "size": [1, 2]}, index=[7, 3])


def test_it_stands_alone_in_a_column_transformer(table):
    columns = make_column_transformer((TextNormalizer(), ["text"]), remainder="passthrough")
    assert columns.fit_transform(table).tolist() == [["please call", 1], ["", 2]]
    assert list(columns.get_feature_names_out()) == ["textnormalizer__text", "remainder__size"]


def test_a_tables_result_goes_back_into_pandas(table):
    result = TextNormalizer().fit_transform(table[["text"]])
    assert table.assign(clean=result)["clean"].tolist() == pd.Series(result).tolist() == ["please call", ""]
    assert pd.DataFrame({"clean": result})["clean"].tolist() == ["please call", ""]


@pytest.mark.parametrize("selector", ["text", ["text"]])
def test_a_column_transformer_can_give_a_data_frame(table, selector):
    columns = make_column_transformer(
        (TextNormalizer(), selector), remainder="passthrough", verbose_feature_names_out=False
    )
    result = columns.set_output(transform="pandas").fit_transform(table)
    assert result.to_dict() == {"text": {7: "please call", 3: ""}, "size": {7: 1, 3: 2}}


def test_set_output_outlasts_a_clone_and_can_be_undone(table):
    framing = clone(TextNormalizer().set_output(transform="pandas")).set_output(transform=None)
    assert framing.fit_transform(table[["text"]]).to_dict() == {"text": {7: "please call", 3: ""}}
    assert framing.fit_transform(["thx"]).to_dict() == {"normalized": {0: "thanks"}}
    assert framing.set_output(transform="default").transform(["thx"]) == ["thanks"]
    with pytest.raises(cdbow.CdbowError, match="transform must be"):
        framing.set_output(transform="excel")


def test_the_global_output_setting_does_not_starve_a_vectorizer():
    with config_context(transform_output="pandas"):
        assert make_pipeline(TextNormalizer(), CountVectorizer()).fit_transform(["pls", "thx"]).shape == (2, 2)


def test_a_search_over_its_parameters_runs_in_other_processes():
    texts, labels = ["thanks", "please", "thx", "pls"], [0, 1, 0, 1]
    pipeline = make_pipeline(TextNormalizer(), CountVectorizer(), MultinomialNB())
    grid = {"textnormalizer__keep": [("thx", "pls"), ()]}
    search = GridSearchCV(pipeline, grid, cv=[([0, 1], [2, 3])], n_jobs=2, error_score="raise").fit(texts, labels)
    assert list(search.cv_results_["mean_test_score"]) == [0.5, 1.0]
