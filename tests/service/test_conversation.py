"""The dialogue with a real FAQ and no server. Questions are exact wordings or triggers, so that no score is close."""

from dataclasses import replace

import pytest

pytest.importorskip("fastapi")

import cdbow
from cdbow.answering import Match
from cdbow.app.service.config import Manners
from cdbow.app.service.conversation.dialogue import Dialogue, Incoming
from cdbow.app.service.conversation.questions import split_questions
from cdbow.app.service.conversation.segments import count_segments
from cdbow.app.service.conversation.state import Sender
from cdbow.app.service.live_faq import Edition, LiveFAQ

ENTRIES = [
    {"id": "parcel", "question": "Where is my parcel?", "answer": "In the app."},
    {"id": "refund", "question": "When will I get my refund?", "answer": "In five days."},
    {"id": "late", "question": "Is it ok to pay late?", "answer": "Yes."},
    {"id": "person", "question": "How do I speak to a person?", "answer": "Call an agent.", "triggers": "agent|🆘|911"},
    {"id": "club", "question": "What is the club and how do I join it?", "answer": "Ask in a shop."},
    {"id": "night", "question": "Good night", "answer": "Sleep well."},
    {"id": "terms", "question": "What are the terms of the warranty?", "answer": "It covers all. " * 106},
    {"id": "blank", "question": "Do you sell gift cards?", "answer": ""},
]
MANNERS = Manners(fallback="Sorry.", welcome="Welcome.", did_you_mean="Which?", partly="No more.")
OFF_TOPIC, NEAR_MISS, HOUR = "giraffes juggle volcanoes", "something vague", 3_600


class Suggesting(cdbow.FAQ):
    """Suggests what the test says, and only for NEAR_MISS."""

    suggested = ()

    def ask(self, text, *arguments, **options):
        reply = super().ask(text, *arguments, **options)
        return (
            replace(reply, match=None, suggestions=self.suggested)
            if text == NEAR_MISS
            else replace(reply, suggestions=())
        )


@pytest.fixture(scope="module")
def edition():
    return Edition(Suggesting(ENTRIES))


class Phone:
    def __init__(self, edition):
        self.edition, self.manners, self.sender, self.now, self.logged = edition, MANNERS, Sender(), 10.0**9, []

    def __call__(self, text, opt_out_type=""):
        dialogue = Dialogue(Incoming(text, opt_out_type), self.edition, self.manners, logs_misses=True)
        outcome = dialogue.reply(self.sender, self.now)
        self.logged += [(miss.question, miss.chosen) for miss in outcome.misses]
        return "|".join(outcome.texts)

    def set(self, **manners):
        self.manners = replace(MANNERS, **manners)

    def near_miss(self, *ids, **wordings):
        entries = {entry["id"]: entry for entry in ENTRIES}
        self.edition.faq.suggested = tuple(
            Match(id, wordings.get(id, entries[id]["question"]), entries[id]["answer"], 0.3) for id in ids
        )
        return self(NEAR_MISS)


@pytest.fixture
def phone(edition):
    return Phone(edition)


@pytest.mark.parametrize(
    "text",
    [
        *("thanks", "Thank you so much!!", "thx", "ok", "OK thanks 👍🏽", "k", "okkkk", "no thanks", "bye", "🙏", "❤️"),
        *("great, thanks for your help :)", 'Liked "Call an agent."', "Loved “In the app.”", "Liked an image"),
        *("Laughed at “Where is my parcel?\nIn the…”", "Reacted 😮 to “Yes.”", "Removed a like from “Call an agent.”"),
        '\u200a\u200b👍\u200b to "\u200aCall an agent.\u200a"\u200a',
    ],
)
def test_thanks_and_reactions_get_no_reply(phone, text):
    assert phone(text) == "" and not phone.logged


@pytest.mark.parametrize("text", ["hi", "Hello there!", "heyyy", "Good morning sir", "👋", "hi, how r u?"])
def test_a_greeting_gets_the_welcome(phone, text):
    assert phone(text) == "Welcome." and not phone.logged


@pytest.mark.parametrize(
    "text", ["not ok", "fine?", "thanks for nothing", "?", "😡", "7", "", 'Liked "Dune" a lot, volcano']
)
def test_what_only_looks_like_small_talk_gets_a_reply(phone, text):
    assert phone(text) not in ("", "Welcome.")


def test_entries_and_triggers_come_before_small_talk(phone):
    assert phone("good night!") == "Sleep well."
    assert {phone(text) for text in ("thanks, agent", "🆘", "911")} == {"Call an agent."}
    assert phone("Hi. Where is my parcel?") == "In the app."


def test_the_texts_can_be_set(phone):
    phone.set(thanks_reply="Any time.", welcome="", did_you_mean="")
    assert (phone("thanks"), phone("hi"), phone.near_miss("parcel")) == ("Any time.", "", "Sorry.")


@pytest.mark.parametrize("choice", ["2", "2.", "#2", "no 2", "2 pls", "two", "the second one", "2️⃣"])
def test_a_number_gets_that_suggestion(phone, choice):
    assert (
        phone.near_miss("parcel", "blank", "refund") == "Which?\n1. Where is my parcel?\n2. When will I get my refund?"
    )
    assert phone(choice) == "In five days."
    assert phone.logged == [(NEAR_MISS, ""), (NEAR_MISS, "When will I get my refund?")]


def test_a_list_stays_open_until_the_next_question(phone):
    offer = phone.near_miss("parcel", "refund")
    replies = [phone(text) for text in ("3", "yes", "2", "ok", "2", "1", "agent", "1")]
    assert replies == [offer, offer, "In five days.", "", "In five days.", "In the app.", "Call an agent.", "Sorry."]
    assert len(phone.logged) == 3


def test_yes_takes_a_lone_suggestion_and_no_declines_it(phone):
    phone.near_miss("parcel")
    assert [phone(text) for text in ("Yes", "no", "1")] == ["In the app.", "Sorry.", "Sorry."]
    assert len(phone.logged) == 2


def test_a_list_is_cut_to_two_segments_where_it_can_be(phone):
    long = "Where’s " + "my very own parcel " * 6
    offer = phone.near_miss("parcel", "refund", "late", parcel=long, refund=long, late=long)
    assert count_segments(offer) == 2 and "\n2. Where's" in offer and "\n3." not in offer
    assert phone("3") == offer
    assert phone.near_miss("parcel", "refund", parcel=long * 4).count("\n") == 1


def test_a_choice_follows_its_question_through_an_edit(phone):
    phone.near_miss("parcel", "refund")
    phone.edition = Edition(cdbow.FAQ([("refund", "Where is my parcel?", "On the map.")]))
    assert (phone("1"), phone("2")) == ("On the map.", "Sorry.")


@pytest.mark.parametrize("joint", ["? ", " and ", "? Also, ", "\n", ", ", " n "])
def test_two_questions_get_both_answers(phone, joint):
    assert phone(f"where is my parcel{joint}when will i get my refund") == (
        "Where is my parcel?\nIn the app.\n\nWhen will I get my refund?\nIn five days."
    )


def test_an_answer_to_one_question_does_not_pass_for_the_answer_to_both(phone):
    assert phone("Is it ok to pay late? Why do giraffes juggle?") == "Is it ok to pay late?\nYes.\n\nNo more."
    assert phone.logged == [("Why do giraffes juggle?", "")]


def test_a_follow_up_is_answered_only_if_the_whole_message_points_the_same_way(phone, monkeypatch):
    message, ask = "Where is my parcel? When will I get that refund?", phone.edition.faq.ask
    monkeypatch.setattr(phone.edition.faq, "_threshold", 0.0)
    assert "In five days." in phone(message)
    monkeypatch.setattr(phone.edition.faq, "ask", lambda text: replace(ask(text), ranked=()))
    assert phone(message).endswith("In the app.\n\nNo more.")


def test_one_entry_is_sent_once(phone):
    assert phone("Where is my parcel? Where is my parcel??") == "In the app."
    assert phone("What is the club and how do I join it?") == "Ask in a shop."


def test_answers_too_long_for_one_message_get_one_each(phone):
    first, second = phone("What are the terms of the warranty? Where is my parcel?").split("|")
    assert first.endswith("It covers all.") and second.endswith("In the app.")


@pytest.mark.parametrize(
    "questions",
    [
        ["Hello, how are you? Where is my order? Can you help me?"],
        ["I don't want to cancel. Where is my order?"],
        ["When I order, do you charge at once?"],
        ["When paying by card, will I be charged?"],
        ["how long and how much does it take"],
        ["Do you ship to Canada? Or Mexico?"],
        ["what are the terms and conditions"],
        ["when and where do you deliver"],
        ["Can I also pay $4.95 at example.com/a?b=1 by card?"],
        ["Where is it? It was due.", "Do you ship? Thanks"],
        ["Who are you?", "Who am I?", "Who is he? Who is she?"],
    ],
    ids=lambda questions: questions[0],
)
def test_where_a_message_is_cut(questions):
    assert split_questions(" ".join(questions)) == questions


def test_also_sets_a_statement_apart():
    assert split_questions("I lost my card. Also my bill is wrong") == ["I lost my card.", "my bill is wrong"]


def test_fallbacks_in_a_row_bring_silence_for_a_while(phone):
    assert [phone(OFF_TOPIC) for _ in range(4)] == ["Sorry."] * 3 + [""]
    phone.now += HOUR - 1
    assert phone("hi") == phone("") == phone.near_miss("parcel") == ""
    phone.now += 1
    assert phone(OFF_TOPIC) == "Sorry." and len(phone.logged) == 6


def test_an_answer_gets_through_a_silence_and_ends_it(phone):
    phone.set(max_fallbacks=1)
    texts = OFF_TOPIC, OFF_TOPIC, "agent", OFF_TOPIC
    assert [phone(text) for text in texts] == ["Sorry.", "", "Call an agent.", "Sorry."]


@pytest.mark.parametrize("texts", [["Away. Ask another agent."], ["hi"], ["agent", OFF_TOPIC], ["HELP"]])
def test_a_machine_that_is_answered_runs_dry_too(phone, texts):
    phone.set(help_reply="A shop.")
    assert all(phone(text) for text in texts * 10) and not any(phone(text) for text in texts)
    assert phone("Where is my parcel?") == "In the app."
    phone.now += HOUR
    assert phone(texts[0])


def test_keywords_are_twilios_unless_the_operator_takes_them_on(phone):
    assert [phone(text) for text in ("STOP", "HELP", "agent", "START")] == ["", "", "Call an agent.", ""]


@pytest.mark.parametrize("stop", ["STOP", "quit", "Stop!", "opt out"])
def test_stop_is_answered_once_and_honoured_until_start(phone, stop):
    phone.set(stop_reply="Bye.", help_reply="A shop.")
    phone.near_miss("parcel")
    replies = [phone(text) for text in (stop, stop, "agent", "hi", OFF_TOPIC, "1", "info", "yes", "yes", "agent")]
    assert replies == ["Bye.", "", "", "", "", "", "A shop.", "Welcome.", "", "Call an agent."]
    assert len(phone.logged) == 1


def test_what_twilio_has_answered_is_honoured_and_not_answered_again(phone):
    phone.set(stop_reply="Bye.", help_reply="A shop.")
    assert phone("basta", "STOP") == phone("agent") == phone("HELP", "HELP") == phone("vale", "START") == ""
    assert phone("agent") == "Call an agent."


@pytest.mark.parametrize(
    ("text", "segments"),
    [("a" * 160, 1), ("a" * 161, 2), ("é" * 306, 2), ("a" * 307, 3), ("€" * 81, 2), ("’" * 70, 1), ("😀" * 36, 2)],
    ids=range(7),
)
def test_segments(text, segments):
    assert count_segments(text) == segments


def test_a_file_is_reloaded_once_it_has_settled_and_may_be_missing_meanwhile(tmp_path, caplog):
    path = tmp_path / "faq.csv"
    path.write_text("question,answer\nWhy?,Old.\n")
    live = LiveFAQ(path, {"threshold": 0.25})
    path.unlink()
    for _ in range(4):
        live.poll()
    assert caplog.text.count("not reloaded") == 1
    for content in ("question,answer\nWhy?,Ne", "question,answer\nWhy?,New.\n"):
        path.write_text(content)
        live.poll()
        assert live.edition.answer_to("why") == "Old."
    live.poll()
    assert (live.edition.answer_to("why"), live.edition.faq.threshold) == ("New.", 0.25)
