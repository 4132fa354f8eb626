import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import LCSseq

from cdbow.answering.default_model import default_model
from cdbow.faq.courtesy import without_courtesy
from cdbow.faq.explanation import explain
from cdbow.faq.index import Index, Texts, embed
from cdbow.faq.letters import Letters
from cdbow.faq.matcher import Matcher
from cdbow.faq.stories import question_after_story

QUESTIONS = ["Where is my bank?", "Where is my book?", "How do I reset my password?", "Is there a giftcard?"]
QUESTIONS += ["Can I send a gift?", "Can I pay by card?", "How does ticketing work?"]


@pytest.fixture(scope="module")
def matcher():
    model = default_model()
    texts = Texts([[question] for question in QUESTIONS], [""] * len(QUESTIONS), model.language)
    return Matcher(Index(texts, embed(texts.plain, model.reader)), model.reader, model.verifier)


def read(matcher, text, **bags):
    return next(matcher.read([text], [bags]))


@pytest.mark.parametrize(("second", "entry"), [("bank", 0), ("book", 1)])
def test_a_second_best_reading_finds_the_question(matcher, second, entry):
    query = read(matcher, "where is my bk", bk={"bk": 0.6, second: 0.4})
    first = matcher.rank(query)[0]
    assert first.entry == entry
    assert first.score > {hit.entry: hit.score for hit in matcher.rank(read(matcher, "where is my bk"))}[entry]
    assert explain(matcher, query, entry, refused=False)[-1][:3] == (3, second, second)


@pytest.mark.parametrize(
    ("text", "entry", "word"),
    [("new pass word", 2, "password"), ("is there a gift card", 3, "card"), ("explain tktg", 6, "ticketing")],
)
def test_words_joined_split_and_clipped(matcher, text, entry, word):
    query = read(matcher, text)
    assert matcher.rank(query)[0].entry == entry
    assert explain(matcher, query, entry, refused=False)[-1].word == word


def test_a_long_message_keeps_its_start_and_its_end(matcher):
    query = read(matcher, "first " + "and so on " * 200 + "last")
    assert (query.words[0], query.words[-1], len(query.vectors)) == ("first", "last", len(query.words))


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("Good morning sir. My name is Asha. Where is my order? Many thanks, Asha Rao", "Where is my order?"),
        ("hi there, please reset my pin thank you", "reset my pin"),
        ("Hello, this is Mrs Obi. Sorry to bother you, are you open?", "are you open?"),
        ("hello doctor, my ear hurts", "my ear hurts"),
        ("hi there is a leak", "there is a leak"),
        *[(text, text) for text in ("hi", "Thank you!", "no thanks", "hi-fi repairs", "Morning after pill?")],
        *[(text, text) for text in ("this is broken, help", "How do I say thanks?", "Dearborn branch hours")],
    ],
)
def test_courtesy_is_cut(text, left):
    assert without_courtesy(text) == left


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("we moved last week. where is my order?", "where is my order?"),
        ("it was a gift. where is my order? never mind.", "where is my order? never mind."),
        ("i bought a kettle. can i return it?", None),
        ("my toddler is teething. how much paracetamol is safe?", None),
        ("where is my order? we moved.", None),
    ],
)
def test_a_story_is_set_aside_only_where_the_question_stands_alone(matcher, text, question):
    assert question_after_story(text, matcher.index.vocabulary.contrast_of) == question


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.lists(st.text("abcé好", min_size=1, max_size=40), min_size=1, max_size=5))
def test_shared_letters_agree_with_rapidfuzz(words):
    assert Letters(words).shared(words[0][::-1]).tolist() == [LCSseq.similarity(words[0][::-1], w) for w in words]
