import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cdbow
from cdbow.overrides.rules import Rules, parse_rules

RULES = """
# accounts
acc -> accuracy
acc -> account / my|your|the _
acc -> accessory / my _ bag
acc no -> account number
st -> street / NUM * _
wx -> weather / !NUM _ END
ios -> iOS
tab\tseparated
""".splitlines()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("high acc", "high accuracy"),
        ("my acc is locked", "my account is locked"),
        ("my acc bag", "my accessory bag"),
        ("My Acc no is lost", "My Account number is lost"),
        ("my acc\nno thanks", "my account\nno thanks"),
        ("at 9 Elm St", "at 9 Elm Street"),
        ("nice wx. go", "nice weather. go"),
        ("form 12 wx", "form 12 wx"),
        ("on ios", "on iOS"),
        ("tab", "separated"),
    ],
)
def test_the_most_specific_rule_that_fits_wins(text, expected):
    assert cdbow.Normalizer(mappings=RULES).normalize(text) == expected


def test_rules_reach_protected_tokens_but_not_kept_ones():
    normalizer = cdbow.Normalizer(mappings={"#faq": "help page", "&": "and", "pw": "password"}, keep=["pw"])
    assert normalizer.normalize("#faq & pw") == "help page and pw"


@pytest.mark.parametrize(
    ("mappings", "message"),
    [
        (["a -> b", "c d"], "rule 2 has no '->'"),
        (["a -> b / c"], "needs one '_'"),
        (["a -> b / c| _"], "empty word"),
        (["a ->"], "cannot drop words"),
        ({"a": None}, "from a string to a string"),
    ],
)
def test_a_bad_rule_is_named(mappings, message):
    with pytest.raises(cdbow.CdbowError, match=message):
        cdbow.Normalizer(mappings=mappings)


@settings(derandomize=True, deadline=None, max_examples=500)
@given(st.lists(st.sampled_from([*"ab_*|!/ \t#\x00", " -> ", " / ", " _ ", "NUM"]), max_size=12).map("".join))
def test_any_line_is_a_rule_or_a_clear_error(line):
    try:
        rules = Rules(parse_rules([line]))
    except cdbow.CdbowError as error:
        assert "rule 1" in str(error)
    else:
        rule = rules.match(["a", "b"], [" ", ""], 0, set())
        assert rule is None or (rule.replacement and rule.phrase.words[0] == "a")


def test_a_corpus_shifts_the_senses(default):
    corpus = ["Ask your project manager about the budget.", "The project manager signs the budget."] * 5
    text = "who is pm for this budget"
    assert default.normalize(text) == text
    assert cdbow.Normalizer(corpus=corpus).normalize(text) == "who is project manager for this budget"


def test_an_unsure_sense_is_kept_and_its_rivals_shown(default):
    (token,) = default.analyze("pt").tokens
    assert token.norm == "pt" and {"point", "patient"} <= {candidate.word for candidate in token.candidates}
