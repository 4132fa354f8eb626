"""An FAQ in Markdown: a heading is a question, and the text below it is the answer, as it was written."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from markdown_it import MarkdownIt

from cdbow.errors import InputError
from cdbow.faq_entries import Row, read_record

_ANCHOR = re.compile(r"\{#([^{}\s]+)\}$")
_QUESTION_LABEL = re.compile(r"(?:(?:Q|Question) ?\d*[:.)]|\d+(?:\.\d+)*[.)])\s+", re.IGNORECASE)
_ANSWER_LABEL = re.compile(r"\A(\*\*|)(?:A|Answer)(?::\1|\1:)\s+")
# With no space or a no-break one after its marks, a question would vanish into the answer above it.
_LOOSE_HEADING = re.compile(r"^(#{1,6}(?=\s)|#{2,6}(?=\w))\s?")
_RULE = re.compile(r"\n\n[-*_]{3,}\Z")


class _Heading(NamedTuple):
    level: int
    text: str
    id: str | None
    start: int  # lines, counted from 0
    end: int

    @property
    def asks(self) -> bool:
        return "?" in self.text


def markdown_rows(lines: list[str], name: str) -> Iterator[Row]:
    """A heading over others is a title, unless it asks something and they do not: then they are part of its answer."""
    headings = _headings(lines)
    if not headings and any(map(str.strip, lines)):
        raise InputError(f"{name}, line 1: no headings: write each question as one, such as '## How do I pay?'")
    headings.append(_Heading(0, "", None, len(lines), len(lines)))
    waiting: list[_Heading] = []  # questions with no text below them, which are wordings of the next
    at = 0
    while at < len(headings) - 1:
        heading = headings[at]
        after = next(later for later in range(at + 1, len(headings)) if headings[later].level <= heading.level)
        inner = headings[at + 1 : after]
        if inner and not heading.asks:
            at += 1
            continue
        at = next((later for later in range(at + 1, after) if headings[later].asks), after)
        answer = _answer(lines[heading.end : headings[at].start])
        if answer:
            yield _row([*waiting, heading], answer, name)
            waiting = []
        elif at == after and heading.asks:
            waiting.append(heading)
        if waiting and headings[at].level != heading.level:
            yield from (_row([question], "", name) for question in waiting)
            waiting = []


def _headings(lines: list[str]) -> list[_Heading]:
    if lines and lines[0].strip() == "---" and "---" in lines[1:]:  # front matter would read as an underlined heading
        end = lines.index("---", 1) + 1
        lines = [""] * end + lines[end:]
    headings = []
    for token, inline in pairwise(
        MarkdownIt().parse("\n".join(_LOOSE_HEADING.sub(r"\1 ", line).replace("\r", " ") for line in lines))
    ):
        if token.type == "heading_open" and token.map and token.level == 0:
            parts = [part.content or " " * (part.type == "softbreak") for part in inline.children or ()]
            kinds = [part.type for part in inline.children or ()]
            text = "".join(part for part, kind in zip(parts, kinds, strict=True) if kind != "html_inline").strip()
            if label := _QUESTION_LABEL.match(text):
                text = text[label.end() :]
            anchor = _ANCHOR.search(text)
            headings.append(_Heading(int(token.tag[1]), _ANCHOR.sub("", text), anchor and anchor[1], *token.map))
    return headings


def _answer(lines: list[str]) -> str:
    return _RULE.sub("", _ANSWER_LABEL.sub("", "\n".join(line.rstrip() for line in lines).strip()))


def _row(headings: list[_Heading], answer: str, name: str) -> Row:
    record = {"question": [heading.text for heading in headings], "answer": answer}
    id = next((heading.id for heading in headings if heading.id), None)
    return read_record(record, f"{name}, line {headings[0].start + 1}")._replace(id=id)
