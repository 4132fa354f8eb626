import gzip

import pytest

from cdbow.errors import InputError, OptionError
from cdbow.io.compression import CHUNK_SIZE
from cdbow.io.decoding import MAX_ROW_LENGTH, read_lines

LINES = ["it’s £5 at the café", "", "ação “ok” – ½"]
TEXT = "\n".join(LINES) + "\n"


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.rstrip().encode(),
        gzip.compress(TEXT.encode("utf-16"), mtime=0),
        gzip.compress(TEXT.encode()[:4], mtime=0) + gzip.compress(TEXT.encode()[4:], mtime=0) + bytes(20),
    ],
)
def test_every_way_of_saving_gives_the_same_lines(save, content):
    assert list(read_lines(save("lines", content))) == LINES


@pytest.mark.parametrize("content", [TEXT.encode("cp1252"), TEXT.encode().replace("é".encode(), b"\xe9")])
def test_western_code_page_is_read_with_a_warning(save, content):
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert list(read_lines(save("lines", content))) == LINES


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("я тут, привет", "cp1251"),
        ("你好世界", "gbk"),
        ("こんにちは", "cp932"),
        ("안녕하세요", "cp949"),
        ("it’s a café", "mac-roman"),
        ("była tu", "cp1250"),
    ],
)
def test_another_code_page_needs_its_name(save, text, encoding):
    path = save("lines", f"ok\n{text}\n".encode(encoding))
    with pytest.raises(InputError, match=r"line 2: .*--encoding"):
        list(read_lines(path))
    assert list(read_lines(path, encoding)) == ["ok", text]


@pytest.mark.parametrize("cut", ["💓".encode()[:3], "’".encode()[:2]])
def test_half_a_character_is_not_taken_for_a_code_page(save, cut):
    with pytest.raises(InputError, match="line 1"):
        list(read_lines(save("lines", b"so " + cut + b"\n")))


def test_only_line_ends_end_a_line(save):
    line = "a\rb\x0bc\x0cd\x85e\u2028f\0g"
    assert list(read_lines(save("lines", f"{line}\nh\n"))) == [line, "h"]


@pytest.mark.parametrize("end", ["\r\n", "\r"])
@pytest.mark.parametrize("shift", range(-4, 1))
def test_characters_and_line_ends_may_straddle_two_reads(save, end, shift):
    lines = ["a", "x" * (CHUNK_SIZE - 4 + shift) + "💓", "b"]
    assert list(read_lines(save("lines", end.join(lines)))) == lines


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(TEXT.encode(), mtime=0)[:-12], "cut short"),
        (b"\x1f\x8b" + b"junk" * 9, "damaged gzip"),
        (TEXT.encode("utf-16")[:-1], "cut short or is not utf-16"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"save it as \.xlsx"),
        (b"%PDF-1.7", "a PDF"),
    ],
)
def test_a_file_that_is_not_text_is_refused_by_cause(save, content, cause):
    with pytest.raises(InputError, match=cause):
        list(read_lines(save("lines", content)))


def test_a_line_without_end_is_refused(save):
    with pytest.raises(InputError, match="line 2: longer than"):
        list(read_lines(save("lines", b"ok\n" + b"a" * (MAX_ROW_LENGTH + 1))))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*gone\.txt"):
        list(read_lines(tmp_path / "gone.txt"))


@pytest.mark.parametrize("encoding", ["klingon", "zip", "rot13"])
def test_an_unknown_encoding_is_wrong_use(save, encoding):
    with pytest.raises(OptionError, match="unknown encoding"):
        list(read_lines(save("lines", "ok"), encoding))
