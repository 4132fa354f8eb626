from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cdbow import CdbowError, segment_query
from cdbow.lm.words import END, START
from cdbow.queries.features import Evidence
from cdbow.queries.phrases import Segmenter
from scripts.build.segmenter_fitting import Voted, count_log, fit_segmenter


@pytest.mark.parametrize(
    "phrases",
    [
        [],
        ["pizza"],
        ["ice cream", "in", "San Francisco"],
        ["how", "to", "cancel", "my", "credit card"],
        ['"how to cancel"', "credit card"],
        ["new,", "york"],
    ],
)
def test_phrases(phrases):
    assert segment_query("  ".join(phrases)) == phrases


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.sampled_from(["new", "york", "of", '"', '"a', 'b"', ",", "<s>"]) | st.text(max_size=4), max_size=14))
def test_no_word_is_lost_or_changed(words):
    query = " ".join(words)
    assert " ".join(segment_query(query)) == " ".join(query.split())


def test_a_query_must_be_a_string():
    with pytest.raises(CdbowError, match="must be a string"):
        segment_query(["new", "york"])


def test_a_logged_query_is_no_evidence_for_itself():
    others, query = ["zorp blick manual", "price of zorp", "blick blick"], "zorp blick blick for zorp"
    counts = count_log([*others, query, query.upper()]).in_others(query.split())
    assert counts == count_log(others).in_others(query.split())
    assert [counts[event] for event in [("zorp", "blick"), ("blick",), (START, "zorp"), ("zorp", END)]] == [1, 3, 2, 1]


def test_fitting_learns_what_the_votes_follow():
    log = count_log(["zorp blick x", "frob wug x", "snib dax x"])
    votes = ["zorp blick|qzx", "qzx|zorp blick", "frob wug|vlk", "vlk|frob wug", "vlk|qzx|wug"] * 5
    segmenter = fit_segmenter(log, [Voted(vote.replace("|", " "), [vote]) for vote in votes])
    assert segmenter.segment(["qzx", "snib", "dax"]) == ["qzx", "snib dax"]
    assert segmenter.segment(["snib", "dax", "qzx"]) == ["snib dax", "qzx"]


def test_the_default_weights_are_those_of_the_features():
    segmenter = Segmenter.default()
    _, features = next(Evidence(["a", "b"], segmenter.log).spans())
    assert features.keys() == segmenter.weights.keys()


def test_the_first_format_opens_and_saves_as_it_was(tmp_path):
    saved = Path(__file__).parent.parent / "fixtures/segmenter-v1.cdbow"
    segmenter = Segmenter.load(saved)
    assert segmenter.segment(["old", "zorp", "blick"]) == ["old", "zorp blick"]
    segmenter.save(tmp_path / "again.cdbow")
    assert (tmp_path / "again.cdbow").read_bytes() == saved.read_bytes()
