import json
import pickle
import re

import openpyxl
import pytest
from click.testing import CliRunner

import cdbow
from cdbow.app.cli import cli
from cdbow.overrides import Overrides
from cdbow.text import read


def settled(text, chosen=(), **options):
    """The text after its overrides and the `chosen` changes of a scorer, with each kept token in brackets."""
    message, overrides = read(text), Overrides(**options)
    found = overrides.find(message.tokens, message.gaps)
    changes = {change[0]: change for change in (*found, *overrides.revise(message.tokens, message.gaps, chosen))}
    return message.rewrite([(at, c[1], c[2] or f"[{message.tokens[at]}]") for at, c in sorted(changes.items())])


@pytest.mark.parametrize(
    ("keep", "text", "expected"),
    [
        ("nite owl", "nite owl at nite", "[nite] [owl] at nite"),
        ("nite owl", "nite\nowl", "nite\nowl"),
        ("rockin'", "rockin’ and rockin", "[rockin’] and rockin"),
        ("rockin", "rockin' on", "[rockin'] on"),
        ("flikr", "*flikr's* site", "*[flikr's]* site"),
        (re.compile(r"^x\d$"), "x1 x22 x3", "[x1] x22 [x3]"),
        (re.compile(r"(?<=code )\w+"), "code gr8 is gr8", "code [gr8] is gr8"),
        (re.compile(r"u"), "u run", "[u] run"),
        (re.compile(r"ref \w+|"), "my ref b4 ok", "my [ref] [b4] ok"),
    ],
)
def test_keep(keep, text, expected):
    assert settled(text, keep=[keep]) == expected


def test_a_mapping_may_end_in_an_apostrophe():
    mappings = {"po'": "poor", "chillin": "resting", "chillin'": "relaxing"}
    assert settled("po' chillin' chillin po 'x'", mappings=mappings) == "poor relaxing resting po 'x'"


def test_a_longer_rule_that_cannot_apply_does_not_hide_a_shorter_one():
    mappings = {"cc": "card", "cc num": "card number"}
    assert settled("cc num, cc\nnum", mappings=mappings) == "card number, card\nnum"
    assert settled("cc num", mappings=mappings, keep=["num"]) == "card [num]"


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("it is b r y n n", 5),
        ("spelled r o y", 3),
        ("pick a, b, c", 3),
        ("so c o r n", 4),
        ("y r u", 0),
        ("h r u", 0),
        ("u, c u", 0),
    ],
)
def test_letters_that_spell_a_word_are_protected(text, count):
    assert settled(text).count("[") == count


def test_keep_stops_the_mending_of_a_space(default):
    assert default.normalize("we won t go") == "we won't go"
    assert cdbow.Normalizer(keep=["won t"]).normalize("we won t go") == "we won t go"


def test_languages_are_no_hashtags():
    assert cdbow.Normalizer(hashtags="expand").normalize("#F# #g++ #D #sendhelp") == "#F# #g++ #D send help"


def rows(*cells):
    return [dict(zip(("typed", "reading", "decision"), row, strict=True)) for row in cells]


def test_a_lone_row_decides_everywhere():
    review = rows(("cod", "cash on delivery", "Yes"), ("zo", "so", "KEEP"), ("rma", "ram", "return"), ("x", "y", ""))
    assert settled("Cod zo rma x", review=review) == "Cash on delivery [zo] return x"


@pytest.mark.parametrize(
    ("decisions", "expected"),
    [
        (("yes", "yes"), "how homework hw"),
        (("yes", ""), "how homework how"),
        (("", "hardware"), "how hardware hardware"),
        (("yes", "keep"), "how [hw] how"),
        (("yes", "hardware"), "how hardware hw"),
    ],
)
def test_rows_that_differ_each_decide_for_their_own_reading(decisions, expected):
    review = rows(("hw", "how", decisions[0]), ("hw", "homework", decisions[1]))
    assert settled("hw hw hw", [(0, 1, "how"), (1, 1, "homework")], review=review) == expected


def test_no_refuses_a_reading_and_quotes_make_any_decision_words():
    review = rows(("cod", "code", "no"), ("naw", "now", "no"), ("ya", "you", '"yes"'), ("acc", "account", "y"))
    assert settled("cod naw ya acc", review=review) == "[cod] no yes account"


def test_a_corpus_is_read_through_its_wrapping():
    assert cdbow.Normalizer(corpus=["Is my &#75;estrelo card lost?"]).normalize("my kestrlo card") == "my kestrelo card"


def test_keep_alone_among_rows_keeps_everywhere():
    assert settled("hw", review=rows(("hw", "how", ""), ("hw", "homework", "keep"))) == "[hw]"


def test_yes_to_a_homophone_approves_changes_and_forces_none():
    review = rows(("2", "to", "yes"), ("its", "it's", "yes"), ("app", "application", "yes"))
    assert settled("2 go 2 its app", [(0, 1, "to")], review=review) == "to go 2 its application"


TABLE = [
    ["Typed", "Reading", "Count", "Confidence", "Example", "Decision"],
    ["tmrw", "tomorrow", 9, 0.99, "c u tmrw", " keep "],
    ["'@home", "at home", 3, 0.5, "'=1+1", "yes"],
    ["'em", "them", 2, 0.9, "get 'em", "those"],
    [411, None, 2, None, "the 411", "news"],
    ["pls", "please", 7, 0.99, "pls go", None],
]


@pytest.mark.parametrize("name", ["review.csv", "review.txt", "review.xlsx"])
def test_a_review_is_read_as_spreadsheets_save_it_and_outlives_its_file(tmp_path, name):
    path = tmp_path / name
    if name.endswith("xlsx"):
        book = openpyxl.Workbook()
        for row in TABLE:
            book.active.append(row)
        book.save(path)
    else:
        mark, encoding = (";", "utf-8-sig") if name.endswith("csv") else ("\t", "utf-16")
        path.write_text("".join(mark.join(str(cell or "") for cell in row) + "\r\n" for row in TABLE), encoding)
    saved = pickle.dumps(cdbow.Normalizer(review=path, keep=[re.compile("THX", re.IGNORECASE)]))
    path.unlink()
    text = pickle.loads(saved).normalize("thx, pls give 'em the 411 @home tmrw")
    assert text == "thx, please give those the news at home tmrw"


def test_a_revised_change_shows_the_review_as_its_source():
    normalizer = cdbow.Normalizer(review=rows(("tmrw", "tomorrow", "on Monday"), ("tmrw", "tumour", "")))
    token = normalizer.analyze("come tmrw").tokens[1]
    assert (token.norm, token.confidence, token.candidates[0].sources) == ("on Monday", 1.0, ("review",))


def test_patterns_and_reviews_are_saved_with_an_faq(tmp_path):
    cdbow.FAQ(["How do I pay?"], keep=[re.compile("pl.")], review=rows(("cod", "cash", "yes"))).save(tmp_path / "faq")
    assert cdbow.FAQ.load(tmp_path / "faq").ask("pls cod").normalized == "pls cash"


def test_the_command_line_takes_the_options(tmp_path):
    (tmp_path / "review.csv").write_text("typed,reading,decision\ncod,cash,yes\n")
    options = ["--review", str(tmp_path / "review.csv"), "--keep-pattern", "pl.", "--min-confidence", "0.1"]
    result = CliRunner().invoke(cli, ["normalize", *options, "--json", "pls cod tmrw"])
    assert json.loads(result.stdout)["normalized"] == "pls cash tomorrow"
    result = CliRunner().invoke(cli, ["normalize", "--keep-pattern", "(", "hi"])
    assert result.exit_code == 2 and "not a regular expression" in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": [re.compile(b"a")]}, "a pattern of bytes"),
        ({"keep": [3]}, "item 1 of keep"),
        ({"keep": [{"pattern": "("}]}, "not a valid pattern"),
        ({"review": 3}, "path of a file or a list of rows"),
        ({"review": [("a", "b")]}, "row 1 of review"),
        ({"review": rows(("", "b", "yes"))}, "nothing under typed"),
        ({"review": "no-such-review.csv"}, "no-such-review.csv"),
        *(({"min_confidence": value}, "from 0 to 1") for value in (1.5, -0.1, "0.5", float("nan"))),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(cdbow.CdbowError, match=message):
        cdbow.Normalizer(**options)


def test_a_table_without_decisions_is_refused(tmp_path):
    (tmp_path / "messages.csv").write_text("typed,reading\na,b\n")
    with pytest.raises(cdbow.CdbowError, match="no decision column"):
        cdbow.Normalizer(review=tmp_path / "messages.csv")
