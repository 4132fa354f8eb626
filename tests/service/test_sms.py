import base64
import csv
import hmac
import itertools
import os
import sys
import time
import uuid
from pathlib import Path
from xml.etree import ElementTree

import pytest

TOKEN, URL, PHONE = "made-up-token", "https://help.example.com/hooks/sms", "+15555550123"
FALLBACK = "No idea & <sorry>"
OFF_TOPIC = "giraffes juggle volcanoes"
SENDERS = itertools.count()


@pytest.fixture(scope="module")
def line(start_server, faq_file, tmp_path_factory):
    misses = tmp_path_factory.mktemp("misses") / "misses.csv"
    options = "--faq", faq_file, "--public-url", URL, "--fallback", FALLBACK, "--unanswered", misses
    with start_server(*options, "--did-you-mean", "", TWILIO_AUTH_TOKEN=TOKEN, CDBOW_API_KEY="key") as server:
        server.misses = misses
        yield server


def form(body, **more):
    """From a new sender, unless one is named."""
    sender = f"{PHONE}{next(SENDERS)}"
    return {"MessageSid": f"SM{uuid.uuid4().hex}", "From": sender, "FromCity": "", "Body": body, **more}


def sign(fields, url=URL, token=TOKEN):
    """By Twilio's description, and not by the library that the server uses."""
    signed = url + "".join(name + value for name, value in sorted(fields.items()))
    return {"X-Twilio-Signature": base64.b64encode(hmac.digest(token.encode(), signed.encode(), "sha1")).decode()}


def messages(twiml):
    response = ElementTree.fromstring(twiml)
    assert response.tag == "Response" and all(child.tag == "Message" and not len(child) for child in response)
    return [child.text for child in response]


def text(line, body, **more):
    fields = form(body, **more)
    reply = line.post("/sms/twilio", data=fields, headers=sign(fields))
    assert (reply.status_code, reply.headers["Content-Type"]) == (200, "text/xml; charset=utf-8")
    return messages(reply.content)


def misses(line):
    with line.misses.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_question_gets_its_answer_as_text(line):
    assert text(line, "wher is my parcl 😀") == ["Track it at https://example.com/t?a=1&b=2 <now>."]


@pytest.mark.parametrize("body", [OFF_TOPIC, "", "  ", "Do you sell gift cards?"])
def test_no_match_gets_the_fallback(line, body):
    assert text(line, body) == [FALLBACK]


@pytest.mark.parametrize("body", ["STOP", "Cancel", " stop\n", "unsubscribe", "OptOut", "start", "HELP"])
def test_twilios_keywords_get_silence(line, body):
    before = misses(line)
    assert text(line, body) == [] and misses(line) == before


def test_a_keyword_of_the_owners_own_gets_silence(line):
    assert text(line, "basta", OptOutType="STOP") == []


def test_keywords_count_only_alone_and_as_typed(line):
    assert text(line, "cancel my order") == ["Reply with the order's number."]
    assert len(text(line, "stp")) == len(text(line, "stopp")) == 1


def test_a_long_answer_is_cut_at_a_word(line):
    (answer,) = text(line, "what r the terms of the warranty")
    assert 1580 < len(answer) <= 1600 and answer.removesuffix("...").split()[-1] in ("It", "covers", "everything.")


@pytest.mark.parametrize(
    ("answer", "sent"),
    [
        ("a" * 1600, ["a" * 1600]),
        ("a" * 1601, ["a" * 1597 + "..."]),
        ("😀" * 801, ["😀" * 798 + "..."]),
        ("{" * 801, ["{" * 798 + "..."]),
        ("a" * 1597 + " and more", ["a" * 1597 + "..."]),
        ("a" * 1590 + " https://example.com/terms", ["a" * 1590 + "..."]),
        ("bell\x07 \ud83d]]>", ["bell   ]]>"]),
        (" \x00", []),
    ],
    ids=range(8),
)
def test_any_answer_makes_a_reply_that_fits(answer, sent):
    from cdbow.app.service.twiml import to_twiml

    assert messages(to_twiml(answer).encode()) == sent


def test_only_what_twilio_signed_is_answered(line):
    fields, before = form(OFF_TOPIC), misses(line)
    for headers in [
        {},
        {"X-Twilio-Signature": "\xe9" * 28},
        sign(fields, token="another"),
        sign(fields | {"Body": "another"}),
        sign(fields, url=line.url + "/sms/twilio"),
        sign(fields, url="https://other.example.com/sms/twilio") | {"X-Forwarded-Host": "other.example.com"},
    ]:
        assert line.post("/sms/twilio", data=fields, headers=headers).status_code == 403
    assert misses(line) == before
    assert f"not signed for {URL}" in line.log.read_text()


def test_the_query_and_the_port_may_be_signed(line):
    fields = form("hi")
    assert line.post("/sms/twilio?shop=a%20b", data=fields, headers=sign(fields, URL + "?shop=a%20b")).ok
    assert line.post("/sms/twilio?shop=c", data=fields, headers=sign(fields)).status_code == 403
    assert line.post("/sms/twilio", data=fields, headers=sign(fields, URL.replace(".com", ".com:443"))).ok


@pytest.mark.parametrize("body", [b"Body=\xff", b"a=1&" * 1000], ids=["bytes", "fields"])
def test_what_is_no_form_is_refused(line, body):
    assert line.post("/sms/twilio", data=body).status_code == 400


def test_the_route_is_off_without_a_token(server, line):
    assert server.post("/sms/twilio", data=form("hi")).status_code == 404
    assert line.get("/healthz").json()["sms"] and "/sms/twilio" in line.get("/openapi.json").json()["paths"]


def test_misses_are_saved_once_as_text_and_without_the_sender(line):
    line.misses.unlink()
    formula = f'=HYPERLINK("{OFF_TOPIC}",\n"😀")'
    for body, sid in [(formula, "SM1"), (formula, "SM1"), ("where is my parcel", "SM2"), (OFF_TOPIC + " pls", "SM3")]:
        text(line, body, MessageSid=sid)
    rows = misses(line)
    assert [row["question"] for row in rows] == ["'" + formula, OFF_TOPIC + " pls"]
    assert list(rows[1]) == ["time", "question", "normalized", "nearest", "chosen"]
    assert rows[1]["normalized"].endswith("please")
    assert PHONE[2:] not in line.misses.read_text(encoding="utf-8")
    assert os.name != "posix" or line.misses.stat().st_mode & 0o077 == 0


def test_a_row_starts_on_its_own_line_after_an_edit(line):
    line.misses.write_text("time,question,normalized,nearest,chosen\nthen,old,old,,")
    text(line, OFF_TOPIC)
    assert [row["question"] for row in misses(line)] == ["old", OFF_TOPIC]


def test_a_file_of_the_first_format_gains_a_column_and_loses_nothing(line):
    line.misses.write_bytes((Path(__file__).parents[1] / "fixtures" / "unanswered-1.csv").read_bytes())
    before = misses(line)
    text(line, OFF_TOPIC)
    *old, new = misses(line)
    assert len(before) == 2 and old == [row | {"chosen": ""} for row in before] and new["question"] == OFF_TOPIC


def test_an_unheeded_stop_on_whatsapp_is_warned_of_once(line):
    for _ in range(2):
        assert text(line, "STOP", To="whatsapp:+15555550100") == []
    assert line.log.read_text().count("set --stop-reply") == 1


def test_the_sender_gets_a_reply_when_the_file_cannot_be_written(line):
    away = line.misses.parent.rename(line.misses.parent.with_name("away"))
    try:
        assert text(line, OFF_TOPIC) == [FALLBACK]
    finally:
        away.rename(line.misses.parent)
    log = line.log.read_text()
    assert "was not saved" in log and not any(private in log for private in ("giraffes", PHONE[2:], TOKEN))


SHOP = """id,question,answer,triggers
parcel,Where is my parcel?,In the app.,
refund,When will I get my refund?,In five days.,
person,How do I speak to a person?,Call an agent on 555-0142.,agent
hours,What are your opening hours?,Nine to five.,opening hours
"""


@pytest.mark.skipif(sys.platform == "win32", reason="suspends a worker")
def test_conversations_hold_across_workers_a_retry_an_edit_and_a_restart(start_server, tmp_path):
    """At a threshold of 1, triggers are answered and paraphrases get lists, whatever the matcher's scores."""
    import psutil

    faq, state, log = tmp_path / "faq.csv", tmp_path / "state.sqlite", tmp_path / "misses.csv"
    faq.write_text(SHOP)
    options = "--faq", faq, "--threshold", 1, "--public-url", URL, "--workers", 2, "--state", state, "--unanswered", log
    options += "--fallback", FALLBACK, "--welcome", "Welcome!", "--stop-reply", "Goodbye.", "--help-reply", "A shop."
    ann, bob, robot = "+15555550111", "whatsapp:+15555550122", "+15555550133"
    turns = itertools.count()

    def say(sender, body, **more):
        """Each message goes to the other worker than the last did."""
        children = psutil.Process(server.process.pid).children()
        resting = [child for child in children if "--multiprocessing-fork" in child.cmdline()][next(turns) % 2]
        resting.suspend()
        try:
            return text(server, body, From=sender, **more)
        finally:
            resting.resume()

    def edit(content, logged):
        faq.write_text(content)
        deadline = time.monotonic() + 60
        while server.log.read_text().count(logged) < 2:
            assert time.monotonic() < deadline, server.log.read_text()
            time.sleep(0.05)

    with start_server(*options, TWILIO_AUTH_TOKEN=TOKEN) as server:
        assert say(ann, "Hi there") == ["Welcome!"]
        (offer,) = say(ann, "my parcel, where is it now", MessageSid="SM1")
        number = next(row[0] for row in offer.splitlines() if row.endswith(". Where is my parcel?"))
        assert say(ann, number, MessageSid="SM2") == ["In the app."]
        assert say(ann, 'Liked "Call an agent on 555-0142."') == say(ann, "thx") == []
        assert say(bob, "STOP") == ["Goodbye."]
        assert [say(robot, OFF_TOPIC) for _ in range(4)] == [[FALLBACK]] * 3 + [[]]

        edit(SHOP.replace("In the app.", "On the map."), "Reloaded")
        assert [say(ann, number, MessageSid="SM2") for _ in range(2)] == [["In the app."]] * 2
        assert [say(ann, number) for _ in range(2)] == [["On the map."]] * 2
        assert server.post("/v1/faq", {"text": "Where is my parcel?"}).json()["ranked"][0]["answer"] == "On the map."
        edit(SHOP + "gift,,Yes.,\n", "row 6")
        assert [say(ann, number) for _ in range(2)] == [["On the map."]] * 2
        printed = server.log.read_text()

    faq.write_text(SHOP.replace("In the app.", "At the door."))
    with start_server(*options, TWILIO_AUTH_TOKEN=TOKEN) as server:
        assert say(ann, "my parcel, where is it now", MessageSid="SM1") == [offer]
        assert say(ann, number) == ["At the door."]
        (both,) = say(ann, "wat r ur opening hours? n can i get an agent")
        assert "Nine to five." in both and "Call an agent" in both
        assert say(robot, OFF_TOPIC) == [] and say(robot, "agent") == ["Call an agent on 555-0142."]
        assert [say(bob, body) for body in ("agent", "HELP", "START", "opening hours")] == [
            [],
            ["A shop."],
            ["Welcome!"],
            ["Nine to five."],
        ]

    server.misses = log
    chosen = [row["chosen"] for row in misses(server) if row["question"] == "my parcel, where is it now"]
    assert chosen == ["", "Where is my parcel?"]
    assert b"55555501" not in state.read_bytes() + log.read_bytes() + printed.encode()
