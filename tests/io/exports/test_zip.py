import gzip
import json
import zipfile

import pytest

from cdbow.errors import InputError, OptionError
from cdbow.io.messages import open_messages, read_messages

pytestmark = pytest.mark.filterwarnings("ignore:.*WhatsApp chat")

CHAT = "[25/03/2024, 14:30:00] Asha: hi\r\nthere\r\n"
LONG = "fish & chips " * 30 + "the end"


def script(name, items):
    return f"window.YTD.{name}.part0 = " + json.dumps(items, indent=2)


def tweets(*texts):
    return script("tweets", [{"tweet": {"id_str": "1", "full_text": text}} for text in texts])


def thread(title, text):
    return json.dumps({"messages": [{"sender_name": "A", "timestamp_ms": 1, "content": text}], "title": title})


@pytest.mark.parametrize("name", ["_chat.txt", "Chat de WhatsApp con Asha.txt"])
def test_a_whatsapp_zip_with_media(save_zip, rows, name):
    members = {"IMG-1.jpg": b"\xff\xd8\xff", "notes.txt": "a list", name: CHAT, f"__MACOSX/._{name}": b"\0\5"}
    assert rows(save_zip(members, "WhatsApp Chat - Asha.zip"), "chat", "sender") == [("Asha", "Asha", "hi\nthere")]


def test_an_x_archive_gives_each_post_once_and_whole(save_zip, messages):
    notes = [{"noteTweet": {"noteTweetId": "9", "core": {"text": text}}} for text in (LONG, "a stray long post")]
    members = {
        "data/tweets-part1.js": tweets("third"),
        "data/tweets.js": tweets("1st &amp; best", "@sam " + LONG[:260].replace("&", "&amp;") + "… https://t.co/ab1"),
        "data/note-tweet.js": script("note_tweet", notes),
        "data/deleted-tweets.js": tweets("deleted"),
        "data/tweet-headers.js": script("tweet_headers", [{"tweet": {"tweet_id": "1"}}]),
        "data/like.js": script("like", [{"like": {"tweetId": "2", "fullText": "another's"}}]),
        "data/README.txt": "About",
        "Your archive.html": "<html>",
    }
    assert messages(save_zip(members)) == ["1st & best", f"@sam {LONG}", "third", "a stray long post"]


def test_direct_messages_are_read_only_when_named(save_zip, messages):
    events = [{"messageCreate": {"senderId": "1", "text": "a &amp; b", "mediaUrls": []}}, {"joinConversation": {}}]
    talk = script("direct_messages", [{"dmConversation": {"conversationId": "1-2", "messages": events}}])
    path = save_zip({"data/tweets.js": tweets("post"), "data/direct-messages.js": talk})
    assert (messages(path), messages(path, sheet="direct-messages.js")) == (["post"], ["a & b"])


def test_every_chat_of_a_messenger_download(save_zip, rows):
    names = ["inbox/b/message_1.json", "inbox/a/message_10.json", "inbox/a/message_2.json"]
    members = {name: thread(name[6], name[8:-5]) for name in names} | {"profile.json": '{"name": "A"}'}
    assert rows(save_zip(members), "chat") == [("a", "message_2"), ("a", "message_10"), ("b", "message_1")]


def test_any_one_table_with_its_bad_rows_placed(save_zip):
    with open_messages(save_zip({"d/in.csv": "id,text\n1,a\n2,b,c\n"})) as table:
        (_, text), (bad, _) = read_messages(table)
        assert text == "a" and table.place(bad).endswith("export.zip, d/in.csv, row 3")
        assert table.source.position == table.source.size


def test_choosing_among_files(save_zip, messages):
    path = save_zip({"a.csv": "text\n1st", "b.csv": "text\n2nd"})
    with pytest.raises(InputError, match=r"'a\.csv', 'b\.csv' .* --sheet"):
        messages(path)
    with pytest.raises(OptionError, match=r"no file 'c\.csv'"):
        messages(path, sheet="c.csv")
    assert messages(path, sheet="b.csv") == ["2nd"]


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"a.txt": b"a" * 40_000_000}, "expands more than"),
        ({f"{number}.txt": b"a" * 12_000_000 for number in range(3)}, "expands more than"),
        ({"a.txt": gzip.compress(b"hi")}, "compressed twice"),
        ({"inbox/message_1.html": "<html>"}, "again, as JSON"),
        ({"inner.zip": b"PK"}, r"only 'inner\.zip'"),
        ({"[Content_Types].xml": "", "word/document.xml": ""}, "a Word document"),
        ({"content.xml": "", "META-INF/manifest.xml": ""}, "OpenDocument"),
        ({}, "an empty zip"),
    ],
)
def test_what_is_refused(save_zip, messages, members, cause):
    with pytest.raises(InputError, match=cause):
        messages(save_zip(members))


def test_a_method_with_no_bound_is_refused(save_zip, messages):
    with pytest.raises(InputError, match="unpack it first"):
        messages(save_zip({"a.txt": "hi"}, compression=zipfile.ZIP_BZIP2))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda content: content[:-30], "cut short"),
        (lambda content: content.replace(b"hello", b"jello"), r"a\.txt is a damaged"),
        (lambda content: content.replace(b"PK\1\2\x14\3\x14\0\0", b"PK\1\2\x14\3\x14\0\1"), "password"),
        (lambda content: b"hello", "not a zip file"),
    ],
)
def test_damage_is_named(save, save_zip, messages, change, cause):
    content = save_zip({"a.txt": "hello"}, compression=zipfile.ZIP_STORED).read_bytes()
    with pytest.raises(InputError, match=cause):
        messages(save("a.zip", change(content)))
