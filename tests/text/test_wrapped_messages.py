"""However a message is wrapped, every job sees the plain one."""

import random

import pytest

import cdbow
from cdbow.text import read, unwrap
from tests.text.wrappings import WRAPPINGS

CLAUSES = [
    *("i don't like it", "he'd like a refund", "we've paid alredy", "u're gr8", "it's not wrking", "pls call me"),
    *("WHERE IS MY PARCLE", "Thx a lot 👍", "i can't reset my pasword 😡", "they'll come 2moro", "tea & cake"),
    *("btw the café isn't bad", "I'm sooo happy", "hw do i track my ordr", "that wasn't helpful", "the foot ball"),
]
ENTRIES = ["How do I get a refund?", "Where is my parcel?", "How do I reset my password?", "Can I track my order?"]
each_wrapping = pytest.mark.parametrize("wrap", WRAPPINGS.values(), ids=WRAPPINGS)


@pytest.fixture(scope="module")
def messages():
    rng = random.Random(0)
    return [rng.choice([", ", ". ", "\n", " and "]).join(rng.sample(CLAUSES, rng.randint(1, 3))) for _ in range(16)]


@pytest.fixture(scope="module")
def answers(messages):
    """The FAQ's match and the sentiment label of any texts, and those of the plain messages."""
    faq = cdbow.FAQ(ENTRIES)

    def answer(texts):
        matches = [reply.match and reply.match.id for reply in faq.pipe(texts)]
        return matches, [cdbow.score_sentiment(text).label for text in texts]

    return answer, answer(messages[:6])


def straight(text):
    return text.replace("’", "'")


@each_wrapping
def test_the_tokens_and_gaps_are_the_plain_ones(messages, wrap):
    for text in [*CLAUSES, *messages]:
        plain, wrapped = read(text), read(wrap(text))
        assert (list(map(straight, wrapped.tokens)), wrapped.gaps) == (plain.tokens, plain.gaps)


@each_wrapping
def test_the_readings_are_the_plain_ones(default, messages, wrap):
    for plain, wrapped in zip(default.pipe(messages), default.pipe(map(wrap, messages)), strict=True):
        assert straight(unwrap(wrapped.normalized)) == plain.normalized


@each_wrapping
def test_the_faq_match_and_the_sentiment_are_the_plain_ones(messages, answers, wrap):
    answer, expected = answers
    assert answer([wrap(text) for text in messages[:6]]) == expected


@pytest.mark.parametrize("name", [name for name in WRAPPINGS if name != "apostrophe as a space"])
def test_what_needs_no_mending_comes_back_byte_for_byte(default, name):
    text = WRAPPINGS[name]("We've left & they don't mind 👍\nIt's at the café")
    analysis = default.analyze(text)
    assert analysis.normalized == text
    assert all(text[token.start : token.end] == token.text == token.norm for token in analysis.tokens)
    assert "".join("".join(token.text for token in analysis.tokens).split()) == "".join(text.split())
