import pytest

from cdbow.errors import InputError, OptionError
from cdbow.io.tables import ReadOptions, read_columns

BODY = '1,"thx, c u"\n2,"say ""hi""\nok"\n'
TEXTS = ["thx, c u", 'say "hi"\nok']


@pytest.mark.parametrize(
    "content",
    [
        "id,text\n" + BODY,
        "ID , TEXT \n" + BODY,
        "id,Message Text\n" + BODY,
        "tweet_id,fullText\n" + BODY,
        ",text\n" + BODY,
        "Tweets\n\nid,text\n" + BODY,
        "Feedback,\nid,text\n" + BODY,
        "Customer feedback\nid,Message Text\n" + BODY,
        "Exported,2024-03-01\nUser,sam\nid,text\n" + BODY,
        "id,text\n\n , \n" + BODY + ",\n\n",
        "sep=,\nid,text\n" + BODY,
        'id;text\n1;thx, c u\n2;"say ""hi""\nok"\n',
        'Report, March\nid;text\n1;thx, c u\n2;"say ""hi""\nok"\n',
        'id\ttext\n1\tthx, c u\n2\t"say ""hi""\nok"\n',
        'id|text\n1|thx, c u\n2|"say ""hi""\nok"',
        'id, text\n1, "thx, c u"\n2, "say ""hi""\nok"\n',
        'id,text,\r1,"thx, c u",\r2,"say ""hi""\nok",\r',
        'text\nthx, c u\n"say ""hi""\nok"\n',
        'Tweets\nthx, c u\n"say ""hi""\nok"\n',
    ],
)
def test_tables_as_people_save_them(save, messages, content):
    assert messages(save("in.csv", content)) == TEXTS


def test_excel_unicode_text_is_a_table(save, messages):
    assert messages(save("in.txt", "id\ttext\r\n1\tthx\r\n".encode("utf-16"))) == ["thx"]


@pytest.mark.parametrize("first", ["text", "text, then call", "[1] see", "{wow}", "PK rocks", "a\tb"])
def test_plain_text_is_never_a_table(save, messages, first):
    assert messages(save("in.txt", f"{first}\n\nok\n")) == [first, "", "ok"]


def test_unquoted_tsv_keeps_its_quotes_and_rows(save, messages):
    texts = ['"never closed', "plain", 'ends so"', '"hi" she said', 'a 5" nail']
    content = "id\ttext\n" + "".join(f"{number}\t{text}\n" for number, text in enumerate(texts))
    assert messages(save("in.tsv", content)) == texts


def test_an_open_quote_costs_one_row(save, messages):
    found = messages(save("in.csv", 'id,text\n1,"oops\n2,fine\n3,"a, b"\n4,"hi" she said\n5,"cut'))
    fault = "a quote is opened and never closed"
    assert found == [(2, fault), "fine", "a, b", '"hi" she said', (6, fault)]


def test_ragged_and_oversized_rows_are_bad(save, messages):
    first, second, third, last = messages(save("in.csv", f"id,text\n1,a, b\n2\n3,{'x' * 200_000}\n4,ok,,\n"))
    assert (first[0], second[0], third[0], last) == (2, 3, 4, "ok")
    assert "3 cells" in first[1] and "too few cells" in second[1] and "200,000" in third[1]


def test_every_line_reopening_a_quote_is_read_once(save, messages):
    assert len(messages(save("in.csv", "id,text\n" + 'a","b\n' * 20_000))) == 20_000


@pytest.mark.parametrize(
    "content",
    [
        "message,body\na,b\n",
        "id,stuff\n1,hi\n",
        "kind,role,stuff\nmessage,user,hi\n",
        "kind,stuff\nsms,hi\nmail,yo\n",
        "1,send a text\n2,sms\n",
        "thx\npls\n",
    ],
)
def test_an_unclear_text_column_names_the_flag(save, messages, content):
    with pytest.raises(InputError, match="--column"):
        messages(save("in.csv", content))


@pytest.mark.parametrize(
    "content",
    [
        "kind,role,body\nmessage,user,hi\n",
        ",kind,role,body\n0,message,user,hi\n",
        "Info,Info,Info\nkind,role,body\nmessage,user,hi\n",
    ],
)
def test_familiar_values_are_not_taken_for_a_header(save, messages, content):
    assert messages(save("in.csv", content)) == ["hi"]


def test_a_rival_text_column_is_mentioned(save, messages):
    with pytest.warns(UserWarning, match="--column .* 'message'"):
        assert messages(save("in.csv", "message,text\na,b\n")) == ["b"]


def test_flags_settle_the_layout(save, messages):
    path = save("in.dat", "Title\nv1~Said\nham~hi\n")
    assert messages(path, "said", delimiter="~") == ["hi"]
    assert messages(save("in.csv", "1,thx\n2,pls\n"), "2", header=False) == ["thx", "pls"]
    assert messages(save("in.csv", "v1,v2\n1,thx\n2,pls\n"), "2") == ["thx", "pls"]
    with pytest.raises(OptionError, match="no column 'nope'; its columns are 'v1', 'Said'"):
        messages(path, "nope", delimiter="~")


@pytest.mark.parametrize("content", ["", "\n\n", "id,text\n"])
def test_a_table_with_no_rows_has_no_messages(save, messages, content):
    assert messages(save("in.csv", content)) == []


COLUMNS = {"question": ("question", "q"), "answer": ("answer", "a")}


@pytest.mark.parametrize(
    ("name", "content", "number"),
    [
        ("faq.csv", "Our FAQ\n\nA;Q\n Yes ;Open?\n\n", 4),
        ("faq.json", '{"faq": [{"Question": "Open?", "answer": "Yes"}]}', 1),
        ("faq.txt", "q\ta\nOpen?\tYes\n", 2),
    ],
)
def test_read_columns_finds_each_by_name(save, name, content, number):
    rows = list(read_columns(save(name, content), COLUMNS, ["question"]))
    assert rows == [(number, {"question": "Open?", "answer": "Yes"})]


def test_read_columns_takes_a_headerless_table_in_order(save):
    rows = read_columns(save("q.tsv", "Open?\tYes\nWhy?\n"), COLUMNS, ["question"], ReadOptions(header=None))
    assert [values for _, values in rows] == [
        {"question": "Open?", "answer": "Yes"},
        {"question": "Why?", "answer": ""},
    ]


@pytest.mark.parametrize(
    ("content", "cause"), [("id,answer\n1,Yes\n", "row 1: no question column"), ("q,a\nx,y\nx,y,z\n", "row 3: 3 cells")]
)
def test_read_columns_names_the_row(save, content, cause):
    with pytest.raises(InputError, match=cause):
        list(read_columns(save("faq.csv", content), COLUMNS, ["question"]))
