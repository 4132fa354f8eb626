import json

import pandas
import pytest

from cdbow.errors import InputError
from cdbow.io import decoding, json_rows

DATE = "2024-03-25T14:30:00"
TELEGRAM = {
    "name": "Trip",
    "type": "private_supergroup",
    "id": 7,
    "messages": [
        {"id": 1, "type": "service", "date": DATE, "actor": "Asha", "action": "pin_message", "text": ""},
        {"id": 2, "type": "message", "date": DATE, "edited": DATE, "from": "Ben", "text": "café l8r"},
        {"id": 3, "type": "message", "date": DATE, "from": None, "text": [{"type": "bold", "text": "v"}, " gd", ""]},
        {"id": 4, "type": "message", "date": DATE, "from": "Ben", "photo": "(File not included.)", "text": ""},
    ],
}
TELEGRAM_ROWS = [("Trip", "Asha", None), ("Trip", "Ben", "café l8r"), ("Trip", None, "v gd"), ("Trip", "Ben", None)]
SAVED = {"type": "saved_messages", "id": 1, "messages": TELEGRAM["messages"][1:2]}
ACCOUNT = {
    "about": "Here is the data you requested.",
    "contacts": {"about": "", "list": [{"first_name": "Asha"}]},
    "chats": {"about": "", "list": [TELEGRAM, SAVED]},
    "left_chats": {"about": "", "list": [TELEGRAM | {"name": "Old", "messages": []}]},
}


def garbled(text):
    return text.encode().decode("latin-1")


def pretty(value):
    return json.dumps(value, indent=1, ensure_ascii=False)


@pytest.mark.parametrize("chat", [TELEGRAM, [TELEGRAM], dict(sorted(TELEGRAM.items()))])
def test_a_telegram_chat(resave, rows, chat):
    assert rows(resave("result.json", pretty(chat)), "chat", "sender") == TELEGRAM_ROWS


def test_a_telegram_account_is_never_held_whole(save, rows, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK_SIZE", 256)
    monkeypatch.setattr(json_rows, "MAX_ROW_LENGTH", 400)
    found = rows(save("result.json", json.dumps({"chats": ACCOUNT["chats"]})), "chat", "sender")
    assert found == [*TELEGRAM_ROWS, (None, "Ben", "café l8r")]


def test_a_telegram_account_gives_only_its_chats(save, messages):
    assert messages(save("result.json", pretty(ACCOUNT))) == ["café l8r", "v gd", "café l8r"]


def test_telegram_messages_out_of_their_chat(save, messages):
    assert messages(save("a.jsonl", "\n".join(map(json.dumps, TELEGRAM["messages"])))) == ["café l8r", "v gd"]


def test_a_telegram_export_that_is_cut_short(save, messages):
    with pytest.raises(InputError, match="ends inside an object"):
        messages(save("result.json", pretty(TELEGRAM)[:-1]))


def test_messenger(resave, rows):
    def message(content=None, **more):
        return {"sender_name": garbled("Zoë Li"), "timestamp_ms": 1711377000123, **more} | (
            {"content": content} if content else {}
        )

    notices = [
        message(photos=[{"uri": "a.jpg"}]),
        message(is_unsent=True),
        message(share={"link": "https://example.com"}),
        message("Zoe called you.", call_duration=4),
        message(garbled("Zoë sent an attachment.")),
        message(garbled("Reacted 👍 to your message ")),
    ]
    texts = [message(garbled("it’s 😀")), message("café"), message("Ben sent a photo."), message("42")]
    thread = {"participants": [{"name": "A"}], "messages": notices + texts, "title": garbled("Café")}
    found = rows(resave("message_1.json", json.dumps(thread, indent=1)), "chat", "time", "sender")
    assert {row[:3] for row in found} == {("Café", f"{DATE}Z", "Zoë Li")}
    assert [row[3] for row in found] == [None] * 6 + ["it’s 😀", "café", "Ben sent a photo.", "42"]


def test_encrypted_messenger_chats(save, rows):
    sent = {"senderName": "Ben", "timestamp": 1711377000123, "isUnsent": False, "media": []}
    kinds = {"text": "Ã© it’s", "media": "", "placeholder": "User unsent a message"}
    thread = {"threadName": "Ben_1", "messages": [sent | {"type": kind, "text": text} for kind, text in kinds.items()]}
    assert rows(save("a.json", pretty(thread)), "sender") == [("Ben", "Ã© it’s"), ("Ben", None), ("Ben", None)]


@pytest.mark.filterwarnings("ignore:.*is read")
def test_another_app_with_the_same_keys_loses_no_text(save, messages):
    row = {"senderName": "Ben", "timestamp": 1}
    found, (_, fault) = messages(save("a.json", json.dumps([row | {"messageText": "hi"}, row | {"said": "hi"}])))
    assert found == "hi" and "--column" in fault


@pytest.mark.parametrize("picture", [{"photo": "a.jpg"}, {"attachments": [{"url": "a.jpg"}]}, {"type": "image"}])
def test_a_picture_with_no_text_is_no_fault(save, messages, picture):
    assert messages(save("a.json", json.dumps([picture, {"body": "hi"}]))) == ["hi"]


def test_a_picture_does_not_hide_a_text_that_was_not_found(save, messages):
    ((_, fault),) = messages(save("a.json", json.dumps([{"photo": "a.jpg", "said": "luk at dis one"}])))
    assert "--column" in fault


POSTS = [
    {"id": "a", "title": "hlp", "selftext": "Q&amp;A\n\n&amp;#x200B;\n\nthx", "link_flair_text": "Ask"},
    {"id": "b", "title": "a link", "selftext": None, "link_flair_text": None},
    {"id": "c", "title": "gone", "selftext": "[removed]", "link_flair_text": "Ask"},
]
POST_TEXTS = ["hlp\nQ&A\n\n\n\nthx", "a link", "gone"]


@pytest.mark.parametrize("suffix", ["csv", "json", "jsonl"])
def test_reddit_posts(save, messages, suffix):
    frame = pandas.DataFrame(POSTS)
    content = {"csv": frame.to_csv(), "json": frame.to_json(), "jsonl": frame.to_json(orient="records", lines=True)}
    path = save(f"a.{suffix}", content[suffix])
    with pytest.warns(UserWarning, match="'title' and then 'selftext'") as said:
        assert messages(path) == POST_TEXTS
    assert len(said) == 1 and messages(path, "title") == ["hlp", "a link", "gone"]


@pytest.mark.filterwarnings("ignore:.*Reddit")
@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("id,subreddit,title,url,body\n1,x,hlp,u,pls", "hlp\npls"),
        ("subreddit,title,link_flair_text\nx,hlp,Ask", "hlp"),
        ("subreddit,title,parent_id,body\nx,hlp,t3_a,&gt; pls", "> pls"),
        ("subreddit,title,comment\nx,hlp,pls", "pls"),
        ("title,selftext,text\nhlp,pls,hlp pls", "hlp pls"),
        ("title,body\nDr,pls", "pls"),
    ],
)
def test_reddit_tables_of_other_shapes(save, messages, content, text):
    assert messages(save("a.csv", content)) == [text]


@pytest.mark.filterwarnings("ignore:.*Reddit")
def test_a_reddit_thread_with_its_replies(save, messages):
    def listing(*things):
        return {"kind": "Listing", "data": {"children": list(things)}}

    def comment(body, replies=""):
        return {"kind": "t1", "data": {"subreddit": "x", "parent_id": "t3_a", "body": body, "replies": replies}}

    more = {"kind": "more", "data": {"children": ["d", "e"]}}
    comments = listing(comment("1st", listing(comment("[deleted]"), comment("re"))), comment("2nd"), more)
    path = save("a.json", json.dumps([listing({"kind": "t3", "data": POSTS[0]}), comments]))
    assert messages(path) == [POST_TEXTS[0], "1st", "", "re", "2nd"]


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "records"])
@pytest.mark.parametrize("index", [[0, 1, 2], [7, 3, 10], ["a", "b", "c"]])
def test_pandas_json(save, rows, orient, index):
    frame = pandas.DataFrame({"id": [5, 6, 7], "Message": ["café", None, "c u"]}, index)
    path = save("a.json", frame.to_json(orient=orient))
    assert rows(path, "id") == [(5, "café"), (6, ""), (7, "c u")]
    if index != [0, 1, 2] and orient != "records":
        assert [str(label) for label, _ in rows(path, "index")] == list(map(str, index))


@pytest.mark.parametrize("value", [{"0": "a", "1": "b"}, {"id": [1, 2], "text": ["a", "b"]}])
def test_a_lone_column_and_lists_by_column(resave, messages, value):
    assert messages(resave("a.json", pretty(value))) == ["a", "b"]


def test_a_frame_may_be_longer_than_a_row(save, messages, monkeypatch):
    monkeypatch.setattr(json_rows, "MAX_ROW_LENGTH", 1_000)
    texts = [f"message {number}" for number in range(20_000)]
    assert messages(save("a.json", pandas.DataFrame({"said": texts}).to_json()), "said") == texts


def test_one_nested_row_is_no_frame(save, messages):
    assert messages(save("a.json", '{"message": {"text": "hi"}, "chat": {"id": 1}}'), "message.text") == ["hi"]


@pytest.mark.parametrize("keys", [("rawContent", "renderedContent", "content"), ("content", "renderedContent")])
def test_scraped_posts(save, messages, keys):
    frame = pandas.DataFrame([dict.fromkeys(keys, "a &amp; b") | {"renderedContent": "a &amp; …"}])
    assert messages(save("a.csv", frame.to_csv())) == ["a & b"]
    assert messages(save("a.jsonl", frame.to_json(orient="records", lines=True))) == ["a & b"]
