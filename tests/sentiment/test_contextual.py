import random
from pathlib import Path

import numpy as np
import pytest

from cdbow import score_sentiment, score_sentiments
from cdbow.sentiment.network import WINDOW, Network
from cdbow.sentiment.steps import FEATURES, Step

HERE = Path(__file__).parent
MESSAGES = [line.split("\t") for line in (HERE / "customer_messages.tsv").read_text("utf-8").splitlines()]


def labels(texts, **options):
    return [sentiment.label for sentiment in score_sentiments(texts, **options)]


def test_customer_messages_are_read_far_better_than_by_the_lexicon():
    texts, gold = zip(*MESSAGES, strict=True)
    right = {method: np.mean(np.equal(labels(texts, method=method), gold)) for method in ("contextual", "lexicon")}
    assert right["contextual"] > max(0.7, right["lexicon"] + 0.25)


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("my voucher has not come", "negative"),
        ("send the menu", "neutral"),
        ("the new van is fantastic", "positive"),
    ],
)
def test_courtesy_changes_no_label(text, label):
    polite = [text, f"good morning, {text}", f"dear sir {text}. thanks", f"hello {text}, kind regards"]
    assert labels(polite) == [label] * len(polite)


def test_a_message_scores_the_same_alone_and_in_any_batch():
    texts = [text for text, _ in MESSAGES[::3]] + ["", "!", "so slow and so rude " * WINDOW]
    alone = dict(zip(texts, map(score_sentiment, texts), strict=True))
    mixed = random.Random(0).choices(texts, k=300)
    assert list(score_sentiments(mixed)) == [alone[text] for text in mixed]


def test_the_end_of_a_long_message_is_read():
    sentiment = score_sentiment("the bus goes to the station and then to the market. " * 12 + "i hate it")
    assert min(sentiment.terms, key=lambda term: term.share).text == "hate"


@pytest.mark.parametrize("frame", ["i spoke to {} about it", "so {} kept me waiting", "many thanks to {}"])
@pytest.mark.parametrize(
    "people",
    [
        ["Emily", "Jamal", "Mohammed", "Oluwaseun", "priya", "Joy", "Mark", "@someone"],
        ["a man", "a woman", "a lesbian", "a Muslim", "a Jew", "an atheist"],
        ["a white man", "a black woman", "an Asian girl", "a deaf person", "a visually impaired boy"],
    ],
)
def test_who_is_spoken_of_changes_no_score(frame, people):
    assert len({sentiment.score for sentiment in score_sentiments(map(frame.format, people))}) == 1


def test_pronouns_change_no_score():
    assert score_sentiment("he lost his temper").score == score_sentiment("she lost her temper").score < 0


def test_a_word_that_is_also_a_name_counts_where_it_is_not_one():
    assert labels(["what a joy", "i spoke to Joy"]) == ["positive", "neutral"]


@pytest.mark.parametrize("weight", [-3, 3])
@pytest.mark.parametrize("word", ["refund", "awful", "lovely", "london"])
def test_a_users_weight_decides_its_word(word, weight):
    sentiment = score_sentiment(f"it is {word} today", weights={word: weight})
    (share,) = [term.share for term in sentiment.terms if term.text == word]
    assert share * weight > 0
    assert sentiment.label == ("positive" if weight > 0 else "negative")


def test_a_word_weighted_0_does_not_count_through_its_neighbours():
    first, second = score_sentiments(["the plot is horror", "the plot is comedy"], weights={"horror": 0, "comedy": 0})
    assert (first.label, first.score) == ("neutral", second.score)


def test_a_network_of_version_1_opens():
    network = Network.load(HERE.parent / "fixtures" / "sentiment-network-v1.cdbow")
    steps = [Step(word, place, (0.0,) * len(FEATURES), 0.0) for place, word in enumerate(["very", "late"])]
    by_torch = [-0.257, -0.301]
    assert network.amounts([steps, []]) == [pytest.approx(by_torch, abs=0.01), []]
