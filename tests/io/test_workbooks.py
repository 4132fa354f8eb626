import gzip
import re
import zipfile

import pytest

from cdbow.errors import InputError, OptionError

ROWS = [["id", "text"], [1, "thx"], [], [2, 42], [3, "=) c u"], [4, "a_x000D_\nb"], [5]]
TEXTS = ["thx", "42", "=) c u", "a\r\nb", ""]


def rewrite(path, member, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members[member] = change(members[member])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_a_table_off_the_corner_of_a_later_sheet(save_workbook, messages):
    path = save_workbook(Notes=[["Notes"], ["From March"]], Data=[["Inbox"], [], *([None, *row] for row in ROWS)])
    assert messages(path) == TEXTS


def test_a_workbook_is_known_by_its_content(save_workbook, save, messages):
    content = save_workbook(Data=ROWS).read_bytes()
    assert messages(save("in.csv", content)) == messages(save("in.xlsx.gz", gzip.compress(content))) == TEXTS
    assert messages(save("in.xlsx", "id,text\n1,thx\n")) == ["thx"]


def test_a_wrong_declared_size_cuts_nothing_off(save_workbook, messages):
    path = save_workbook(Data=ROWS)
    rewrite(path, "xl/worksheets/sheet1.xml", lambda xml: re.sub(rb'dimension ref="[^"]*"', b'dimension ref="A1"', xml))
    assert messages(path) == TEXTS


def test_choosing_among_sheets(save_workbook, messages):
    path = save_workbook(March=ROWS, April=[["text", "id"], ["pls", 1]])
    with pytest.warns(UserWarning, match="--sheet .* 'April'"):
        assert messages(path) == TEXTS
    assert messages(path, sheet="april") == ["pls"]
    with pytest.raises(OptionError, match="'March', 'April'"):
        messages(path, sheet="May")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda xml: xml[:-60], "damaged workbook"),
        (lambda xml: xml + b" " * 40_000_000, "expands more than"),
        (lambda xml: xml.replace(b'<row r="7"', b'<row r="99999999999"'), "more rows than"),
    ],
)
def test_a_damaged_or_endless_sheet_is_refused(save_workbook, messages, change, cause):
    with pytest.raises(InputError, match=cause):
        messages(rewrite(save_workbook(Data=ROWS), "xl/worksheets/sheet1.xml", change))
