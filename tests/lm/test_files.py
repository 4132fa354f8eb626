import gzip
import math
import zlib
from pathlib import Path

import numpy as np
import pytest

from cdbow import LanguageModel
from cdbow.errors import InputTypeError, ModelError, OptionError, OutputError
from cdbow.model.format import load_part, save_part

FIXTURES = Path(__file__).parents[1] / "fixtures" / "lm"

ARPA = b"""made by another tool

\\data\\
ngram 1=5
ngram 2=3

\\1-grams:
-99\t<s>\t-0.5
-0.6\t</s>
-0.4\thello\t-0.25
-0.9 world
-1.5\t<unk>\t-0.125

\\2-grams:
-0.1\t<s> hello
-0.2\thello <unk>
-0.3\t<unk> world

\\end\\
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "model").write_bytes(content)
        return LanguageModel.load(tmp_path / "model")

    return load


@pytest.mark.filterwarnings("ignore:.*KenLM refuses")
@pytest.mark.parametrize("smoothing", ["kneser-ney", "stupid"])
@pytest.mark.parametrize("order", [1, 3, 5])
@pytest.mark.parametrize("name", ["lm.cdbow", "lm.arpa", "lm.ARPA.gz"])
def test_round_trip(make_corpus, tmp_path, name, order, smoothing):
    model, texts = LanguageModel.build(make_corpus(100), order=order, smoothing=smoothing), make_corpus(50, 40, 1)
    model.save(tmp_path / name)
    LanguageModel.load(tmp_path / name).save(tmp_path / "again.arpa")
    for path in (name, "again.arpa"):
        assert LanguageModel.load(tmp_path / path).logprob(texts) == pytest.approx(model.logprob(texts), rel=1e-5)


def test_a_model_with_empty_levels_round_trips(tmp_path):
    model = LanguageModel.build(["hi"], order=5)
    for name in ("lm.cdbow", "lm.arpa"):
        model.save(tmp_path / name)
        assert LanguageModel.load(tmp_path / name).logprob("hi") == pytest.approx(model.logprob("hi"))


def test_a_compact_file_is_small_and_close(make_corpus, rows, tmp_path):
    corpus = make_corpus(3000, words=300)
    model = LanguageModel.build(corpus)
    model.save(tmp_path / "exact")
    model.save(tmp_path / "compact", compact=True)
    compact = LanguageModel.load(tmp_path / "compact")
    probes = np.random.default_rng(0).choice(rows(*" ".join(corpus).split()).ravel(), (3000, 3))
    assert np.abs(compact.lookup(probes) - model.lookup(probes)).max() <= 3 / 64
    assert np.array_equal(compact.lookup_orders(probes)[1], model.lookup_orders(probes)[1])
    assert (tmp_path / "compact").stat().st_size < (tmp_path / "exact").stat().st_size / 4
    with pytest.raises(OptionError, match="compact"):
        compact.save(tmp_path / "lm.arpa")


def test_pocketsphinx_reads_our_arpa_alike(make_corpus, rows, tmp_path):
    pocketsphinx = pytest.importorskip("pocketsphinx", reason="needs the build extra")
    model = LanguageModel.build(make_corpus(100))
    model.save(tmp_path / "lm.arpa")
    peer = pocketsphinx.NGramModel.readfile(str(tmp_path / "lm.arpa"))
    ngrams = [f"w{a} w{b} w{c}" for a in range(6) for b in range(6) for c in range(6)]
    expected = [peer.prob(ngram.split()[::-1]) * math.log(1.0001) for ngram in ngrams]
    assert model.lookup(rows(*ngrams)) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    "content",
    [ARPA, gzip.compress(ARPA), ARPA.replace(b"\n", b"\r\n"), ARPA.replace(b"hello", b"HELLO").replace(b"unk", b"UNK")],
    ids=["plain", "gzip", "crlf", "capitals"],
)
def test_another_tools_arpa(load, rows, content):
    model = load(content)
    logprobs, matched = model.lookup_orders(
        rows("<s> hello", "hello world", "hello zz", "zz world", "zz zz", "- world")
    )
    assert logprobs / math.log(10) == pytest.approx([-0.1, -1.15, -0.2, -0.3, -1.625, -0.9])
    assert matched.tolist() == [2, 1, 0, 2, 0, 1]


def arpa(*levels):
    """Each level maps n-grams to a probability, or to that and a back-off weight."""
    lines = ["\\data\\", *(f"ngram {n}={len(level)}" for n, level in enumerate(levels, 1))]
    for n, level in enumerate(levels, 1):
        lines.append(f"\\{n}-grams:")
        for ngram, values in level.items():
            first, *rest = np.log10(np.atleast_1d(values))
            lines.append(" ".join(map(str, [first, ngram, *rest])))
    return "\n".join([*lines, "\\end\\"]).encode()


def test_words_that_differ_only_in_case_become_one(load, rows):
    unigrams = {"new": (0.3, 0.5), "New": (0.1, 0.25), "York": (0.2, 0.9), "car": 0.2, "</s>": 0.1, "<unk>": 0.1}
    model = load(arpa(unigrams, {"new car": 0.6, "New York": 0.8, "York New": 0.19}))
    expected = {
        "- york": 0.2,
        "- new": 0.3 + 0.1,
        "new york": 0.75 * 0.5 * 0.2 + 0.25 * 0.8,
        "york new": 0.19 + 0.9 * 0.3,
        "new </s>": (0.75 * 0.5 + 0.25 * 0.25) * 0.1,
    }
    assert np.exp(model.lookup(rows(*expected))) == pytest.approx(list(expected.values()), rel=1e-5)
    after_new = rows(*(f"new {word}" for word in ("new", "york", "car", "</s>", "zz")))
    assert np.exp(model.lookup(after_new)).sum() == pytest.approx(1, rel=1e-5)


def test_both_spellings_of_unk_leave_the_other_words_whole(load, rows):
    unigrams = {"HELLO": (0.5, 0.5), "WORLD": 0.3, "<unk>": 0.15, "<UNK>": 0.05}
    model = load(arpa(unigrams, {"HELLO WORLD": 0.7}, {"WORLD HELLO WORLD": 0.9}))  # pruned of WORLD HELLO
    found = model.lookup(rows("- - hello", "- hello world", "world hello world", "- - zz"))
    assert np.exp(found) == pytest.approx([0.5, 0.7, 0.9, 0.2], rel=1e-5)


def test_arpa_of_order_1_is_written_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="KenLM refuses"):
        LanguageModel.build(["hi"], order=1).save(tmp_path / "lm.arpa")
    assert LanguageModel.load(tmp_path / "lm.arpa").order == 1


def test_without_unk_an_unknown_word_is_as_rare_as_the_rarest(load, rows):
    assert load(ARPA.replace(b"<unk>", b"rare")).lookup(rows("zz")) / math.log(10) == pytest.approx([-1.5])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "neither"),
        (b"some text\n", "neither"),
        (b"\\data\\\nngram 1=0\n", "above zero"),
        (b"\\data\\\n" + b"".join(b"ngram %d=1\n" % n for n in range(1, 7)), "order 6"),
        (ARPA[:-7], "ends before"),
        (ARPA.replace(b"2=3", b"2=4"), "line 19: the 2-grams end after 3 of 4"),
        (ARPA.replace(b"2=3", b"2=" + b"9" * 18), "end after 3"),
        (ARPA.replace(b"1=5", b"1=4"), r"line 12: expected \\2-grams"),
        *((ARPA.replace(b"-0.9", bad), "line 11: expected a log") for bad in (b"nan", b"0.9", b"x", b"")),
        *((ARPA.replace(b"-0.25", bad), "line 10: expected a log") for bad in (b"nan", b"inf", b"-1 -1")),
        (ARPA.replace(b"<s> hello", b"<s> bye"), "'bye' has no unigram"),
        (ARPA.replace(b"<unk> world", b"<s> hello"), "'<s> hello' twice"),
        (ARPA.replace(b"world", b"w\xf6rld"), "not UTF-8"),
        (gzip.compress(ARPA)[:-3], "cannot read"),
        (gzip.compress(ARPA)[:-8] + bytes(8), "cannot read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arpa(load, content, cause):
    with pytest.raises(ModelError, match=cause):
        load(content)


@pytest.mark.parametrize(("name", "expected"), [("exact", -8.490561), ("compact", -8.505824), ("blend", -6.935657)])
def test_files_of_version_1_still_open(name, expected):
    assert LanguageModel.load(FIXTURES / f"{name}-1.cdbow").logprob("my parcel is lost") == pytest.approx(expected)


def test_a_cut_or_changed_file_is_refused(load):
    content = (FIXTURES / "exact-1.cdbow").read_bytes()
    for damaged in (content[:-1], content[:100] + b"\xff\xfe" + content[102:]):
        with pytest.raises(ModelError, match=r"cut short|damaged"):
            load(damaged)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("order", lambda order: 9),
        ("weight", lambda weight: 0),
        ("unknown_logprob", lambda logprob: math.nan),
        ("0.pilots", lambda array: array[:1]),
        ("0.cells", lambda array: array.astype(float)),
        ("0.backoffs", lambda array: array[:-1]),
        ("0.logprobs", lambda array: array + np.float32("inf")),
        ("0.words", lambda array: array[:9]),
        ("0.2-grams", lambda array: array * 0),
        ("0.2-grams", lambda array: -array),
        ("0.3-grams", lambda array: np.tile(array, (2, 1))),
    ],
)
def test_tables_that_do_not_fit_are_refused_despite_a_right_checksum(tmp_path, name, change):
    part = load_part(FIXTURES / "exact-1.cdbow", "language model", 1)
    holder = part.arrays if name in part.arrays else part.meta["stores"][0]
    holder[name] = change(holder[name])
    save_part(tmp_path / "lm", "language model", 1, part.meta, part.arrays)
    with pytest.raises(ModelError, match="damaged"):
        LanguageModel.load(tmp_path / "lm").save(tmp_path / "lm.arpa")


def test_a_type_name_that_numpy_cannot_parse_is_refused(load):
    """Found by fuzzing."""
    content = (FIXTURES / "exact-1.cdbow").read_bytes()
    body = content[:-20].replace(b'"<f4"', b'",f4"')
    with pytest.raises(ModelError, match="damaged"):
        load(body + content[-20:-12] + zlib.crc32(body).to_bytes(4, "little") + content[-8:])


def test_wrong_paths(tmp_path):
    for path in (tmp_path / "missing", tmp_path):
        with pytest.raises(ModelError, match="cannot read"):
            LanguageModel.load(path)
    with pytest.raises(InputTypeError, match="path"):
        LanguageModel.load(0)
    with pytest.raises(OutputError, match="cannot write"):
        LanguageModel.build(["a"]).save(tmp_path / "missing" / "lm.arpa")
