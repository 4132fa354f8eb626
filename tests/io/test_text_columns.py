import json

import pytest

from cdbow.errors import InputError


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["text", "Message", "comment"])
def test_a_usual_name_needs_no_word(save, messages, name):
    assert messages(save("in.csv", f"id,{name}\n1,hi\n2,5\n")) == ["hi", "5"]
    assert messages(save("in.json", json.dumps([{name: "5"}, {name: "hi"}, {name: 5}]))) == ["5", "hi", "5"]


@pytest.mark.parametrize("name", ["Message Text", "review_body", "tweets"])
def test_any_other_is_announced_once(save, messages, name):
    for path in (save("in.csv", f"id,{name}\n1,hi\n2,5\n"), save("in.json", json.dumps([{name: "hi"}, {name: "5"}]))):
        with pytest.warns(UserWarning, match=f"'{name}' is read; --column") as said:
            assert messages(path) == ["hi", "5"]
        assert len(said) == 1


@pytest.mark.parametrize(
    "content",
    [
        "said,author_flair_text\nhi,Fan of cats\n",
        "said,num_comments\nhi,3\n",
        "said,comments\nhi,3\nyo,\nok,NaN\n",
        "said,post\nhi,1234\n",
        "said,review\nhi,Positive\nyo,negative\n",
        "said,last_message\nhi,2024-03-25 14:30\n",
        "said,status_text\n" + "hi,Not sent\nyo,Sent\n" * 10,
    ],
)
def test_numbers_and_labels_are_never_taken(save, messages, content):
    with pytest.raises(InputError, match="--column"):
        messages(save("in.csv", content))


@pytest.mark.parametrize(
    ("name", "content"), [("a.csv", "post,comment\n12,hi"), ("a.json", '{"post":12,"comment":"hi"}')]
)
def test_the_next_best_is_taken_in_their_place(save, messages, name, content):
    with pytest.warns(UserWarning, match="'comment' is read"):
        assert messages(save(name, content)) == ["hi"]


def test_figures_are_read_when_asked_for_or_named_text(save, messages):
    assert messages(save("in.csv", "id,post\n1,12\n"), "post") == messages(save("in.csv", "id,text\n1,12\n")) == ["12"]
