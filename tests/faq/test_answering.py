import dataclasses
import json
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cdbow import FAQ, CdbowError

RESET, HOURS = "How do I reset my password?", "What are your opening hours?"


@pytest.mark.parametrize(
    ("text", "id"),
    [
        ("hw do i rst my paswrd", "password-reset"),
        ("wanna cancl my ordr", "order-cancel"),
        ("i wanna talk 2 a human", "contact"),  # a paraphrase
        ("do u take paypal", "payment-methods"),  # only the answer says so
        ("wats the weather 2moro", None),
        ("how do i", None),
        ("thx", None),
    ],
)
def test_answers_and_declines(shop, text, id):
    reply = shop.ask(text)
    assert (reply.match and reply.match.id) == id
    assert len({match.id for match in reply.ranked}) == 5


@pytest.mark.parametrize("entries", [[RESET], [RESET, HOURS, "Where is my order?"]])
def test_a_tiny_faq_declines_too(entries):
    faq = FAQ(entries)
    assert faq.ask("4got my pasword").match.question == RESET
    assert faq.ask("how do i make pancakes").match is None


def test_an_entrys_own_wording_always_finds_it():
    faq = FAQ([("a", [RESET, "Lost my password", "Change my password", "Open hours"], "A"), ("b", HOURS, "B")])
    assert faq.ask("OPEN HOURS!").match.question == "Open hours"


def test_a_question_held_twice_is_still_answered_by_the_first():
    assert FAQ([HOURS, RESET, RESET, RESET]).ask("reset pasword pls").match.id == "2"


def test_more_wordings_teach_an_entry():
    text = "i am locked out"
    taught = FAQ([([RESET, "I got locked out of my account", "I cannot sign in"],), HOURS]).ask(text)
    assert taught.match.score > FAQ([RESET, HOURS]).ask(text).ranked[0].score + 0.2
    assert (taught.match.id, taught.match.question) == ("1", "I got locked out of my account")


def test_the_threshold_turns_a_match_into_a_suggestion(shop, sample):
    match = shop.ask("need a recipt").match
    assert shop.ask("need a recipt", threshold=match.score).match == match
    for reply in shop.ask("need a recipt", threshold=1), FAQ.from_file(sample, threshold=1).ask("need a recipt"):
        assert (reply.match, reply.suggestions) == (None, (match,))
    assert shop.ask("need a recipt").suggestions == shop.ask("r u hiring").suggestions == ()


def test_explain(shop):
    words = {word.typed: word for word in shop.explain("hw cn i pay? paypal? xyzzy")}
    assert words["hw"][1:] == ("how", "how", 1.0, False)
    assert words["paypal"].in_answer
    assert words["xyzzy"].matched is None


def test_the_normalizers_options_apply():
    faq = FAQ([RESET, HOURS], mappings={"zork": "opening hours"})
    assert faq.ask("zork pls").match.question == HOURS


@pytest.mark.parametrize("text", ["", " \n", "???", "😀"])
def test_a_message_with_no_words_has_no_match(shop, text):
    assert dataclasses.asdict(shop.ask(text, threshold=0)) == {
        "match": None,
        "ranked": (),
        "normalized": text,
        "suggestions": (),
    }
    assert shop.explain(text) == []


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.text(max_size=60))
def test_any_text_gets_a_sound_reply(shop, text):
    reply = shop.ask(text)
    scores = [match.score for match in reply.ranked]
    assert scores == sorted(scores, reverse=True)
    assert all(0 <= score <= 1 for score in scores)
    json.dumps(dataclasses.asdict(reply), allow_nan=False)


@settings(derandomize=True, max_examples=25, deadline=None)
@given(
    st.lists(st.sampled_from(["hi ", "thanks", "_", "&amp;", "<b>", "$", "é", "好", "?", ". ", "x" * 200, "\ud83d"]))
)
def test_any_question_finds_itself(parts):
    question = "".join(parts) + " _a"
    faq = FAQ([(question, "".join(parts)), (HOURS, "")])
    assert faq.ask(question).match.id == "1"
    assert faq.explain(question)


def test_other_scripts_match_by_their_letters():
    faq = FAQ(["Как сбросить пароль?", "Где мой заказ?", "मेरा ऑर्डर कहाँ है?"])
    assert [faq.ask(text).ranked[0].id for text in ("где заказ", "ऑर्डर कहाँ")] == ["2", "3"]
    assert faq.ask("Какая сегодня погода?").match is None
    assert FAQ(["¿Cómo cambio mi contraseña?", "¿Dónde está mi pedido?"]).ask("¿Cuánto cuesta el envío?").match is None


def test_same_replies_alone_in_a_batch_on_threads_and_pickled(shop, queries):
    alone = [shop.ask(text) for text in queries]
    assert list(shop.pipe(queries[::-1])) == alone[::-1]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(pickle.loads(pickle.dumps(shop)).ask, queries)) == alone


def test_same_replies_on_another_hash_seed(shop, sample, queries):
    code = "import sys, cdbow; print(ascii(list(cdbow.FAQ.from_file(sys.argv[1]).pipe(sys.argv[2:]))))"
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", code, sample, *queries], env=environment, text=True)
    assert printed.strip() == ascii(list(shop.pipe(queries)))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda faq: faq.ask(None), "must be a string"),
        (lambda faq: faq.ask("hi", top=0), "top must"),
        (lambda faq: faq.ask("hi", threshold=50), "from 0 to 1"),
        (lambda faq: faq.pipe("hi"), "list of strings"),
        (lambda _: FAQ([RESET], threshold=float("nan")), "from 0 to 1"),
        (lambda _: FAQ([RESET], treshold=0.5), "no option 'treshold'"),
        (lambda _: FAQ("faq.csv"), "from_file"),
        (lambda _: FAQ([]), "at least one question"),
        (lambda _: FAQ([RESET, 7]), "item 2"),
        (lambda _: FAQ([RESET, "???"]), "item 2.*no letter"),
        (lambda _: FAQ.from_file(None), "path of a file"),
        (lambda _: FAQ.from_file("nowhere.csv"), "cannot read nowhere.csv"),
    ],
)
def test_bad_arguments_name_their_cause(shop, call, cause):
    with pytest.raises(CdbowError, match=cause):
        call(shop)
