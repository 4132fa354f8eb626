import pickle

import pytest

from cdbow import FAQ


@pytest.fixture(scope="module")
def line():
    return FAQ(
        [
            {"id": "urgent", "question": "Emergency", "answer": "Call 112.", "triggers": "not breathing | die | 🆘"},
            {"id": "person", "answer": "We will call you.", "triggers": ["agent", "can't cope", "cancel", "vape"]},
            {"id": "visit", "question": "How do I cancel my visit?", "triggers": "cancel my visit|挂号"},
            {"id": "car", "question": "Where can I park?", "triggers": "car"},
            {"id": "hours", "question": "When are you open?"},
        ],
        threshold=1,
    )


@pytest.mark.parametrize(
    ("text", "id", "phrase"),
    [
        ("When are you open? My son is NOT BREATHING!", "urgent", "not breathing"),
        ("he isn’t breathing", "urgent", "not breathing"),
        ("she cant breathe", "urgent", "not breathing"),
        ("baby not breathin", "urgent", "not breathing"),
        ("i think he is dying", "urgent", "die"),
        ("🆘", "urgent", "🆘"),
        ("any agents there", "person", "agent"),
        ("the agent's number", "person", "agent"),
        ("I cannot cope", "person", "can't cope"),
        ("is vaping bad", "person", "vape"),
        ("agent! he is not breathing", "urgent", "not breathing"),  # the earlier entry
        ("i am cancelling my visits", "visit", "cancel my visit"),  # the longer phrase
        ("我要挂号", "visit", "挂号"),
        ("well, " * 500 + "not breathing", "urgent", "not breathing"),
    ],
    ids=lambda value: value[:30],
)
def test_a_trigger_wins(line, text, id, phrase):
    reply = line.ask(text)
    assert (reply.match.id, reply.match.trigger, reply.match.score) == (id, phrase, 1)
    assert [match.id for match in reply.ranked].count(id) == 1


@pytest.mark.parametrize("text", ["he is breathing", "a reagent", "who is caring for him", "When are you open?"])
def test_other_words_do_not_trigger(line, text):
    assert not any(match.trigger for match in line.ask(text).ranked)


def test_triggers_are_saved_and_pickled(line, tmp_path):
    line.save(tmp_path / "index")
    for faq in FAQ.load(tmp_path / "index"), pickle.loads(pickle.dumps(line)):
        assert faq.ask("agent").match.trigger == "agent"
