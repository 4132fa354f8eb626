import gzip

import pytest

from cdbow.errors import InputError
from cdbow.io import decoding
from cdbow.io.decoding import MAX_ROW_LENGTH

BACKUP = """\
<?xml version='1.0' encoding='UTF-8' standalone='yes' ?>
<!--File Created By SMS Backup & Restore-->
<?xml-stylesheet type="text/xsl" href="sms.xsl"?>
<smses count="4">
  <sms address="+15550111" date="1711377000123" type="1" body="café?&#10;&#55357;&#56832; &amp;#10; &lt;3 &#27;"
    contact_name="Asha" />
  <sms address="555" date="1711377060000" type="2" body='my data="x" & u' contact_name="(Unknown)" />
  <mms address="+15550111~+15550122" date="1711377120" msg_box="1" contact_name="Asha, Ben">
    <parts>
      <part seq="-1" ct="application/smil" text="&lt;smil&gt;&lt;/smil&gt;" />
      <part seq="0" ct="image/jpeg" text="null" data="PICTURE" />
      <part seq="1" ct="text/plain" text="luk" /><part seq="2" ct="text/plain" text="&#x1F600;" />
    </parts>
    <addrs><addr address="+15550111" type="151" /><addr address="+15550122" type="137" /></addrs>
  </mms>
  <mms address="555" date="1711377180000" msg_box="2"><parts><part ct="image/png" text="null" /></parts></mms>
</smses>
"""
TEXTS = ["café?\n😀 &#10; <3 \x1b", 'my data="x" & u', "luk\n😀", ""]


def test_a_backup(resave, rows):
    assert rows(resave("sms.xml", BACKUP), "time", "sender", "contact", "box", "kind") == [
        ("2024-03-25T14:30:00Z", "+15550111", "Asha", "received", "sms", TEXTS[0]),
        ("2024-03-25T14:31:00Z", "me", "", "sent", "sms", TEXTS[1]),
        ("2024-03-25T14:32:00Z", "+15550122", "Asha, Ben", "received", "mms", TEXTS[2]),
        ("2024-03-25T14:33:00Z", "me", "", "sent", "mms", ""),
    ]


@pytest.mark.parametrize("size", [1, 3, 7])
def test_it_may_be_cut_between_reads_anywhere(save, messages, monkeypatch, size):
    monkeypatch.setattr(decoding, "CHUNK_SIZE", size)
    assert messages(save("sms.xml", BACKUP)) == TEXTS


def test_it_is_known_by_its_content_and_names_its_code_page(save, messages):
    content = BACKUP.replace("UTF-8", "windows-1251").replace("café", "кафе").encode("cp1251")
    assert messages(save("backup.txt.gz", gzip.compress(content)))[0].startswith("кафе?")


def test_an_undecoded_byte_costs_one_row(save, messages):
    bad, *rest = messages(save("sms.xml", BACKUP.encode().replace("é".encode(), b"\x81")))
    assert bad[0] == 5 and "--encoding" in bad[1] and rest == TEXTS[1:]


def test_a_video_is_skipped_whatever_its_size(save, messages):
    assert messages(save("sms.xml", BACKUP.replace("PICTURE", "A" * (MAX_ROW_LENGTH + 500_000)))) == TEXTS


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xml", "<rss><item>hi</item></rss>", "is XML with the root <rss>"),
        ("a.txt", '<?xml version="1.0"?>\n<!DOCTYPE plist><plist/>', "is XML with the root <plist>"),
        ("a.xml", '<calls count="0"/>', "a call log"),
        ("messages.html", "<!doctype html><p>hi", "a web page: .* as JSON"),
        ("a.xml", '<!DOCTYPE smses [<!ENTITY a "aa">]><smses><sms body="&a;"/></smses>', "DOCTYPE"),
        ("a.xml", "<smses>" + "<a>" * 100, "nested too deeply"),
        ("a.xml", BACKUP[:-30], "line 16: the file is cut short"),
        ("a.xml", "<smses>\n<sms body=hi/></smses>", "line 2: not valid XML"),
        ("a.xml", "", "is empty"),
    ],
)
def test_other_xml_is_refused_by_name(save, messages, name, content, cause):
    with pytest.raises(InputError, match=cause):
        messages(save(name, content))


def test_a_message_without_end_is_refused(save, messages, monkeypatch):
    monkeypatch.setattr("cdbow.io.exports.sms_backup.MAX_ROW_LENGTH", 200_000)
    with pytest.raises(InputError, match="longer than"):
        messages(save("sms.xml", '<smses><sms body="' + "a" * 500_000))
