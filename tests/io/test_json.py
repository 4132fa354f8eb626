import json

import pytest

from cdbow.errors import InputError
from cdbow.io import decoding

ITEMS = [{"id": 1, "text": "thx é"}, {"id": 2.5, "text": "c u 💓"}]
LIST = json.dumps(ITEMS)
LINES = "".join(json.dumps(item) + "\n" for item in ITEMS)


@pytest.mark.parametrize("name", ["in.json", "in.jsonl"])
@pytest.mark.parametrize(
    "content",
    [
        LIST,
        LINES,
        "\n" + LINES.replace("\n", "\r\n \r\n"),
        json.dumps(ITEMS, indent=2),
        "".join(json.dumps(item, indent=2) for item in ITEMS),
        f"// exported\n{LIST[:-1]},]",
        f"```json\n{LIST}\n```\n",
        json.dumps({"message": "OK", "data": ITEMS}),
        json.dumps({"messages": ITEMS}, indent=0),
        json.dumps({"count": 2, "inbox": ITEMS}, indent=1),
        json.dumps([item["text"] for item in ITEMS]),
    ],
)
def test_json_as_people_save_it(save, messages, name, content):
    assert messages(save(name, content)) == ["thx é", "c u 💓"]


@pytest.mark.parametrize("size", range(1, 12))
def test_a_list_may_be_cut_between_reads_anywhere(save, messages, monkeypatch, size):
    monkeypatch.setattr(decoding, "CHUNK_SIZE", size)
    content = "window.YTD.tweets.part0 = " + json.dumps(
        [*ITEMS, {"text": -12.5e20, "x": [True, None]}, 1234.5], indent=1
    )
    assert messages(save("in.js", content)) == ["thx é", "c u 💓", "-1.25e+21", (4, "neither an object nor a string")]


def test_a_bad_line_costs_only_itself(save, messages):
    lines = [
        '{"text": "cut',
        '{"text": "ok"}',
        "[" * 9_000,
        '{"id": 1}',
        '{"text": null}',
        '{"text": [1]}',
        "9" * 9_000,
    ]
    found = messages(save("in.jsonl", "\n".join(lines)))
    assert [message[0] if isinstance(message, tuple) else message for message in found] == [1, "ok", 3, 4, "", 6, 7]


def test_a_bad_first_line_does_not_make_lines_a_document(save, messages):
    assert messages(save("in.jsonl", "[warn] connected\n" + LINES))[1:] == ["thx é", "c u 💓"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [('[\n{"text": "a"}\n{"text": "b"}]', "line 3: .*comma"), ('[{"text": "a"},\n', "line 2"), ("[" * 9_000, "nested")],
)
def test_a_broken_document_names_the_line(save, messages, content, cause):
    with pytest.raises(InputError, match=cause):
        messages(save("in.json", content))


def test_column_reaches_into_an_object(save, messages):
    assert messages(save("in.jsonl", '{"sms": {"said": "hi"}}'), "sms.said") == ["hi"]


LONG = "fish &amp; chips &amp;lt;3 &copy"
WHOLE = "fish & chips &lt;3 &copy"
RETWEET = {"id": "2", "text": "RT @sam: fi…", "referenced_tweets": [{"type": "retweeted", "id": "1"}]}
ORIGINAL = {"id": "1", "text": "fi…", "note_tweet": {"text": LONG}}


@pytest.mark.parametrize(
    ("post", "text"),
    [
        ({"id_str": "1", "text": LONG}, WHOLE),
        ({"id_str": "1", "text": "fi…", "extended_tweet": {"full_text": LONG}}, WHOLE),
        ({"text": "RT @sam: fi…", "retweeted_status": {"full_text": LONG}}, "RT @sam: " + WHOLE),
        ({"data": ORIGINAL, "matching_rules": [{"id": "7"}]}, WHOLE),
        ({"data": {"id": "1", "text": "fi…", "note_post": {"text": LONG}}}, WHOLE),
        ({"data": RETWEET, "includes": {"tweets": [ORIGINAL]}}, "RT @sam: " + WHOLE),
        ({"data": [RETWEET], "includes": {"posts": [ORIGINAL]}}, "RT @sam: " + WHOLE),
        ({"data": RETWEET}, "RT @sam: fi…"),
        ({"id": 1, "text": LONG}, LONG),
    ],
)
def test_posts_give_their_whole_text_unescaped_once(save, messages, post, text):
    notices = '{"delete": {}}\n{"limit": {"track": 5}}\n{"errors": [{"title": "operational-disconnect"}]}\n'
    assert messages(save("in.json", json.dumps(post) + "\n" + notices)) == [text]


@pytest.mark.parametrize(
    "item",
    [
        {"tweet": {"id_str": "1", "full_text": LONG}},
        {"id_str": "1", "full_text": LONG},
        {"noteTweet": {"noteTweetId": "1", "core": {"text": LONG}}},
    ],
)
def test_an_archive(save, messages, item):
    assert messages(save("tweets.js", "window.YTD.tweets.part0 = " + json.dumps([item], indent=2))) == [WHOLE]
