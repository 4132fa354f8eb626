import importlib
import inspect
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import cdbow

if os.environ.get("CDBOW_REQUIRE_ALL") != "1":
    pytest.importorskip("spacy", reason='the spaCy tests need the extra: pip install "cdbow[spacy]"')
spacy = importlib.import_module("spacy")

FIXTURES = Path(__file__).parents[1] / "fixtures"
TEXTS = ["Thx,  c u 2moro 😀\n", "", " ", "im l8, dont w8", "idk pls...call u,r frnd w/ ppl", "All is well."]


def pipeline(**config):
    nlp = spacy.blank("en")
    nlp.add_pipe("cdbow", config=config)
    return nlp


def norms(doc):
    return [token.norm_ for token in doc]


@pytest.fixture(scope="module")
def nlp():
    return pipeline()


@pytest.mark.parametrize("text", TEXTS)
def test_the_text_and_its_tokens_stay(nlp, text):
    doc = nlp(text)
    assert (doc.text, doc._.normalized) == (text, cdbow.normalize(text))
    assert [token.text for token in doc] == [token.text for token in nlp.make_doc(text)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Thx, c u 2moro", ["thanks", ",", "see", "you", "tomorrow"]),
        ("idk", ["i don't know"]),
        ("i dont know", ["i", "do", "not", "know"]),  # one word of ours, and two of spaCy's
        ("I can't go", ["i", "can", "not", "go"]),  # spaCy's own norms stay
        ("thx;pls call", ["thanks;please", "call"]),  # two of ours in one of spaCy's
    ],
)
def test_norms_line_up_with_spacys_tokens(nlp, text, expected):
    assert norms(nlp(text)) == expected


def test_phrases_may_shrink_or_grow():
    doc = pipeline(mappings={"help desk": "helpdesk", "per se": "in and of itself"})("the help desk per se")
    assert norms(doc) == ["the", "helpdesk", " ", "in", "and of itself"]
    assert doc._.normalized == "the helpdesk in and of itself"


def test_a_matcher_finds_the_standard_form(nlp):
    matcher = spacy.matcher.Matcher(nlp.vocab)
    matcher.add("plea", [[{"NORM": "please"}, {"NORM": "call"}]])
    assert [span.text for span in matcher(nlp("Pls call me"), as_spans=True)] == ["Pls call"]


def test_entities_are_spared_whole():
    nlp = pipeline(mappings={"help desk": "helpdesk"})
    patterns = [{"label": "ORG", "pattern": "gr8 deals"}, {"label": "PRODUCT", "pattern": "desk"}]
    nlp.add_pipe("entity_ruler", before="cdbow").add_patterns(patterns)
    doc = nlp("gr8 deals help desk is gr8")
    assert doc._.normalized == "gr8 deals help desk is great"
    assert norms(doc) == doc._.normalized.split()


def test_pipe_batches_and_agrees_with_single_calls(nlp, monkeypatch):
    expected = [(doc._.normalized, norms(doc)) for doc in map(nlp, TEXTS)]
    calls, pipe = [], cdbow.Normalizer.pipe
    monkeypatch.setattr(cdbow.Normalizer, "pipe", lambda *arguments: calls.append(1) or pipe(*arguments))
    assert [(doc._.normalized, norms(doc)) for doc in nlp.pipe(TEXTS, batch_size=4)] == expected
    assert len(calls) == 2


def test_results_come_back_from_other_processes(nlp):
    docs = list(nlp.pipe(["pls call", "thx"], n_process=2, batch_size=1))
    assert [(doc._.normalized, doc[0].norm_) for doc in docs] == [("please call", "please"), ("thanks", "thanks")]


def test_a_doc_may_be_longer_than_a_message(nlp):
    middle = (" " * 999 + "\n") * 150
    doc = nlp(f"thx{middle}pls")
    assert (doc._.normalized, doc[-1].norm_) == (f"thanks{middle}please", "please")


def test_it_pickles():
    nlp = pipeline(keep=["thx"])
    nlp("pls")
    assert pickle.loads(pickle.dumps(nlp))("thx, pls call")._.normalized == "thx, please call"


def test_a_saved_pipeline_loads_elsewhere_through_the_entry_point(tmp_path):
    lm = tmp_path / "own.arpa.gz"
    cdbow.LanguageModel.build(["please call the desk"]).save(lm)
    mappings = {"pw": "passphrase", "usd": "$", "#1": "first"}
    pipeline(keep=["thx"], mappings=mappings, corpus=["It costs $5, or 10% more."], lm=str(lm)).to_disk(tmp_path / "a")
    lm.unlink()
    moved = (tmp_path / "a").rename(tmp_path / "b")
    script = (
        "import spacy, sys; n = spacy.load(sys.argv[1]); n.to_disk(sys.argv[1]); print(n(sys.argv[2])._.normalized)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, moved, "thx pw usd #1"], text=True)
    assert printed == "thx passphrase $ first\n"


def through_disk(nlp, folder):
    nlp.to_disk(folder / "saved")
    return lambda: spacy.load(folder / "saved")


def through_bytes(nlp, folder):
    config, data = nlp.config, nlp.to_bytes()
    return lambda: spacy.blank("en").from_config(config).from_bytes(data)


@pytest.mark.parametrize("save", [through_disk, through_bytes])
def test_every_setting_outlasts_saving_and_the_files_that_it_named(tmp_path, save):
    lm, review = tmp_path / "own.arpa", tmp_path / "review.csv"
    cdbow.LanguageModel.build(["please call the desk"]).save(lm)
    review.write_text("typed,reading,decision\nzq,,zebra quota\n")
    mappings, keep = {"#1": "first", "usd": "$", "fiver": "$5"}, [{"pattern": r"gr\d$"}]
    load = save(pipeline(mappings=mappings, keep=keep, lm=str(lm), review=str(review), min_confidence=0.5), tmp_path)
    lm.unlink()
    review.unlink()
    nlp, text = load(), "#1 usd fiver gr8 zq"
    assert nlp(text)._.normalized == "first $ $5 gr8 zebra quota"
    assert b'"min_confidence": 0.5' in nlp.get_pipe("cdbow").to_bytes()
    for again in (pickle.loads(pickle.dumps(nlp)), through_disk(nlp, tmp_path)(), through_bytes(nlp, tmp_path)()):
        assert again(text)._.normalized == nlp(text)._.normalized


def test_its_settings_are_the_normalizers():
    from cdbow.integrations.spacy import make_component

    assert list(inspect.signature(make_component).parameters)[2:] == list(cdbow.Normalizer.__init__.__kwdefaults__)


def test_a_missing_review_and_damaged_bytes_are_named(nlp):
    with pytest.raises(cdbow.CdbowError, match=r"nowhere\.csv"):
        pipeline(review="nowhere.csv")("thx")
    with pytest.raises(cdbow.CdbowError, match="cut short"):
        nlp.get_pipe("cdbow").from_bytes(nlp.get_pipe("cdbow").to_bytes()[:-1])


def test_the_first_stored_format_opens_and_replaces_newer_settings():
    nlp = pipeline(review=[{"typed": "pls", "decision": "keep"}])
    nlp.get_pipe("cdbow").from_disk(FIXTURES / "spacy-1")
    assert nlp("thx pw pls")._.normalized == "thx passphrase please"


def test_the_second_stored_format_opens():
    nlp = pipeline()
    nlp.get_pipe("cdbow").from_bytes((FIXTURES / "spacy-2.cdbow").read_bytes())
    assert nlp("gr8 zq")._.normalized == "gr8 zebra quota"


def test_a_pickle_of_the_first_release_opens_and_saves(nlp):
    component = pickle.loads((FIXTURES / "spacy-1.pickle").read_bytes())
    assert component.from_bytes(component.to_bytes())(nlp.make_doc("thx pw"))._.normalized == "thx passphrase"


def test_a_wrong_setting_fails_as_it_is_added():
    with pytest.raises(cdbow.CdbowError, match="method must be"):
        pipeline(method="magic")


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.delitem(sys.modules, "cdbow.integrations.spacy", raising=False)
    monkeypatch.setitem(sys.modules, "spacy.language", None)
    with pytest.raises(cdbow.CdbowError, match=r'pip install "cdbow\[spacy\]"'):
        importlib.import_module("cdbow.integrations.spacy")
