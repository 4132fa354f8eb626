import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cdbow import CdbowError, LanguageModel, break_words
from cdbow.model.dictionaries import Dictionaries, Entry, Use
from cdbow.model.lexicon import Lexicon
from cdbow.queries import breaking, pieces

CASES = {
    "plain": {
        "#whereismyparcel": "where is my parcel",
        "choosespain": "choose spain",
        "together": "together",
        "idontlikethis": "i dont like this",
        "happpyyyybirthday": "happpyyyy birthday",
        "ilovezorblatt": "i love zorblatt",
    },
    "shorthand": {
        "w84u": "wait for you",
        "cul8r": "see you later",
        "gr8day": "great day",
        "back2school": "back to school",
        "plzhelp": "please help",
        "howru": "how are you",
        "me2": "me too",
    },
    "numbers, codes and labels": {
        "top10": "top 10",
        "2012": "2012",
        "4": "4",
        "season4": "season 4",
        "menu2": "menu 2",
        "ihave2kids": "i have 2 kids",
        "open24hours": "open 24 hours",
        "4thofjuly": "4th of july",
        "order123456789012345678901234late": "order 123456789012345678901234 late",
        "newps4": "new ps4",
        "vitaminc": "vitamin c",
    },
    "camel case": {
        "#nowhere": "nowhere",
        "#NowHere": "now here",
        "NASAMission": "nasa mission",
        "NHSfunding": "nhs funding",
        "MyYouTubeChannel": "my youtube channel",
        "SENDHELP": "send help",
    },
    "other characters": {
        "": "",
        "#": "",
        "#lost_parcel #sendhelp!": "lost parcel send help",
        "don’tstop": "don’t stop",
        "zorblatt'sidea": "zorblatt's idea",
        "caféaulait": "café au lait",
        "cafe\u0301aulait": "cafe\u0301 au lait",
        "नमस्तेindia": "नमस्ते india",
        "love❤️you": "love you",
    },
}


@pytest.mark.parametrize(("text", "words"), [case for cases in CASES.values() for case in cases.items()])
def test_case(text, words):
    assert break_words(text) == words.split()


def test_words_survive_the_joints_between_windows():
    assert break_words("whereismyparcel" * 70) == ["where", "is", "my", "parcel"] * 70


def test_the_work_grows_with_the_length_alone(monkeypatch):
    searched, search = [], breaking._best_pieces
    monkeypatch.setattr(breaking, "_best_pieces", lambda run: searched.append(len(run.plain)) or search(run))
    break_words("sendhelp" * 200)
    assert max(searched) <= 400
    assert sum(searched) < 1.25 * 1600


def test_gibberish_is_not_searched_in_context(monkeypatch):
    sizes, graph = [], breaking.Graph
    monkeypatch.setattr(breaking, "Graph", lambda edges, lifts: sizes.append(len(edges)) or graph(edges, lifts))
    text = "".join(np.random.default_rng(0).choice(list("adfghjklqsxz"), 300))
    break_words(text)
    assert sizes and sum(sizes) <= len(text) + 1


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.text(st.sampled_from("aeinsu248'_ É\u0301ß") | st.characters(), max_size=30))
def test_any_text_gives_lower_case_words(text):
    words = break_words(text)
    assert all(word.split() == [word] and word == word.lower() for word in words)
    assert bool(words) == any(character.isalnum() and character != "ʼ" for character in text)


def test_what_is_no_shorthand_comes_back_letter_for_letter():
    text = "Zq" + "x" * 50 + "thé" + "9" * 50 + "o'o" * 20
    assert "".join(break_words(text)) == text.lower()


def test_shorthand_never_reads_as_a_slur():
    dictionaries = Dictionaries.__new__(Dictionaries)
    dictionaries.slang = {
        typed: {word: Entry("shortening", Use.ALWAYS)} for typed, word in [("g8", "gate"), ("d8", "date")]
    }
    dictionaries.slurs = frozenset(["gate"])
    shorthand = pieces._Readings(Lexicon.default(), dictionaries).shorthand
    assert "d8" in shorthand
    assert "g8" not in shorthand


def test_spelling_scores_are_the_letter_models():
    words = ["a", "parcel", "zq9", "don't"]
    expected = LanguageModel.load(breaking.LETTER_MODEL).logprob(" ".join(word) for word in words)
    np.testing.assert_allclose(breaking._spelled(words), expected, rtol=1e-6)


@pytest.mark.parametrize("text", [None, b"sendhelp", "a" * 100_001], ids=["none", "bytes", "long"])
def test_bad_input(text):
    with pytest.raises(CdbowError, match="message"):
        break_words(text)
