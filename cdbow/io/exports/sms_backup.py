"""The XML of SMS Backup & Restore, read as a stream. Any other XML is refused by name.

The app writes an emoji as two references (`&#55357;&#56865;`), which XML forbids. So the parser is shown every `&` as
plain text, and we decode the references. That also leaves it no entity to expand.
"""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NoReturn
from xml.parsers import expat

from cdbow.errors import MAX_MESSAGE_LENGTH, InputError
from cdbow.io.code_pages import join_surrogates
from cdbow.io.decoding import MAX_ROW_LENGTH, Source
from cdbow.io.rows import Row, Table
from cdbow.io.timestamps import iso_time

COLUMNS = ["time", "sender", "address", "contact", "box", "kind", "text"]

_BOXES = {"1": "received", "2": "sent", "3": "draft", "4": "outbox", "5": "failed", "6": "queued"}
_FROM = "137"  # the type of an MMS's sender among its addresses
_MAX_DEPTH = 20  # a backup has four levels
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NAMED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_REFERENCE = re.compile(
    r"&#(5[56]\d{3}|x[dD][89abAB]\w\w);&#(5[67]\d{3}|x[dD][c-fC-F]\w\w);|&#(\d{1,7}|x\w{1,6});|&(amp|lt|gt|quot|apos);"
)
_HTML = re.compile(r"<(?:!DOCTYPE\s+)?html\b", re.IGNORECASE)
_ADVICE = {
    "calls": "a call log, which holds no messages: give the backup whose name starts with sms-",
    "Workbook": "an XML Spreadsheet 2003: save it as .xlsx or CSV",
}


def read_backup(source: Source) -> Table:
    if _HTML.search(source.head, 0, 500):
        raise InputError(f"{source.name} is a web page: export the messages again, as JSON or CSV")
    rows = _Backup(source).rows()
    first = list(islice(rows, 1))  # other XML is refused before anything is written
    return Table(source.name, "sms-backup", chain(first, rows), "line", COLUMNS, list(COLUMNS))


class _Backup:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.StartDoctypeDeclHandler = self._doctype
        self._ready: list[Row] = []
        self._depth = 0
        self._held = 0  # characters since the last message ended
        self._line = 0
        self._message: dict[str, str] = {}
        self._texts: list[str] = []
        self._sender = ""

    def rows(self) -> Iterator[Row]:
        is_start = True
        for chunk in _without_attachments(self._source.chunks()):
            chunk = chunk.lstrip() if is_start else chunk
            is_start = is_start and not chunk
            self._held += len(chunk)
            yield from self._feed(_NOT_XML.sub(lambda match: f"&#{ord(match[0])};", chunk).replace("&", "&amp;"))
            if self._held > MAX_ROW_LENGTH:
                raise self._error(f"one message is longer than {MAX_ROW_LENGTH:,} characters")
        if is_start:
            raise InputError(f"{self._source.name} is empty")
        yield from self._feed("", is_final=True)

    def _feed(self, text: str, is_final: bool = False) -> Iterator[Row]:
        try:
            self._parser.Parse(text, is_final)
        except expat.ExpatError as error:
            yield from self._ready
            cause = "the file is cut short" if is_final else f"not valid XML ({expat.ErrorString(error.code)})"
            raise self._error(cause) from error
        ready, self._ready = self._ready, []
        yield from ready

    def _doctype(self, root: str, *_: object) -> None:
        if root != "smses":
            self._refuse(root)
        raise self._error("a DOCTYPE, which no backup has, is not read: remove it")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth == 1 and tag != "smses":
            self._refuse(tag)
        if self._depth > _MAX_DEPTH:
            raise self._error("XML that is nested too deeply")
        if tag in ("sms", "mms"):
            self._line, self._message, self._sender = self._parser.CurrentLineNumber, attributes, ""
            self._texts = [_value(attributes, "body")]
        elif tag == "part" and attributes.get("ct", "").lower().startswith("text/plain"):
            self._texts.append(_value(attributes, "text"))
        elif tag == "addr" and attributes.get("type") == _FROM:
            self._sender = _value(attributes, "address")

    def _end(self, tag: str) -> None:
        self._depth -= 1
        if tag not in ("sms", "mms"):
            return
        message, self._held = self._message, 0
        box = _value(message, "type" if tag == "sms" else "msg_box")
        address, contact = _value(message, "address"), _value(message, "contact_name")
        sender = "me" if box in _BOXES and box != "1" else self._sender or address
        text = "\n".join(filter(None, self._texts))
        time, contact = iso_time(_value(message, "date")), "" if contact == "(Unknown)" else contact
        cells = [time, sender, address, contact, _BOXES.get(box, box), tag, text]
        self._ready.append(Row(self._line, dict(zip(COLUMNS, cells, strict=True)), self._source.fault_in(text)))

    def _refuse(self, root: str) -> NoReturn:
        usual = f"XML with the root <{root[:40]}>, and the only XML that is read is SMS Backup & Restore's <smses>"
        advice = _ADVICE.get(root, f"{usual}: save the messages as CSV or JSON")
        raise InputError(f"{self._source.name} is {advice}")

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._source.name}, line {self._parser.CurrentLineNumber}: {cause}")


def _without_attachments(chunks: Iterator[str]) -> Iterator[str]:
    """Skips the chunks that lie wholly within `data="..."`, where a video may take 100 MB."""
    tail, in_data, length = "", False, 0
    for chunk in chunks:
        if '"' in chunk:
            in_data, length = (tail + chunk).rpartition('"')[0].endswith(" data="), 0
        elif in_data and length > MAX_MESSAGE_LENGTH and "'" not in chunk and "<" not in chunk:
            continue  # too long to be a message that quotes such an attribute
        length += len(chunk)
        tail = (tail + chunk)[-6:]
        yield chunk


def _value(attributes: dict[str, str], name: str) -> str:
    value = attributes.get(name, "null")
    return "" if value == "null" else _REFERENCE.sub(_decode, value)


def _decode(match: re.Match[str]) -> str:
    if match[4]:
        return _NAMED[match[4]]
    try:
        text = "".join(chr(int(code[1:], 16) if code[0] == "x" else int(code)) for code in match.groups() if code)
    except ValueError:
        return match[0]
    return join_surrogates(text)
