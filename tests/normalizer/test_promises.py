"""The promises about text, on arbitrary input."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cdbow
from cdbow.model.dictionaries import Dictionaries
from cdbow.text.negation import is_negative

PIECES = [
    *[
        "u",
        "r",
        "2",
        "4",
        "b4",
        "ur",
        "im",
        "IDK",
        "Thx",
        "goin'",
        "don’t",
        "w/",
        "pm",
        "sooo",
        "gooood",
        "creditcard",
        "base",
        "ball",
        "wrk",
        "frend",
        "qzx",
        "8",
    ]
]
PIECES += [
    *" ",
    " ",
    " ",
    "\n",
    "\t",
    "\r\n",
    *".,!'’\"#@/:-(<`",
    "\x00",
    "\u200b",
    "\u200f",
    "\ud83d",
    "İ",
    "ß",
    "👩‍🔧",
]
characters = st.characters(exclude_categories=())
messages = st.lists(
    st.one_of(st.sampled_from(PIECES), st.sampled_from(PIECES), st.text(characters, max_size=4)), max_size=24
)
messages = st.one_of(messages.map("".join), messages.map(" ".join), st.text(characters))
seeded = settings(derandomize=True, deadline=None, max_examples=150)
OPTIONS = [{}, {"method": "channel"}, {"method": "lssvm"}, {"style": "query"}, {"hashtags": "expand"}]
OPTIONS += [{"corpus": ["I work on base ball.", "Ask a friend."], "mappings": {"u r": "you are"}}]
OPTIONS += [{"method": "cdbow", "corpus": ["you are a good friend", "i work before you"]}]


@pytest.fixture(scope="module", params=OPTIONS, ids=lambda options: "-".join(options) or "default")
def normalizer(request):
    return cdbow.Normalizer(**request.param)


@seeded
@given(text=messages)
def test_only_the_changed_spans_change(normalizer, text):
    analysis = normalizer.analyze(text)
    rebuilt, end = "", 0
    for token in analysis.tokens:
        assert text[token.start : token.end] == token.text
        gap = text[end : token.start]
        assert end <= token.start and not gap.strip()
        assert (token.status == "changed") == (token.norm != token.text)
        assert token.status != "changed" or any(map(str.isalnum, token.text))
        assert 0 <= token.confidence <= 1
        rebuilt += gap + token.norm if token.norm else ""
        end = token.end
    assert rebuilt + text[end:] == analysis.normalized
    assert analysis.normalized.count("\n") == text.count("\n")


@settings(seeded, max_examples=40)
@given(texts=st.lists(messages, max_size=8))
def test_a_batch_changes_nothing_down_to_the_last_digit(normalizer, texts):
    cold = pickle.loads(pickle.dumps(normalizer))
    assert list(cold.pipe(texts)) == [normalizer.analyze(text) for text in texts]


@settings(seeded, max_examples=40)
@given(text=messages)
def test_the_first_of_the_nbest_is_the_normalization(normalizer, text):
    found = normalizer.nbest(text, 4)
    probabilities = [probability for _, probability in found]
    assert found[0][0] == normalizer.normalize(text)
    assert probabilities == sorted(probabilities, reverse=True) and sum(probabilities) < 1.0001
    assert len(dict(found)) == len(found) <= 4


def noisy_messages(count):
    rng = random.Random(0)
    words = [
        "please",
        "remember",
        "that",
        "tomorrow",
        "my",
        "friend",
        "will",
        "bring",
        "another",
        "birthday",
        "present",
        "before",
        "dinner",
    ]
    return [" ".join("".join(c for c in w if rng.random() > 0.2) for w in rng.sample(words, 6)) for _ in range(count)]


def test_threads_that_share_a_normalizer_and_overflow_its_cache_agree(monkeypatch):
    texts = noisy_messages(300)
    expected = list(cdbow.Normalizer().pipe(texts))
    monkeypatch.setattr("cdbow.candidates.cache.MAX_CACHED", 20)
    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(cdbow.Normalizer().analyze, texts)) == expected


def test_the_hash_seed_changes_nothing(python):
    code = f"""import cdbow
for options in {OPTIONS}:
    print([a.to_dict() for a in cdbow.Normalizer(**options).pipe({[*noisy_messages(5), "pm me the dr bc"]})])"""
    assert python(code, PYTHONHASHSEED="1") == python(code, PYTHONHASHSEED="2")


def test_normalizing_is_light_offline_and_quiet(python):
    code = """import sys
def refuse(event, arguments):
    writes = event == "open" and isinstance(arguments[1], str) and set(arguments[1]) & set("wax+")
    assert not (writes or event.startswith(("socket.", "pickle.find"))), (event, arguments)
sys.dont_write_bytecode = True
sys.addaudithook(refuse)
import cdbow, logging
print(cdbow.normalize("my frenzdz r l8"), logging.root.handlers)
print({"sklearn", "scipy", "spacy", "click"} & set(sys.modules))"""
    assert python(code).endswith(" are late []\nset()\n")


def test_no_slur_is_produced_from_its_variants():
    slurs = Dictionaries.default().slurs
    variants = [v for s in slurs for v in (s[0] + s[2:], s + s[-1] * 2, s[:-1], f"you{s}", f"{s[:2]} {s[2:]}")]
    normalizer = cdbow.Normalizer(corpus=[f"you are a {slur}" for slur in slurs])
    for analysis in normalizer.pipe(f"you are a {variant}" for variant in variants):
        offered = {w for t in analysis.tokens for c in t.candidates if "typed" not in c.sources for w in c.word.split()}
        assert not offered & slurs, analysis.text


@pytest.mark.parametrize(
    "word", ["not", "never", "nothing", "don't", "cant", "wont", "didnt", "isnt", "wudnt", "dosnt", "shouldnt"]
)
def test_no_reading_loses_a_negation(default, word):
    (_, bag, *_) = default.bags(["thy", word, "knw", "wht", "hppnd"])
    assert all(is_negative(candidate.word) for candidate in bag if candidate.word != word)


@pytest.mark.parametrize("word", ["now", "can", "know", "ever", "note", "want", "could", "does", "cn", "wud"])
def test_no_reading_invents_a_negation(default, word):
    (_, bag, *_) = default.bags(["thy", word, "knw", "wht", "hppnd"])
    assert not any(is_negative(candidate.word) for candidate in bag)


def test_no_becomes_another_word_only_when_that_is_sure(default):
    assert default.normalize("u no wat i mean") == "you know what i mean"
    assert default.normalize("i said no to it and no i wont") == "i said no to it and no i won't"
    assert {c.word for c in default.bags(["thy", "no", "knw"])[1] if not is_negative(c.word)} <= {"know", "number"}
