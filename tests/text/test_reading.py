import random
import sys
from itertools import pairwise

import pytest

from cdbow.text import TokenList, read, unwrap
from cdbow.text.glue import regroup
from cdbow.text.protected import Shape, shape_of
from cdbow.text.tokenizer import split
from cdbow.text.wrapping import peel


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("R&amp;D; &lt;3 &QUOT;", 'R&D; <3 "'),
        ("she&#146;s &#39tis", "she’s 'tis"),
        ("&#55357;&#56832; <U+0001F600> &#9999999;", "😀 😀 \ufffd"),
        ("â€œfineâ€ andÂ so", "“fine” and so"),
        ("sheâ??s in, weâ€ve won", "she’s in, we’ve won"),
        ("Ð¿Ñ€Ð¸Ð²ÐµÑ‚", "привет"),
        ("didnï¿½t, Maria\ufffds, isn???t, hasn;t", "didn't, Maria's, isn't, hasn't"),
        ("what 's up, we' re in, DON T", "what's up, we're in, DON'T"),
        ("nothin´ here", "nothin' here"),
        (r"one\r\ntwo\tthree \"four\" a\/b \u{1F600} caf\xe9", 'one\r\ntwo\tthree "four" a/b 😀 café'),
        ("**so _very_ late** (*really*)", "so very late (really)"),
        ("_what the f***_", "what the f***"),
        (":wave::skin-tone-4: ok:Smile:", "👋🏽 ok😄"),
        ("𝑤ℎ𝑦 ⓢⓞ ﬁne", "why so fine"),
        ("\x0304red\x0f ^[[0mplain", "red plain"),
    ],
)
def test_wrapping_is_read_through(typed, meant):
    assert unwrap(typed) == meant


@pytest.mark.parametrize(
    "text",
    [
        *("AT&T; this & that", "zu Fuß“ und “café…”", "SÃO PAULO", "at 1:100:5 or 10:30:00", ":no_such_emoji:"),
        *(r"C:\new\table.txt", r"docs\notes\April", r"my\thoughts", r"run `printf a\n` now", r"¯\_(ツ)_/¯"),
        *("2*3*4", "snake_case_name", "@_sam_ hi", "call __init__ first", "-_- ^_^ *_*", "*their", "a | b | c"),
        *("we won t shirts", "can you re send it", "give u d keys", "is it S or M", "thank you re: the bill"),
        *("see page?s=1", "why?it broke", 'a "t" here', "let 𝑢 be small", "list[i] and <b alone", "b'day at Jo's"),
    ],
)
def test_what_only_looks_wrapped_is_not(text):
    assert unwrap(text) == text


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("thnx.we did", "thnx . we did"),
        ("fine.He left", "fine . He left"),
        ("2nite/tmrw", "2nite / tmrw"),
        ("late-dont wait", "late - dont wait"),
        ("btw-im out", "btw - im out"),
        ("call/msg me", "call / msg me"),
        ("send/recieve", "send / recieve"),
        ("no!so late", "no ! so late"),
    ],
)
def test_glued_words_are_words(text, tokens):
    assert read(text).tokens == tokens.split()


@pytest.mark.parametrize(
    "token",
    [
        *"about.me amzn.to pls.com thx.txt drive-thru Rite-Aid wanna-be DRM-free u-turn usr/bin r/ppl km/hr".split(),
        *"%s %5d %.2f %1$s %(usr)s %USR% {usr} {0:d} {usr.name} ${msg} {{msg}} [first_nm] [n] #C++ #R F#".split(),
        *"b!tch cr!minal f*** f**k f--k a$$ b@#$ d#!n ****ing".split(),
        "{{ ur name }}",
    ],
)
def test_names_compounds_placeholders_and_censored_words_are_one_protected_token(token):
    assert read(f"see {token}, ok").tokens == ["see", token, ",", "ok"]
    assert shape_of(token) not in (Shape.WORD, Shape.TAG)


@pytest.mark.parametrize(
    ("text", "change", "expected"),
    [
        ("uâ€™ve won", (0, 1, "you've"), "youâ€™ve won"),
        (r"u\'ve won", (0, 1, "you've"), r"you\'ve won"),
        ("u?ve won", (0, 1, "you've"), "you've won"),
        ("ｐｌｓ ｇｏ", (0, 1, "please"), "please ｇｏ"),
        ("a foot **ball** game", (1, 2, "football"), "a **football** game"),
        ("a _foot_ ball game", (1, 2, "football"), "a _football_ game"),
        ("a foot&nbsp;ball", (1, 2, "football"), "a football"),
        ("\x1b[31mp\x1b[0mls go", (0, 1, "please"), "\x1b[31mplease\x1b[0m go"),
        ("we don t go", (2, 1, "run"), "we don't run"),
        ("we don t go", (1, 1, None), "we don t go"),
        ("'keep goin' he said", (2, 1, "going"), "'keep going' he said"),
    ],
)
def test_a_change_fits_into_the_wrapping(text, change, expected):
    assert read(text).rewrite([change]) == expected


def test_given_tokens_are_read_one_for_one():
    message = TokenList(["*Pls*", "u&#39;ll", r"a\nb", "", "foot", "ball"])
    assert message.tokens == ["Pls", "u'll", r"a\nb", "", "foot", "ball"]
    changes = [(0, 1, "please"), (1, 1, "you'll"), (4, 2, "football")]
    assert message.rewrite(changes) == ["*Please*", "you&#39;ll", r"a\nb", "", "football", ""]


FRAGMENTS = [
    *r"&amp; &#39; &#55357; &#56832; &nbsp; &fjlig; & # ; \ \n \u2019 \xe2 \x80 \x99 â € ™ Â Ã ' ’ ´ ? ! . - /".split(),
    *"* ** _ ~ || <b> </b> <br> [b] [/b] :smile: :asterisk: : ｕ 𝐮 ﬁ don t s i m b u sh sry im ^[[0m ` %".split(),
    *[" "] * 12,
    *("\n", "\xa0", "\x1b[0m", "\ufffd", "\ud83d", '"'),
]


def test_any_mixture_keeps_its_offsets_and_no_quick_test_hides_a_wrapping():
    rng = random.Random(0)
    for _ in range(4000):
        text = "".join(rng.choices(FRAGMENTS, k=rng.randint(0, 9)))
        message, layers = read(text), peel(text)
        meant = layers[-1].text if layers else text
        assert unwrap(text) == meant, text
        assert message.tokens == regroup(split(meant))[1::2], text
        words = [at for at, token in enumerate(message.tokens) if shape_of(token) == Shape.WORD]
        changes = [(at, 1 + (at + 1 in words), "x") for at in words[::3]]
        parts = message.parts(changes)
        assert all(text[part.start : part.end] == part.text for part in parts), text
        assert all(a.end <= b.start for a, b in pairwise(parts)), text
        gaps = [text[a:b] for a, b in zip([0, *(p.end for p in parts)], [*(p.start for p in parts), None], strict=True)]
        assert not "".join(gaps).strip(), text
        rebuilt = "".join(gap + part.norm for gap, part in zip(gaps, parts, strict=False) if part.norm)
        assert rebuilt + gaps[-1] == message.rewrite(changes), text


@pytest.mark.parametrize("unit", ["*a ", "&amp;", "\\", ":a", "â€", "don t ", "a!", "_a_ ", "<b>", "sry-im "])
def test_the_steps_taken_grow_with_the_length_alone(unit):
    """Time inside `re` is not counted here: scripts/benchmarks/reading.py shows it."""

    def calls(count):
        events = []
        sys.setprofile(lambda *_: events.append(None))
        try:
            read(unit * count).parts([(0, 1, "x")])
        finally:
            sys.setprofile(None)
        return len(events)

    calls(2)
    assert calls(400) < 4.5 * calls(100)
