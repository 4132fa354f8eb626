from datetime import datetime

import pytest

from cdbow.io.timestamps import read_time

pytestmark = pytest.mark.filterwarnings("ignore:.*WhatsApp chat")

ANDROID = """\
25/03/2024, 14:30 - Messages and calls are end-to-end encrypted. Only people in this chat can read them.
25/03/2024, 14:30 - Asha created group "Trip: May"
25/03/2024, 14:31 - Asha: plan: meet @ gate

1/4/24 10:00 - lunch
[24/03, 09:00] Ben: pasted
25/03/2024, 14:32 - \u202a+44 7700 900123\u202c: <Media omitted>
25/03/2024, 14:33 - Ben 🌸: IMG-20240325-WA0001.jpg (file attached)
luk at dis
25/03/2024, 14:34 - Ben 🌸: Fares 2024.pdf (file attached)
Fares 2024.pdf
25/03/2024, 14:35 - \u202a+44 7700 900123\u202c: gr8 <This message was edited>
25/03/2024, 14:36 - Asha: POLL:
When?
OPTION: May (1 vote)

25/03/2024, 14:37 - Asha changed the subject from "a" to "b: c"
"""
IOS = """\
[25.03.24, 14:30:01] Trip: \u200eNachrichten und Anrufe sind Ende-zu-Ende-verschlüsselt.
[25.03.24, 14:31:02] ~\u202fAsha: café l8r?
or nt
\u200e[25.03.24, 14:32:03] Ben: \u200eBild weggelassen
\u200e[25.03.24, 14:33:04] Ben: luk \u200eimage omitted
\u200e[25.03.24, 14:33:05] Ben: \u200e<attached: 00000012-PHOTO-2024-03-25-14-33-05.jpg>
\u200e[25.03.24, 14:33:06] Ben: Fares.pdf • \u200e3 pages \u200e<attached: 00000013-Fares.pdf>
\u200e[25.03.24, 14:33:07] Ben: Fares.pdf • \u200e3 Seiten \u200eDokument weggelassen
[25.03.24, 14:34:05] Ben: \u200eVoice call, \u200e2 min
[25.03.24, 14:35:06] Asha: ok \u200e<Diese Nachricht wurde bearbeitet.>
\x20
"""


def test_android(resave, rows):
    with pytest.warns(UserWarning, match="messages: 3; notices and media left out: 6"):
        found = rows(resave("WhatsApp Chat with Trip.txt", ANDROID), "chat", "time", "sender")
    assert found == [
        ("Trip", "25/03/2024, 14:31", "Asha", "plan: meet @ gate\n\n1/4/24 10:00 - lunch\n[24/03, 09:00] Ben: pasted"),
        ("Trip", "25/03/2024, 14:33", "Ben 🌸", "luk at dis"),
        ("Trip", "25/03/2024, 14:35", "+44 7700 900123", "gr8"),
    ]


def test_ios(resave, rows):
    assert rows(resave("a.txt", IOS), "sender") == [("~ Asha", "café l8r?\nor nt"), ("Ben", "luk"), ("Asha", "ok")]


@pytest.mark.parametrize(
    "time",
    [
        "3/25/24, 2:30\u202fPM", "25/3/24, 2:30 p.\xa0m.", "25/03/2024 14:30", "25.03.24, 14:30", "25-03-2024 14:30",
        "2024-03-25, 2:30 p.m.", "25/03/2024 à 14:30", "25.3.2024 klo 14.30", "25/03/24 14.30", "25. 03. 24 14:30",
        "2024/3/25 下午2:30", "2024. 3. 25. 오후 2:30", "25.03.24, 2:30 nachm.", "25.03.2024 ÖS 2:30",
        "٢٥\u200f/٣\u200f/٢٠٢٤، ٢:٣٠ م", "Mar 25, 2024, 2:30 PM", "25 Mar 2024, 14:30", "25/03/2024, 14:30:59",
    ],
)  # fmt: skip
@pytest.mark.parametrize("head", ["{} - ", "[{}] ", "{}: "])
def test_every_date_form_is_a_column_that_reads_as_a_time(save, rows, time, head):
    line = head.format(time) + "Asha: at 5:30 - ok: go\n"
    first, second = rows(save("a.txt", line * 2), "time", "sender")
    assert first == second and first[1:] == ("Asha", "at 5:30 - ok: go")
    assert read_time(first[0], day_first=not time.startswith("3/")) == datetime(2024, 3, 25, 14, 30)


@pytest.mark.parametrize(
    "head",
    ["[2:30 PM, 3/25/2024] ", "[25/03, 14:30] ", "25/03/2024, 2:30 in the afternoon - ", "25.03.24 г., 14:30 ч. – "],
)
def test_rarer_heads(save, rows, head):
    assert rows(save("a.txt", f"{head}Asha: hi\n{head}Ben: yo"), "sender") == [("Asha", "hi"), ("Ben", "yo")]


@pytest.mark.parametrize(
    "text",
    [
        "<Medien ausgeschlossen>", "<Multimedia omitido>", "<Médias omis>", "<Mídia oculta>", "<Без медиафайлов>",
        "<Video note omitted>", "image omitted", "Fares.pdf • 3 pages document omitted", "<attached: 001-PHOTO.jpg>",
        "\u200ePTT-20240325-WA0002.opus (Datei angehängt)", "Ben.vcf (file attached)", "You deleted this message",
        "Se eliminó este mensaje.", "Missed voice call", "null", "", "location: https://maps.google.com/?q=1.2,3.4",
    ],
)  # fmt: skip
def test_what_stands_for_a_message_is_none(save, messages, text):
    assert messages(save("a.txt", f"1/2/24, 9:00 - Asha: {text}\n1/2/24, 9:01 - Ben: k")) == ["k"]


@pytest.mark.parametrize(
    "text",
    [
        "<3", "<big hug>", "send <credit card>", "this message was deleted lol", "see shop.com (the new one)",
        "EVENT: party", "Messages here r end-to-end rite", "\u200eשלום ok", "my name was omitted", "null\nand void",
    ],
)  # fmt: skip
def test_what_only_looks_like_a_notice_is_kept(save, messages, text):
    assert messages(save("a.txt", f"1/2/24, 9:00 - Asha: {text}")) == [text]


def test_a_chat_below_a_title_loses_nothing(save, rows):
    found = rows(save("a.txt", "Our trip\n\n1/2/24, 9:00 - Asha: a\n1/2/24, 9:01 - Ben: b"), "sender")
    assert found == [("", "Our trip"), ("Asha", "a"), ("Ben", "b")]


@pytest.mark.parametrize(
    "lines",
    [
        ["1/2/24, 9:00 - dentist", "thx"],
        ["c u at 9:30", "ok", "1/2/24, 9:00 - Asha: a"],
        ["2024-03-25 14:30:00 - started"] * 5 + ["2024-03-25 14:30:01 - fault: disk"],
    ],
)
def test_other_text_is_read_line_by_line(save, messages, lines):
    assert messages(save("a.txt", "\n".join(lines))) == lines


def test_flags_settle_it(save, messages):
    path = save("a.txt", "1/2/24, 9:00 - Asha: a")
    assert messages(path, format="text") == ["1/2/24, 9:00 - Asha: a"]
    assert messages(path, "sender") == ["Asha"]
    assert messages(save("a.csv", "x\ny\n1/2/24, 9:00 - Asha: a"), format="whatsapp") == ["x\ny", "a"]
