"""Near misses, on a small model-written FAQ that the verifier was not fitted on."""

import pickle

import pytest

from cdbow import FAQ

ENTRIES = [
    ("dose", "How much paracetamol can I take?", "Adults can take one or two 500 mg tablets, up to four times a day."),
    ("feed", "Is it safe to breastfeed when I have a cold?", "Yes. It is safe."),
    ("visit", "How do I book an appointment?", "Text BOOK and a day."),
    ("cancel", "How do I cancel my order?", "Tap Cancel in the app."),
    ("track", "Where is my order?", "Follow the tracking link."),
    ("late", "My refund hasn't arrived", "It takes five days."),
    ("lock", "How do I lock my card?", "Tap Lock."),
    ("dollars", "Can I pay in $?", "Dollars are fine."),
    ("course", "Do you teach C++?", "On Mondays."),
]


@pytest.fixture(scope="module")
def faq():
    return FAQ(ENTRIES)


@pytest.mark.parametrize(
    ("text", "near", "cause"),
    [
        ("hw much paracetmol can my baby take", "dose", "baby"),
        ("how much ibuprofen can i take", "dose", "ibuprofen"),
        ("is it safe 2 breastfeed wit hiv", "feed", "hiv"),
        ("how do i cancel my gym plan", "cancel", None),
        ("dont cancel my order", "cancel", "dont"),
        ("how do i unlock my card", "lock", "unlock"),
        ("Can I pay in €?", "dollars", "€"),
        ("Do you teach C#?", "course", "C#"),
        ("My baby is teething. How much paracetamol can I give?", "dose", None),
        ("my refund has arrived", "late", None),
        ("I found my order, no need to track it", "track", None),
    ],
)
def test_a_near_miss_is_declined_suggested_and_explained(faq, text, near, cause):
    reply = faq.ask(text)
    assert reply.match is None
    assert near in [match.id for match in reply.suggestions]
    (blamed,) = [word.typed for word in faq.explain(text) if word.caused_refusal]
    assert cause in (blamed, None)


@pytest.mark.parametrize(
    ("text", "id"),
    [
        ("wats d max dose of paracetamol", "dose"),
        ("i hav a cold can i still breastfeed", "feed"),
        ("i cant cancel my order", "cancel"),
        ("freeze my card", "lock"),
        ("can i pay in dollars", "dollars"),
        ("still waiting for my refund", "late"),
    ],
)
def test_a_paraphrase_is_answered(faq, text, id):
    assert faq.ask(text).match.id == id
    assert not any(word.caused_refusal for word in faq.explain(text))


@pytest.mark.parametrize(
    "frame",
    [
        "Good morning sir. {}. Thanks",
        "Hi, my name is Amara. {}. Kind regards, Amara",
        "We moved house last month and things have been chaotic. {}",
    ],
)
def test_greetings_names_and_stories_do_not_lower_a_score(faq, frame):
    plain, framed = (faq.ask(text.format("I want to know where my order is")).match for text in ("{}", frame))
    assert framed.id == plain.id == "track"
    assert framed.score >= plain.score - 0.01


@pytest.mark.parametrize(
    "text", ["i can&#39;t cancel my order", "i canâ€™t cancel my order", "i **can't** cancel my order"]
)
def test_a_wrapped_message_gets_the_plain_ones_match(faq, text):
    assert faq.ask(text).match == faq.ask("i can't cancel my order").match


def test_signs_tell_entries_apart():
    faq = FAQ(["Can I pay in $?", "Can I pay in €?", "C++", "C#", "C"])
    assert [faq.ask(text).match.id for text in ("can i pay in €", "pay in $?", "c#", "c++", "c")] == list("21435")


def test_a_word_still_unpacks_into_five(faq):
    word = pickle.loads(pickle.dumps(faq.explain("Can I pay in €?")[-1]))
    assert len(word) == 5
    assert word.caused_refusal
    assert word._asdict()["caused_refusal"]
