import gzip
import re
import zipfile

import pytest
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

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


def test_a_strict_workbook_gets_advice(save_workbook, messages):
    def make_strict(xml):
        return xml.replace(b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml")

    with pytest.raises(InputError, match=r"Strict Open XML workbook: .*Excel Workbook"):
        messages(rewrite(save_workbook(Data=ROWS), "xl/workbook.xml", make_strict))


def test_escapes_among_shared_strings_are_undone_once(save_workbook, messages):
    """Excel keeps text in a table of strings, which openpyxl does not write."""
    path = save_workbook(Data=[["text"], [0]])
    rewrite(path, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b't="n"', b't="s"'))
    strings = f'<sst xmlns="{SHEET_MAIN_NS}"><si><t>_x005F_x000D_ _x000D_ x005F_ _xD83D__xDE00_</t></si></sst>'
    override = f'<Override PartName="/xl/strings.xml" ContentType="{SHARED_STRINGS}"/>'.encode()
    rewrite(path, "[Content_Types].xml", lambda xml: xml.replace(b"<Override", override + b"<Override", 1))
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/strings.xml", strings)
    assert messages(path) == ["_x000D_ \r x005F_ 😀"]
