import dataclasses
import itertools
import json
import math
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cdbow import CdbowError, Normalizer, score_sentiment, score_sentiments
from cdbow.model.dictionaries import FOLDER
from cdbow.sentiment.labels import label_of
from cdbow.sentiment.scorer import METHODS, score_analysis
from cdbow.sentiment.weights import Weights, checked_entry

CASES = {
    "negative": [
        "i dnt lyk it", "i don’t like it", "i do not like it", "not :(", "never 😡", "nt gud", "not very nice",
        "i don't think it is great", "no longer happy", "terible servce", "the app doesnt work", "wtf", "ughhh", "-_-",
        ":(((", "🤦‍♀️", "#worstdayever", "#NotImpressed", "can't come sorry", "thanks for nothing",
        "the food was great but the service was awful",
    ],
    "neutral": [
        "", "  ", "ok", "yes", "STOP", "idk", "ill call u", "where is my parcel?", "what time do you open", "@happy",
        "https://example.com/love", "(see below): plan C: 8) x", "it looks like a box", "she is a muslim woman",
    ],
    "positive": [
        "no prob 💓", "so gooood", "not bad", "no i love it", "not yet :)", "cant w8 4 2moro", "cannot wait", "amazng",
        "hahahaha", "^_^", "(:", "&lt;3", "❤️", "👍🏽", "#loveit", "top-notch", "can't believe how good it is",
        "it was awful at first but now it is great",
    ],
}  # fmt: skip
KNOWN_MISSES = {("contextual", "it looks like a box"): "the network hears a complaint in a comparison"}
PIECES = [
    "not",
    "good",
    "hate",
    "but",
    "so",
    "#",
    ":(",
    "^",
    "_",
    "!",
    "?",
    "💓",
    "\ufe0f",
    "\u200d",
    "\ud83d",
    "İ",
    "&amp;",
    "&#128545;",
    "\\n",
    "Priya",
    "bad.it",
    "idk",
    "\n",
    " ",
]


each_method = pytest.mark.parametrize("method", METHODS)


def score(text, method="lexicon"):
    return score_sentiment(text, method=method).score


@each_method
@pytest.mark.parametrize(("label", "text"), [(label, text) for label, texts in CASES.items() for text in texts])
def test_label(request, label, text, method):
    if reason := KNOWN_MISSES.get((method, text)):
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    assert score_sentiment(text, method=method).label == label


@each_method
@pytest.mark.parametrize(
    ("weaker", "stronger"),
    [
        ("it is good", "it is GOOD"),
        ("it is good", "it is gooood"),
        ("it is good", "it is good!"),
        ("it is good!", "it is good!!!"),
        ("it is good", "it is very good"),
        ("it is bad", "it is really bad"),
        ("it is a bit bad", "it is bad"),
        ("is it good?", "it is good"),
        ("if it is good", "and it is good"),
        ("lovely perfect wonderful and sad", "lovely perfect wonderful and"),
    ],
)
def test_emphasis(weaker, stronger, method):
    assert -0.05 < score(weaker, method) / score(stronger, method) < 1  # a question may count for nothing


def test_capitals_count_only_beside_lower_case():
    assert score("IT IS GOOD") == score("it is good")


def test_a_negator_stops_at_the_end_of_its_clause():
    for text in ("not today. lovely", "not today, lovely", "not today\nlovely", "#nottoday lovely"):
        assert score_sentiment(text).terms[-1].word == "lovely"


def test_terms_show_what_was_typed_and_how_it_was_read():
    terms = score_sentiment("not amazng 😢💔", method="lexicon").terms
    assert [(t.text, t.word) for t in terms] == [("amazng", "not amazing"), ("😢", "😢"), ("💔", "💔")]


def test_each_reading_of_a_bag_counts_by_its_probability():
    analysis = Normalizer().analyze("good")
    (token,) = analysis.tokens
    bag = tuple(dataclasses.replace(token.candidates[0], word=word, score=0.5) for word in ("table", "good"))
    unsure = dataclasses.replace(token, text="table", norm="table", end=5, candidates=bag)
    halved = score_analysis(type(analysis)("table", "table", (unsure,)), method="lexicon").score
    assert math.atanh(halved) == pytest.approx(math.atanh(score("good")) / 2, abs=1e-3)


@each_method
@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=4), max_size=16).map("".join))
def test_shares_sum_to_the_score_and_point_into_the_text(method, text):
    sentiment = score_sentiment(text, method=method)
    assert -1 <= sentiment.score <= 1
    assert sentiment.label == label_of(sentiment.score)
    assert sum(term.share for term in sentiment.terms) == pytest.approx(sentiment.score, abs=1e-6)
    assert all(text[term.start : term.end] == term.text for term in sentiment.terms)


@each_method
@pytest.mark.parametrize(
    ("wrapped", "plain"),
    [
        ("we don&#x27;t love it", "we don't love it"),
        ("they werenâ€™t nice", "they weren’t nice"),
        ("it wasn t great", "it wasn't great"),
        (r"not today\nlovely", "not today\nlovely"),
        ("monday :rage::sob:", "monday 😡😭"),
        ("so **gr8** &lt;3", "so gr8 <3"),
        ("ｓｏ ｓａｄ", "so sad"),
        ("\x1b[31mterible\x1b[0m", "terible"),
        ("this is cr*ppy", "this is crappy"),
        ("dreadful.my tea is cold", "dreadful. my tea is cold"),
    ],
)
def test_a_wrapped_message_scores_as_the_plain_one(wrapped, plain, method):
    assert score(wrapped, method) == pytest.approx(score(plain, method), abs=0.02) != 0


def test_a_term_spans_its_wrapping():
    (term,) = score_sentiment("&quot;ok&quot; &#128545;", method="lexicon").terms
    assert (term.text, term.start, term.word) == ("&#128545;", 15, "😡")


def test_a_result_is_plain_json():
    record = json.loads(json.dumps(dataclasses.asdict(score_sentiment("gr8")), allow_nan=False))
    assert record["terms"] == [{"text": "gr8", "start": 0, "end": 3, "word": "gr8", "share": record["score"]}]


def test_the_settings_of_a_normalizer_apply():
    normalizer = Normalizer(mappings={"zuri": "wonderful", "wtf": "wednesday to friday"}, hashtags="expand")
    labels = [score_analysis(analysis).label for analysis in normalizer.pipe(["zuri", "wtf", "#notgood"])]
    assert labels == ["positive", "neutral", "negative"]


@each_method
@pytest.mark.parametrize(
    ("text", "weights", "label"),
    [
        ("that was sick", {"Sick": 3}, "positive"),
        ("that was not bad", {"not bad": -2}, "negative"),
        ("it is not the blue one", {"blue": 3}, "negative"),
        ("so mbaya", {"mbaya": -3}, "negative"),
        ("my parcl", {"parcel": -3}, "negative"),
        ("wi-fi gone", {"Wi-Fi  gone": 3}, "positive"),
        ("it does not sync", {"doesn’t sync": 3}, "positive"),
        ("🍕", {"🍕": 3}, "positive"),
        ("#monday", {"#monday": -3}, "negative"),
        ("hate", {"hate": 0}, "neutral"),
    ],
)
def test_own_weights(text, weights, label, method):
    before = score_sentiment(text, method=method)
    assert score_sentiment(text, weights=weights, method=method).label == label != before.label
    assert score_sentiment(text, method=method) == before


@pytest.mark.parametrize(
    "weights", [["good"], {"a": "1"}, {1: 1}, {"a": True}, {"a": 5}, {"a": math.nan}, {" ": 1}, {"a": 10**400}]
)
def test_bad_weights_are_refused(weights):
    with pytest.raises(CdbowError, match="weight"):
        score_sentiment("good", weights=weights)


@pytest.mark.parametrize("text", [None, b"good", "a" * 100_001], ids=["none", "bytes", "overlong"])
def test_bad_messages_are_refused(text):
    with pytest.raises(CdbowError, match="a message"):
        score_sentiment(text)


def test_weights_of_version_1_open_and_save_again(tmp_path):
    fixture = Path(__file__).parent.parent / "fixtures" / "sentiment-v1.cdbow"
    weights = Weights.load(fixture)
    sentiment = score_analysis(Normalizer().analyze("very good"), weights, method="lexicon")
    assert sentiment.score == round(math.tanh(2 * 1.5 / 4), 4)
    weights.save(tmp_path / "again")
    assert Weights.load(tmp_path / "again") == weights


def test_the_dictionary_is_sorted_and_in_the_model():
    rows = [line.split("\t") for line in (FOLDER / "sentiment.tsv").read_text("utf-8").splitlines()[1:]]
    words = [checked_entry(word, float(weight))[0] for word, weight in rows]
    assert words == sorted({word for word, _ in rows})
    assert Weights.default().words.keys() >= set(words)


@each_method
def test_many_small_shares_are_not_rounded_away(method):
    assert score("😀" * 30_000, method) == 1


def test_many_messages_are_scored_lazily():
    scored = score_sentiments(itertools.cycle(["i love it", "i hate it"]))
    assert [sentiment.label for sentiment in itertools.islice(scored, 3)] == ["positive", "negative", "positive"]


def test_messages_before_a_bad_one_are_scored():
    scored = score_sentiments(["i love it", None])
    assert next(scored).label == "positive"
    with pytest.raises(CdbowError, match="a message"):
        next(scored)


@pytest.mark.parametrize(
    ("texts", "options", "cause"), [("good", {}, "texts"), ([], {"method": "vader"}, "contextual, lexicon")]
)
def test_wrong_use_is_refused_before_any_message_is_read(texts, options, cause):
    with pytest.raises(CdbowError, match=cause):
        score_sentiments(texts, **options)
