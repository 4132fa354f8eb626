import csv
import gzip
import io
import json
from datetime import datetime

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cdbow.errors import CdbowError, OutputError
from cdbow.io.messages import open_messages, read_messages
from cdbow.io.spreadsheets import DelimitedGrid
from cdbow.io.writers import Addition, open_writer

QUICK = settings(max_examples=150, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))


def shout(path, name, as_json=False):
    output = path.with_name(name)
    with open_messages(path) as table:
        rows = read_messages(table)
        with open_writer(table, output, ["loud"], as_json) as writer:
            for row, text in rows:
                writer.write(row, None if text is None else Addition({"loud": text.upper()}, text.upper()))
    return output


def test_a_table_keeps_its_layout(save):
    path = save("in.csv", 'Inbox\n\n;text;id;id\n0;"a;b";007;x\n\n1;c\n2;d;3;4;5\n')
    expected = 'Inbox\n\n;text;id;id;loud\n0;"a;b";007;x;"A;B"\n\n1;c;;;C\n2;d;3;4;5\n'
    assert shout(path, "out.csv").read_text() == expected


def test_a_file_from_excel_goes_back_with_a_mark(save):
    output = shout(save("in.csv", "text\né\n".encode("utf-16")), "out.csv.gz")
    assert gzip.decompress(output.read_bytes()) == "text,loud\né,É\n".encode("utf-8-sig")


def test_objects_become_a_table_with_every_key(save):
    path = save("in.jsonl", '{"text": "a"}\n{"user": {"id": 1}, "text": "b"}\noops\n')
    assert shout(path, "out.tsv").read_text() == 'text\tuser\traw\tloud\na\t\t\tA\nb\t{"id": 1}\t\tB\n\t\toops\t\n'


def test_bad_lines_and_cut_emoji_are_passed_on(save):
    path = save("in.jsonl", b'{"text": "a\\ud83d"}\n{"text": "\x81"}\n{"id": 1}\n')
    expected = b'{"text": "a\\ud83d", "loud": "A\\ud83d"}\n{"text": "\x81"}\n{"id": 1}\n'
    assert shout(path, "out.jsonl").read_bytes() == expected
    objects = [json.loads(line) for line in shout(path, "out.jsonl", as_json=True).read_text().splitlines()]
    assert [(item["loud"], "error" in item) for item in objects] == [("A\ud83d", False), (None, True), (None, True)]


@pytest.mark.parametrize(("content", "expected"), [("", []), ("a\n", [{"text": "a", "loud": "A"}])])
def test_a_json_file_is_one_list(save, content, expected):
    assert json.loads(shout(save("in.txt", content), "out.json").read_text()) == expected


@pytest.mark.parametrize("name", ["out.csv", "out.jsonl"])
def test_a_column_with_our_name_is_kept(save, name):
    with (
        pytest.warns(UserWarning, match="cdbow_loud"),
        shout(save("in.csv", "text,loud\na,mine\n"), name).open() as file,
    ):
        (row,) = csv.DictReader(file) if name == "out.csv" else map(json.loads, file)
    assert row == {"text": "a", "loud": "mine", "cdbow_loud": "A"}


FORMULAS = ["=1+1", " =A1", "\t=A1", "+SUM(A1)", "-2+3", "-_-", "@SUM(A1)", "@a+cmd|' /C calc'!A0", "@a&HYPERLINK(B1)"]
HARMLESS = ["@sam", "@sam thx (really)!", "@sam - call me", "@sam, hi", "@ home", "-5", "+44 7700 900123", "-", "a=b"]
HARMLESS += ["+1 (555) 010-0111", "+15550111~+15550122"]


@pytest.mark.parametrize("cell", FORMULAS + HARMLESS)
def test_only_formulas_are_marked_as_text(cell):
    file = io.BytesIO()
    DelimitedGrid(file, ";").append([cell])
    assert file.getvalue().decode() == ("'" if cell in FORMULAS else "") + cell + "\n"


def test_a_workbook_keeps_types_and_holds_no_formula(save_workbook):
    when = datetime(2024, 3, 1, 10)
    path = save_workbook(Inbox=[["time", "text", "likes"], [when, "=) hi", 3], [None, "#n/a"]])
    sheet = openpyxl.load_workbook(shout(path, "out.xlsx"))["Inbox"]
    assert list(sheet.values)[1:] == [(when, "=) hi", 3, "=) HI"), (None, "#n/a", None, "#N/A")]
    assert {cell.data_type for cell in sheet["B"] + sheet["D"]} == {"s"}


def test_a_workbook_loses_no_digit_and_no_control_character(save, messages):
    output = shout(save("in.jsonl", '{"id": 1234567890123456789, "text": "a\\u0000\\r\\nb"}'), "out.xlsx")
    assert messages(output, "id") + messages(output) == ["1234567890123456789", "a\0\r\nb"]


def test_text_that_looks_like_an_escape_survives_a_workbook(save, messages):
    texts = ["_x000D_", "a_x005F_x000D_\r", "_x000D\r", "_x0041_x0042_", "x005F_"]
    assert messages(shout(save("in.json", json.dumps(texts)), "out.xlsx")) == texts


def test_a_row_too_wide_for_a_workbook_is_refused(save):
    path = save("in.json", json.dumps([dict.fromkeys(range(16_383)) | {"text": "a"}]))
    with pytest.raises(OutputError, match="at most 16,384 columns"):
        shout(path, "out.xlsx")


def test_a_row_with_no_text_is_an_empty_line_of_text(save):
    assert shout(save("in.json", '[{"photo": "a.jpg"}, {"text": "a"}]'), "out.txt").read_text() == "\nA\n"


def test_a_cell_too_long_for_a_workbook_is_not_cut(save, tmp_path):
    with pytest.raises(OutputError, match=r"row 2: .*32,767"):
        shout(save("in.txt", "a" * 40_000), "out.xlsx")
    assert [path.name for path in tmp_path.iterdir()] == ["in.txt"]


@QUICK
@given(st.lists(st.text('ab ,;"\n\r|é'), max_size=6), st.sampled_from(",;\t"), st.sampled_from([0, csv.QUOTE_ALL]))
def test_what_the_csv_module_writes_is_read_and_written_again(save, texts, delimiter, quoting):
    file, name = io.StringIO(), "tsv" if delimiter == "\t" else "csv"
    csv.writer(file, delimiter=delimiter, quoting=quoting).writerows([("id", "text"), *enumerate(texts)])
    with shout(save(f"in.{name}", file.getvalue()), f"out.{name}").open(newline="", encoding="utf-8") as output:
        rows = list(csv.reader(output, delimiter=delimiter))
    assert rows[1:] == [[str(number), text, text.upper()] for number, text in enumerate(texts)]


PIECES = [
    b"text",
    b"id",
    b'{"text":',
    b'{"data":',
    b"\xff\xfe",
    b"\xe9",
    b"\0",
    *(bytes([b]) for b in b',;\t"\r\n[]{}1 '),
]


@QUICK
@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.lists(st.sampled_from(PIECES), max_size=25), st.sampled_from(["csv", "tsv", "json", "jsonl", "txt"]))
def test_any_bytes_give_valid_objects_or_a_refusal_that_names_the_file(save, pieces, format):
    try:
        output = shout(save(f"in.{format}", b"".join(pieces)), "out.jsonl", as_json=True)
    except CdbowError as error:
        assert f"in.{format}" in str(error)
    else:
        assert all("loud" in json.loads(line) for line in output.read_bytes().splitlines())
